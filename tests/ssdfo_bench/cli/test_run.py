"""The commands as a user meets them, mostly in processes of their own."""

import importlib.util
import os
import resource
import signal
import subprocess

import pandas as pd
import psutil
import pytest

from ssdfo_bench.cli import main

RUN = ("ssdfo_bench", "run", "study.toml", "--out=out", "--no-report")
STUCK = """
import os, subprocess

def solve(fun, x0):
    fun(x0)
    if x0.size == 4 and not os.path.exists("started"):
        subprocess.Popen(["sleep", "600"])
        open("started", "w").close()
        sum(range(10**13))
"""


def test_a_study_ends_in_a_report_also_beside_files_named_like_our_packages(project, spawn):
    (project / "walk.py").rename("solvers.py")
    (project / "benchmarks").mkdir()
    (project / "benchmarks/__init__.py").write_text("raise SystemExit('the wrong package')")
    words = ("run", "quick", "--solvers=solvers.py:solve,ssdfo", "--problems=ROSENBR,BEALE")
    process = spawn("ssdfo_bench", *words, "--jobs=1", stdout=subprocess.PIPE)
    table, log = process.communicate(timeout=300)
    assert process.returncode == 0, log
    assert "SSDFO" in table
    assert "4/4 runs" in log
    runs = pd.read_csv(project / "results/local/quick/report/runs.csv")
    assert sorted(runs.solver) == ["SSDFO", "SSDFO", "solvers", "solvers"]
    assert list(runs.status[runs.solver == "SSDFO"]) == ["solved", "solved"]
    assert sorted(set(runs.f0.round(6))) == [14.203125, 24.2]


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, -15), (signal.SIGKILL, -9)]
)
def test_a_signal_leaves_no_process_and_the_same_command_goes_on(
    project, spawn, wait_for, gone, stored, number, code, capsys
):
    (project / "stuck.py").write_text(STUCK)
    words = (*RUN, "--solvers=stuck.py:solve", "--secmax=300", "--jobs=2")
    process = spawn(*words)
    wait_for(lambda: (project / "started").exists() and len(stored(project / "out")) == 2)
    before, family = stored(project / "out"), psutil.Process(process.pid).children(recursive=True)
    assert main(words[1:]) == 2
    assert "another process is writing" in capsys.readouterr().err

    os.killpg(process.pid, number)
    assert process.wait(60) == code
    wait_for(lambda: all(gone(member.pid) for member in family), 20)
    assert "Traceback" not in process.stderr.read()
    assert main(words[1:]) == 0
    after = stored(project / "out")
    assert (after[:2], len(after)) == (before, 3)


def test_a_full_disk_is_one_line_and_loses_nothing(project, spawn, stored, capsys):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500))

    process = spawn(*RUN, "--jobs=2", preexec_fn=limit_files)
    log = process.communicate(timeout=120)[1]
    assert process.returncode == 2
    assert log.splitlines()[-1].startswith("ssdfo-bench: error: cannot write to out")
    before = stored(project / "out")
    assert main([*RUN[1:], "--jobs=1"]) == 0
    assert "torn last record" in capsys.readouterr().err
    after = stored(project / "out")
    assert 0 < len(before) < len(after) == 6
    assert all(record in after for record in before)


def test_a_fault_is_apart_from_a_crash_and_only_it_fails_the_command(project, stored, capsys):
    (project / "bad.py").write_text(
        "def solve(fun, x0):\n    raise KeyError('mine')\n"
        "def problems():\n    yield 'fragile', lambda x: {1.0: 1.0}[x[0]], [1.0], 0.0\n"
    )
    assert main([*RUN[1:], "--jobs=1", "--solvers=bad.py:solve"]) == 0
    assert "bad crashed on bowl2:2: KeyError: 'mine'" in capsys.readouterr().err
    assert main([*RUN[1:], "--jobs=1", "--solvers=walk", "--problems=bad.py:problems,bowl2"]) == 1
    assert "walk on fragile:1:\n    the objective raised" in capsys.readouterr().err
    assert [record["problem"] for record in stored(project / "out")].count("bowl2") == 2
    assert "fragile" not in [record["problem"] for record in stored(project / "out")]


def test_shards_get_folders_of_their_own_and_merge(project, stored, capsys):
    for shard in ("1/2", "2/2"):
        assert main(["run", "study.toml", "--shard", shard, "--no-report", "--jobs=1"]) == 0
    folders = [f"results/local/study-shard-{index}-of-2" for index in (1, 2)]
    assert main(["merge", *folders, "--out", "whole"]) == 0
    assert "holds 6 of 6 runs" in capsys.readouterr().out
    assert len(stored(project / "whole")) == 6


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "smal"], "Did you mean small?"),
        (["run", "."], "cannot be read"),
        (["run", "study.toml", "--solvers=problems.py:problems"], "problems.py:problems"),
        (["run", "study.toml", "--baseline=nowhere"], "nowhere is not a store"),
        (["run", "study.toml", "--out=walk.py"], "walk.py: it is a file"),
        (["merge", "nowhere", "--out=results"], "nowhere is not a store"),
    ],
)
def test_bad_input_is_one_line_before_anything_is_written(project, capsys, words, message):
    assert main(words) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (project / "results").exists()


@pytest.mark.parametrize("flag", ["--shard=0/2", "--shard=3/2", "--jobs=0", "--solvers=,"])
def test_a_bad_flag_is_named(capsys, flag):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "quick", flag])
    assert f"argument {flag.partition('=')[0]}" in capsys.readouterr().err


def test_without_the_extra_the_command_says_which_to_install(monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert main(["run", "quick"]) == 2
    assert 'pip install ".[study]"' in capsys.readouterr().err
