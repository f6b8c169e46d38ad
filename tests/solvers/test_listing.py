"""The manual and the command line say what the registry says."""

import argparse
import dataclasses
from pathlib import Path

import pytest

from solvers.contract import Requirement
from solvers.listing import MARKER, updated_page
from solvers.registry import builtins
from solvers.written import fmaes
from ssdfo_bench.cli import solvers as command

ROOT = Path(__file__).parents[2]


@pytest.fixture
def listed(capsys):
    def run(*argv):
        parser = argparse.ArgumentParser()
        command.add_arguments(parser)
        assert command.run(parser.parse_args(argv)) == 0
        return capsys.readouterr().out

    return run


def test_the_manual_is_current():
    page = (ROOT / "docs/solvers.md").read_text(encoding="utf-8")
    assert MARKER in page
    assert page == updated_page(page), "run: python -m solvers.listing docs/solvers.md"


def test_the_command_gives_every_source_and_deviation(listed):
    text = " ".join(listed().split())
    for builtin in builtins():
        for fact in (builtin.name, builtin.source, *builtin.deviations):
            assert fact in text


def test_the_brief_list_has_a_line_a_solver(listed):
    lines = listed("--brief", "fmaes,bfgs").splitlines()
    assert [line.split()[0] for line in lines] == ["solver", "FMAES", "BFGS"]


def test_an_unavailable_solver_is_listed_with_the_cure(listed, monkeypatch):
    need = Requirement("no_such_module", "no-such", "pip install no-such")
    monkeypatch.setattr(fmaes, "SOLVERS", (dataclasses.replace(fmaes.SOLVERS[0], requires=need),))
    text = " ".join(listed("FMAES").split())
    assert "available no: FMAES needs no-such" in text
    assert "pip install no-such" in text


def test_a_users_file_is_listed_with_its_options(listed):
    assert "step=1.0" in listed(f"{ROOT}/examples/compass.py:solve")
