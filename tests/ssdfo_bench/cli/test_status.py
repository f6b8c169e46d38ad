"""`ssdfo-bench status` names what the next `run` would make, on a study of the user's own."""

import shutil
from pathlib import Path

import pytest

from ssdfo_bench.cli import main

RUN = ["run", "study.toml", "--out=study", "--jobs=1", "--no-report"]


@pytest.fixture(scope="module")
def made():
    return []


@pytest.fixture
def status(project, made, tmp_path_factory, capsys):
    """Put a full store beside study.toml, and return the command's exit code and lines."""
    if not made:
        assert main(RUN) == 0
        made.append(shutil.copytree("study", tmp_path_factory.mktemp("made") / "study"))
    shutil.copytree(made[0], "study", dirs_exist_ok=True)

    def ask(*folders):
        capsys.readouterr()
        code = main(["status", *folders])
        return code, [line.strip() for line in "".join(capsys.readouterr()).splitlines()]

    return ask


def edit(name, old, new):
    path = Path(name)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_full_store_is_current_whatever_the_comments(status):
    edit("walk.py", "import numpy as np", "import numpy as np  # arrays")
    assert status("study") == status(".") == (0, ["study: current"])


@pytest.mark.parametrize(
    ("change", "lines"),
    [
        (("study.toml", "0.1", "0.2"), ["short: 3 stale (the solver has changed)"]),
        (("study.toml", '["walk', '["SDBOX", "walk'), ["SDBOX: 3 missing"]),
        (
            ("study.toml", '"short",', '"short", secmax = 5,'),
            ["short: 3 stale (the limits have changed)"],
        ),
        (
            ("study.toml", "secmax", "nfmax_plus = 1\nsecmax"),
            [
                f"{label}: 3 stale (the problem, target or budget has changed)"
                for label in ("walk", "short")
            ],
        ),
        (
            ("study.toml", '["walk.py:solve", ', "["),
            ["walk: cannot be checked: the config does not name it"],
        ),
    ],
)
def test_a_change_is_named_with_the_solvers_that_it_touches(status, change, lines):
    edit(*change)
    assert status("study") == (1, ["study: not current", *lines])


def test_a_lost_run_is_missing_until_the_study_is_run_again(status):
    path = Path("study/runs/walk.jsonl")
    path.write_text("".join(path.read_text().splitlines(True)[1:]))
    assert status("study") == (1, ["study: not current", "walk: 1 missing"])
    assert main(RUN) == 0
    assert status("study")[0] == 0


def test_a_store_of_a_built_in_study_needs_no_config(status):
    words = ["run", "quick", "--solvers=SDBOX", "--problems=ROSENBR", "--jobs=1", "--no-report"]
    assert main([*words, "--out=results/published/any"]) == 0
    code, lines = status()
    assert code == 1
    assert {"SDBOX: 15 missing", "SSDFO: 16 missing"} < set(lines)


def test_a_folder_that_cannot_be_checked_is_bad_input(status):
    shutil.move("study", "moved")
    for folder, words in (("moved", "moved.toml"), ("nowhere", "nowhere is not a store")):
        code, [line] = status(folder)
        assert code == 2
        assert words in line
