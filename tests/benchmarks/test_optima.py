import csv
import math
import shutil
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.optima import Finding, lower_catalogue, survey
from benchmarks.problems import ProblemError, Variation, load, select, user_instances
from benchmarks.problems.catalogue import CATALOGUE
from benchmarks.runner.task import Task
from benchmarks.study import Setting
from solvers import resolve

HEAD = "problem,n,parameters,f_opt,found_by,f_ref,f0,rtol\n"
ROWS = (
    "BEALE,2,,10.0,reference,10.0,110.0,1e-9\n"  # the target is 0.01 above f_opt
    "INDEF,10,N=10,-1000.0,reference,-1000.0,8.0,1e-9\n"
    "ROSENBR,2,,1e12,reference,1e12,1000000000001.0,1e-9\n"
)


@pytest.fixture
def catalogue(tmp_path):
    path = tmp_path / "catalogue.csv"
    path.write_text(HEAD + ROWS)
    return path


def record(instance, f, label="A", **setting):
    instance = select([instance])[0] if isinstance(instance, str) else instance
    task = Task(instance, resolve("SSDFO", label), 0, Setting(**setting), 1.0, 1)
    return task.record({"f_best": f} | ({"f_final": f} if "score" in setting else {}))


def values(findings):
    return {name: (each.new, each.solver) for name, each in findings.items()}


def test_the_first_run_to_reach_the_lowest_value_has_the_credit(catalogue):
    runs = [record("BEALE:2", f, label) for f, label in [(9, "A"), (8, "B"), (8, "C"), (11, "D")]]
    assert values(survey(runs, catalogue).lower) == {"BEALE:2": (8.0, "B")}


@pytest.mark.parametrize(
    ("name", "f", "taken"),
    [
        ("BEALE:2", 10 - 1.01e-4, True),
        ("BEALE:2", 10 - 0.99e-4, False),
        ("ROSENBR:2", 1e12 - 0.01, False),  # some 80 units in the last place
        ("ROSENBR:2", 1e12 - 1, True),
        ("INDEF:10", -2000, False),
        ("BEALE:2", -math.inf, False),
        ("BEALE:2", math.nan, False),
    ],
)
def test_which_values_count_even_when_trusted(catalogue, name, f, taken):
    found = survey([record(name, f)], catalogue, trusted={name})
    assert (list(found.lower), found.doubtful, found.used) == ([name] * taken, {}, 1)


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("BRKMCC:2", [0, 1 + 1e-15]),
        ("HIMMELBH:2", [-1e5, 0]),
        ("INDEF:10", [-1e12] * 10),
        ("n10FOLDTRLS:4", [-1e30, 0, 1e30, 0]),
    ],
)
def test_a_problem_that_is_unbounded_below_keeps_its_value(name, x):
    f = load(name).fun(x)
    assert f < -1e12
    assert not survey([record(name, f)], CATALOGUE, trusted={name}).lower


def test_a_fit_is_lowered_by_a_fall_that_its_finer_tolerance_can_see():
    (fit,) = select(["JUDGE"])  # f falls by 2942 from the start
    runs = [record(fit, fit.f_opt - fall) for fall in (1e-9, 1e-8)]
    assert [list(survey([run], CATALOGUE).lower) for run in runs] == [[], ["JUDGE:2"]]


def test_a_vast_fall_is_held_back_and_hides_no_plausible_one(catalogue):
    runs = [record("BEALE:2", -1e30, "wild"), record("BEALE:2", -5)]
    found = survey(runs, catalogue)
    assert values(found.lower) == {"BEALE:2": (-5, "A")}
    assert values(found.doubtful) == {"BEALE:2": (-1e30, "wild")}
    assert values(survey(runs, catalogue, {"BEALE:2"}).lower) == {"BEALE:2": (-1e30, "wild")}


@pytest.mark.parametrize(
    "setting",
    [
        {"optimum": "none"},
        {"tolerance": 1e-7},
        {"nfmax_per_n": 7},
        {"incremental": False},
        {"score": "final"},
        {"nfmax_per_n": 100, "nfmax_plus": 100},
    ],
)
def test_any_budget_and_target_count_and_so_does_an_earlier_f_opt(catalogue, setting):
    earlier = replace(select(["BEALE:2"])[0], f_opt=12.5)
    assert list(survey([record(earlier, 1, **setting)], catalogue).lower) == ["BEALE:2"]


def test_runs_on_anything_but_the_catalogue_problem_are_left_out(catalogue, tmp_path):
    (tmp_path / "own.py").write_text("def own():\n    yield 'BEALE', sum, [1, 1], 0.0\n")
    variations = [{"start": "shifted"}, {"permute": True}, {"absolute_noise": 1}, {"digits": 3}]
    runs = [record("BEALE:2", 1, variation=Variation(**each)) for each in variations]
    runs.append(record(user_instances("own.py:own", tmp_path)[0], 1))
    runs.append(record(select(["BEALE:2"], backend="pycutest")[0], 1, backend="pycutest"))
    found = survey(runs, catalogue)
    assert (found.lower, found.used, found.foreign) == ({}, 0, 6)


@given(st.floats(-1e3, 1e3), st.floats(1e-2, 1e3), st.floats(-12, 2))
def test_noticeable_means_that_the_target_moves_by_a_hundredth_of_its_height(old, gap, exponent):
    f0, new = old + gap, old - gap * 10**exponent
    before, after = (f + 1e-4 * (f0 - f) for f in (old, new))
    share = (before - after) / (before - old)
    if not 0.0099 < share < 0.0101:
        assert Finding("P:1", f0, old, new, "A").noticeable == (share > 0.01)


def test_lowering_changes_two_cells_and_nothing_else(tmp_path):
    path = shutil.copy(CATALOGUE, tmp_path / "catalogue.csv")
    path.chmod(0o640)
    lower_catalogue(path, [Finding("BEALE:2", 14, 0, -0.1 - 0.2, "B")])
    pairs = zip(*(each.read_bytes().splitlines(True) for each in (CATALOGUE, path)), strict=True)
    ((old, new),) = [(a.split(b","), b.split(b",")) for a, b in pairs if a != b]
    assert new == [*old[:3], b"-0.30000000000000004", b"B", *old[5:]]
    assert (path.stat().st_mode & 0o777, list(tmp_path.iterdir())) == (0o640, [path])


def test_a_value_that_another_command_lowered_meanwhile_is_not_raised(catalogue):
    lower_catalogue(catalogue, [Finding("BEALE:2", 110, 20, 15, "late")])
    assert catalogue.read_text() == HEAD + ROWS


@pytest.mark.parametrize(("label", "cell"), [('a, "é"', 'a, "é"'), ("=1+1", "'=1+1")])
def test_a_label_stays_text(catalogue, label, cell):
    lower_catalogue(catalogue, [Finding("BEALE:2", 110, 10, 5, label)])
    assert next(csv.DictReader(catalogue.read_text("utf-8").splitlines()))["found_by"] == cell


def test_a_failed_write_leaves_the_catalogue_whole(catalogue, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(ProblemError, match=r"No space left.*unchanged"):
        lower_catalogue(catalogue, [Finding("BEALE:2", 110, 10, 5, "A")])
    assert (catalogue.read_text(), list(catalogue.parent.iterdir())) == (HEAD + ROWS, [catalogue])
