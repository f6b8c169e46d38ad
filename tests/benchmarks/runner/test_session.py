"""Resuming, staleness, baselines and shards, on a small study of the user's own."""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.runner import dispatch
from benchmarks.runner.plan import Shard
from benchmarks.runner.pool import Pool
from benchmarks.runner.session import run_study
from benchmarks.store import StoreError, merge, read_store
from benchmarks.study import ConfigError, Entrant, choose, load_study
from solvers import Unavailable


@pytest.fixture(scope="module", autouse=True)
def one_warm_pool():
    pool = Pool()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dispatch, "Pool", lambda: pool)
        patch.setattr(pool, "close", lambda: None)
        yield
    pool.close()


def go(out="out", solvers=None, problems=None, secmax=None, study=None, jobs=1, **keywords):
    """Run the project's study, and return how many runs that took."""
    selection = choose(study or load_study("study.toml"), solvers, problems, secmax)
    summary = run_study(selection, out, jobs=jobs, **keywords)
    assert not summary.faults
    return summary.made


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new))


def counts(out="out"):
    return read_store(out)[0].groupby("solver").size().to_dict()


def missing_package():
    raise Unavailable("it needs a package. To get it: install it")


def with_entrant(label, find):
    study = load_study("study.toml")
    others = [entrant for entrant in study.entrants if entrant.label != label]
    return replace(study, entrants=(*others, Entrant(label, find)))


def test_only_what_changed_runs_again(project):
    assert go(solvers=["walk"]) == 3
    assert go(solvers=["short", "walk"]) == 3
    assert go(solvers=["walk", "short"], jobs=2) == 0
    edit("walk.py", "import numpy", "# a remark\nimport numpy")
    assert go() == 0
    edit("study.toml", "step = 0.1", "step = 0.2")
    assert go() == 3
    assert counts() == {"short": 3, "walk": 3}


def test_runs_of_old_code_leave_the_report_and_return_with_the_code(project):
    go()
    edit("walk.py", "f**0.5", "f**0.4")
    assert go(solvers=["walk"], problems=["bowl2"]) == 1
    assert counts() == {"walk": 1}
    edit("walk.py", "f**0.4", "f**0.5")
    assert go() == 0
    assert counts() == {"short": 3, "walk": 3}


def test_a_lowered_target_makes_only_its_instance_stale(project, stored):
    go()
    study = load_study("study.toml")
    lowered = replace(study.instances[0], f_opt=-1.0)
    study = replace(study, instances=(lowered, *study.instances[1:]))
    assert go(study=study, problems=["bowl3"]) == 0
    assert set(read_store("out")[0].problem) == {"bowl3", "bowl4"}
    assert go(study=study) == 2
    merge(["out"], "clean")
    assert (len(stored(project / "out")), len(stored(project / "clean"))) == (8, 6)


@pytest.mark.parametrize(
    "change",
    [
        {"tolerance": 1e-3},
        {"nfmax_per_n": 10},
        {"nfmax_plus": 1},
        {"score": "final"},
        {"memory_mb": 999},
        {"secmax": 5},
        {"seeds": [7]},
        {"optimum": "none"},
        {"incremental": False},
        {"variation": {"start": "shifted"}},
    ],
)
def test_every_term_is_in_the_key(project, change):
    go(solvers=["walk"], problems=["bowl2"])
    assert go(solvers=["walk"], problems=["bowl2"], study=load_study("study.toml", **change)) == 1
    assert counts() == {"walk": 1}


def test_a_store_gathers_commands_with_different_limits(project):
    go(solvers=["walk"])
    go(solvers=["short"], secmax=5)
    runs, info = read_store("out")
    assert info["secmax"] == 20
    assert runs.groupby("solver").secmax.agg(set).to_dict() == {"short": {5}, "walk": {20}}
    assert go(solvers=["short"], problems=["bowl2"]) == 1
    assert sorted(read_store("out")[0].secmax) == [5, 5, 20, 20, 20, 20]
    assert go(solvers=["short"], secmax=5) == 0
    assert sorted(read_store("out")[0].secmax) == [5, 5, 5, 20, 20, 20]


def test_a_solver_may_have_its_own_secmax_until_the_command_says_otherwise(project):
    edit("study.toml", 'label = "short"', 'label = "short", secmax = 7')
    go(problems=["bowl2"])
    assert list(read_store("out")[0].secmax) == [7, 20]
    go(problems=["bowl2"], secmax=3)
    assert list(read_store("out")[0].secmax) == [3, 3]


def test_results_are_the_same_for_any_jobs_order_or_shard(project, results):
    variation = {"start": "random", "permute": True, "relative_noise": 0.01}
    study = load_study("study.toml", seeds=2, variation=variation)
    go("plain", study=study)
    go("other", ["short", "walk"], ["bowl4", "bowl3", "bowl2"], study=study, jobs=2)
    made = [go(f"part{i}", study=study, shard=Shard(i, 3)) for i in (1, 2, 3)]
    merge(["part3", "part1", "part2"], "whole")
    assert sum(made) == 12 > max(made)
    assert results(project / "plain") == results(project / "other") == results(project / "whole")

    runs = read_store("plain")[0]
    assert runs.f_best.nunique() == 12
    assert runs.f0.nunique() == runs.groupby(["problem", "seed"]).f0.nunique().sum() == 6


