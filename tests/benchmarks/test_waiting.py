"""A slow step is named, and a user's file that never loads is given up."""

import os
import signal

import pytest

from benchmarks import waiting
from benchmarks.runner import session
from ssdfo_bench.cli import main

RUN = ["run", "study.toml", "--out=out", "--no-report", "--jobs=1"]
STUBBORN = """import os, time
while {condition}:
    try: time.sleep(600)
    except Exception: pass
def solve(fun, x0): fun(x0)
def problems(): yield "P", lambda x: x @ x, [1.0], 0.0
"""
FLAGS = ["--problems=slow.py:problems", "--solvers=slow.py:solve"]


@pytest.fixture
def impatient(project, monkeypatch):
    monkeypatch.setattr(waiting, "FIRST_WORD", 0.2)
    with (project / "study.toml").open("a") as config:
        config.write("load_secmax = 1\n")
    return project / "slow.py"


@pytest.mark.parametrize("flag", FLAGS)
def test_a_file_that_sleeps_at_import_is_named_and_then_given_up(impatient, capsys, flag):
    impatient.write_text(STUBBORN.format(condition=True))
    handler = signal.getsignal(signal.SIGALRM)
    assert main([*RUN, flag]) == 2
    word, error = capsys.readouterr().err.splitlines()[-2:]
    assert word.startswith("Still loading slow.py:") and "load_secmax, is 1 s" in word
    assert "still loading after 1 s, at line 3 of slow.py" in error
    assert signal.getsignal(signal.SIGALRM) == handler
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


@pytest.mark.parametrize("flag", FLAGS)
def test_a_file_that_sleeps_only_in_a_worker_is_a_fault(impatient, capsys, flag):
    impatient.write_text(STUBBORN.format(condition=f"os.getpid() != {os.getpid()}"))
    assert main([*RUN, flag]) == 1
    assert "still loading after 1 s, at line 3 of slow.py" in capsys.readouterr().err


def test_a_study_too_large_is_refused_with_its_size_and_a_large_one_is_announced(
    project, capsys, monkeypatch
):
    (project / "huge.toml").write_text("extends = 'study.toml'\nseeds = 10000")
    monkeypatch.setattr(session, "MOST_RUNS", 25_000)
    assert main(["run", "huge.toml"]) == 2
    error = capsys.readouterr().err
    assert "60,000 runs (instances: 3, solvers: 2, seeds: 10,000)" in error
    assert "--shard I/3" in error
    assert not (project / "results").exists()
    monkeypatch.setattr(session, "MANY_RUNS", 5)
    assert main(RUN) == 0
    assert capsys.readouterr().err.startswith("Planning 6 runs")
