"""Every import, command and config key that a released manual shows still works."""

import importlib.util
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.study import load_studies, load_study
from solvers import Unavailable
from ssdfo_bench.cli import _parser
from ssdfo_bench.parts import parts_of

ROOT = Path(__file__).parents[1]
MANUAL = (ROOT / "tests/released/manual-0.1.0.md").read_text("utf-8")


def examples(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.M | re.S)


def commands(start):
    return [line for line in examples("sh")[0].splitlines() if line.startswith(start)]


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("results", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    for name in ("my.py", "compass.py"):
        shutil.copy(ROOT / "examples/compass.py", name)
    Path("mine.py").write_text(next(code for code in examples("python") if "# mine.py" in code))
    Path("my.toml").write_text(examples("toml")[0])
    Path("runs.csv").write_text(examples("csv")[0])


def test_its_python_examples_run():
    namespace = {}
    for code in examples("python"):
        exec(code, namespace)
    assert len(namespace["runs"]) > 177 and Path("report/table.csv").is_file()


@pytest.mark.parametrize("command", commands("ssdfo-bench"))
def test_its_commands_are_understood_and_its_studies_have_runs_to_make(command):
    words = shlex.split(command)[1:]
    asked = _parser(words[0]).parse_args(words)
    assert asked.command_function.__module__.endswith(words[0])
    if words[0] == "run":
        chosen = asked.solvers, asked.problems, asked.secmax, asked.baseline
        (part,) = parts_of(load_studies(asked.study), *chosen)
        assert part.selection.instances and part.selection.entrants


@pytest.mark.parametrize("config", examples("toml"), ids=range(len(examples("toml"))))
def test_its_configs_load(config):
    Path("study.toml").write_text(config)
    try:
        assert load_study("study.toml").instances
    except Unavailable as error:
        pytest.skip(str(error))


def test_its_modules_can_be_run():
    for command in commands("python -m"):
        words = command.split()
        source = Path(importlib.util.find_spec(words[2]).origin).read_text("utf-8")
        assert '__name__ == "__main__"' in source, command
        assert all(f'"{word}"' in source for word in words if word.startswith("--")), command


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_has_its_targets():
    for command in commands("make"):
        done = subprocess.run([*command.split(), "-n"], cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