def test_cheap_runs_go_first(project, stored):
    study = load_study("study.toml")
    instances = tuple(replace(i, cost_hint=1e-6) for i in reversed(study.instances))
    go(solvers=["walk"], study=replace(study, instances=instances))
    assert [record["n"] for record in stored(project / "out")] == [2, 3, 4]


def test_an_unavailable_solver_is_listed_and_not_scored(project):
    study, said = with_entrant("absent", missing_package), []
    assert go(study=study, say=said.append) == 6
    assert any("absent" in line and "install it" in line for line in said)
    info = read_store("out")[1]
    assert list(info["unavailable"]) == ["absent"]
    assert set(info["solvers"]) == set(counts()) == {"walk", "short"}
    with pytest.raises(ConfigError, match="install it"):
        go(study=study, solvers=["absent"])


def test_with_a_baseline_only_the_new_solver_runs(project, results):
    go("base")
    before = results(project / "base")
    shutil.copy("walk.py", "new.py")
    assert go(solvers=["new.py:solve"], problems=["bowl2", "bowl3"], baseline="base") == 2
    assert counts() == {"new": 2, "short": 2, "walk": 2}
    assert go(solvers=["new.py:solve", "walk"], secmax=5, baseline="base") == 3
    assert counts() == {"new": 3, "short": 3, "walk": 3}
    assert results(project / "base") == before


def test_a_baseline_serves_rivals_that_are_unavailable_or_of_another_version(project):
    go("base", solvers=["walk", "NMSMAX"])
    here = replace(choose(load_study("study.toml"), ["NMSMAX"]).entrants[0].solver, fingerprint="0")
    for out, find in (("absent", missing_package), ("other", lambda: here)):
        study = with_entrant("NMSMAX", find)
        assert go(out, study=study, baseline="base") == 3
        assert go(out, solvers=["short"], study=study) == 0
        assert counts(out) == {"NMSMAX": 3, "short": 3, "walk": 3}
        assert not read_store(out)[1]["unavailable"]


def test_a_baseline_does_not_stand_in_for_a_solver_that_the_user_edited(project):
    go("base")
    edit("walk.py", "f**0.5", "f**0.4")
    assert go(solvers=["walk"], baseline="base") == 3
    assert counts() == {"short": 3, "walk": 3}


def test_a_named_solver_that_has_run_here_is_not_taken_from_the_baseline(project):
    go("base")
    assert go(solvers=["walk"], problems=["bowl2"]) == 1
    assert go(solvers=["walk"], baseline="base") == 2
    assert read_store("out")[1]["borrowed"] == ("short",)


def test_a_baseline_keeps_its_machine(project):
    go("base", solvers=["walk"])
    path = project / "base/runs/walk.jsonl"
    edit(path, json.loads(path.read_text().splitlines()[0])["machine"], "a laptop")
    go(baseline="base")
    runs, _ = read_store("out")
    assert runs.machine.nunique() == 2
    assert set(runs.solver[runs.machine == "a laptop"]) == {"walk"}


def test_a_baseline_on_other_terms_is_refused_with_the_difference(project):
    go("base", solvers=["walk"])
    with pytest.raises(StoreError, match=r"tolerance is 0\.0001 against 0\.01"):
        go(study=load_study("study.toml", tolerance=0.01), baseline="base")


BOXED = """
def problems():
    yield dict(name="box", fun=lambda x: x @ x, x0=[2.0], f_opt=1.0, bounds=[(1, 3)])

def solve(fun, x0, bounds=None):
    fun(0 * x0 if bounds is None else bounds[0])
"""


def test_a_solver_that_takes_no_bounds_is_left_out_of_problems_that_have_them(project):
    (project / "boxed.py").write_text(BOXED)
    said, both = [], ["bowl2", "boxed.py:problems"]
    assert go(solvers=["walk", "boxed.py:solve"], problems=both, say=said.append) == 3
    assert any("walk takes no bounds" in line for line in said)
    assert go(solvers=["walk"], problems=["bowl3"]) == 1
    assert "holds 4 of 5 runs" in merge(["out"], "clean")[-1]
    runs, info = read_store("clean")
    assert set(runs.status) == {"solved"}
    assert info["left_out"] == {"walk": (("box", 1),)}
    with pytest.raises(ConfigError, match="no solver asked for takes them: walk"):
        go(solvers=["walk"], problems=["boxed.py:problems"])


def test_the_budget_may_have_a_constant(project):
    study = load_study("study.toml", nfmax_per_n=10, nfmax_plus=7, optimum="none")
    go(solvers=["walk"], study=study)
    assert list(read_store("out")[0].nf) == [27, 37, 47]


def test_a_run_that_never_comes_down_to_f0_has_an_empty_history_and_no_hit(project):
    (project / "far.py").write_text("def solve(fun, x0):\n    fun(x0 + 100)\n")
    go(solvers=["far.py:solve"], problems=["bowl2"])
    [run] = read_store("out")[0].itertuples()
    assert (run.history, run.nf, run.f_best, math.isnan(run.nf_hit)) == ([], 1, run.f0, True)
