"""The examples for costly objectives run as their docstrings say."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import ssdfo

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(name, folder, *arguments):
    command = [sys.executable, EXAMPLES / name, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_an_external_program_is_minimized_and_not_run_again(tmp_path):
    first = run("external_program.py", tmp_path)
    lines = map(json.loads, (tmp_path / "run.jsonl").read_text().splitlines())
    assert "target was reached" in first and min(line.get("f", 1) for line in lines) <= 1e-8
    assert run("external_program.py", tmp_path, "no-such-program") == first


def test_ask_and_tell_work_across_processes(tmp_path, recorded):
    def waste(x):
        return (x[0] - 70) ** 2 / 100 + (x[1] - 0.2) ** 2

    told = recorded(waste)
    for _ in range(2):
        lines = run("ask_and_tell.py", tmp_path, "ask").splitlines()
        values = [told(np.array(line.split(), float)) for line in lines]
        assert f"Best so far: {min(told.values)}" in run(
            "ask_and_tell.py", tmp_path, "tell", *values
        )
    called = recorded(waste)
    ssdfo.minimize(called, [60, 0.5], bounds=[(20, 90), (0, 1)], x_scale=[10, 0.1], maxfev=40)
    np.testing.assert_array_equal(told.points, called.points[: len(told.points)])
