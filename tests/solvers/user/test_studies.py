"""Solvers in other languages, in a real study."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from benchmarks.store import read_store

ROOT = Path(__file__).parents[3]
pytestmark = pytest.mark.skipif(
    not (shutil.which("octave-cli") and shutil.which("cc")), reason="needs Octave and cc"
)


def study(folder, config, *flags):
    (folder / "study.toml").write_text(config)
    command = sys.executable, "-m", "ssdfo_bench", "run", "study.toml", "--out", "out"
    subprocess.run([*command, "--no-report", *flags], cwd=folder, check=True, capture_output=True)
    return read_store(folder / "out")[0].set_index("solver")


@pytest.mark.parametrize("score", ["target", "final"])
def test_compass_search_makes_the_same_run_in_three_languages(tmp_path, score):
    for example in (ROOT / "examples").glob("compass.*"):
        shutil.copy(example, tmp_path)
    subprocess.run(["cc", "-o", "my compass", "compass.c"], cwd=tmp_path, check=True)
    config = f"""
        score = "{score}"
        problems = ["BEALE"]
        solvers = [
            {{ solver = "compass.py", label = "Python", options = {{ step = 0.3 }} }},
            {{ solver = "compass.m", label = "Octave", options = {{ step = 0.3 }} }},
            {{ command = ["./my compass", "0.3"], label = "C" }},
        ]
    """
    runs = study(tmp_path, config)
    assert runs["status"].to_dict() == dict.fromkeys(["Python", "Octave", "C"], "solved")
    assert runs["nf"].nunique() == runs["f_best"].nunique() == 1
    assert runs["nf"].min() > 50


def test_the_time_limit_ends_an_interpreter_that_never_calls_back(tmp_path):
    (tmp_path / "stuck.m").write_text(
        "function stuck(fun, x0)\n dlmwrite('pid', getpid(), 'precision', 12); fun(x0);\n"
        "while true, end"
    )
    runs = study(tmp_path, 'problems = ["BEALE"]\nsecmax = 0.2', "--solvers", "stuck.m")
    assert (runs.at["stuck", "status"], runs.at["stuck", "nf"]) == ("secmax", 1)
    pid = json.loads((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
