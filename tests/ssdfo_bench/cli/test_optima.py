import csv
import os
from pathlib import Path

import pytest

from benchmarks.problems import catalogue
from benchmarks.runner.session import Summary
from ssdfo_bench.cli import main, optima

SEARCH = ["optima", "small", "--problems", "ROSENBR", "--solvers", "SSDFO", "--jobs", "1"]


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A catalogue in use that takes 1 for the minimum of Rosenbrock's function, which is 0."""
    rows = list(csv.reader(catalogue.CATALOGUE.read_text().splitlines()))
    next(row for row in rows if row[0] == "ROSENBR")[3:6] = "1.0", "reference", "1.0"
    path = tmp_path / "catalogue.csv"
    path.write_text("".join(",".join(row) + "\n" for row in rows))
    monkeypatch.setattr(catalogue, "CATALOGUE", path)
    monkeypatch.chdir(tmp_path)
    return path


def test_search_resume_dry_run_and_taking_in(copy, capsys, stored):
    before, store = copy.read_text(), Path("results/local/optima-small")
    assert main(SEARCH) == 0
    assert "Lowered 1 of" in capsys.readouterr().out
    after = copy.read_text()
    row = next(r for r in csv.DictReader(after.splitlines()) if r["problem"] == "ROSENBR")
    assert 0 <= float(row["f_opt"]) < 1e-8
    assert (row["found_by"], row["f_ref"]) == ("SSDFO", "1.0")
    assert [run["f_opt"] for run in stored(store)] == [None]

    assert main(SEARCH) == 0
    printed = capsys.readouterr()
    assert "0 runs to make" in printed.err
    assert "Nothing to lower" in printed.out

    copy.write_text(before)
    assert main(["optima", "small", "--solvers", "SSDFO", "--dry-run"]) == 0
    assert "Would lower 1 of" in capsys.readouterr().out
    assert (copy.read_text(), len(stored(store))) == (before, 1)
    assert main(["optima", "--from", str(store)]) == 0
    assert copy.read_text() == after


def test_the_global_solver_runs_only_up_to_100_variables(copy, monkeypatch):
    asked = {}

    def note(selection, out, **_):
        asked.update({i.n: [e.label for e in selection.entrants] for i in selection.instances})
        return Summary()

    monkeypatch.setattr(optima, "run_study", note)
    assert main(["optima", "medium", "--problems", "ARWHEAD:100,ARWHEAD:500"]) == 0
    assert asked == {100: ["SSDFO+", "L-BFGS-B", "IPOP-CMA-ES"], 500: ["SSDFO+", "L-BFGS-B"]}


def test_a_band_is_searched_only_where_a_value_could_fall(copy, monkeypatch):
    asked = set()

    def note(selection, out, **_):
        asked.update(instance.name for instance in selection.instances)
        return Summary()

    monkeypatch.setattr(optima, "run_study", note)
    assert main(["optima", "large"]) == 0
    assert {"CURLY10:1000", "MOREBV:5000"} <= asked  # no known bound; far from its bound
    assert not {"ARWHEAD:500", "DIXMAANB:300", "INDEF:1000"} & asked


@pytest.mark.parametrize(
    ("collection", "some"),
    [("outside", {"MUONSINELS:1", "JUDGE:2"}), ("bounded", {"TORSION1:484"})],
)
def test_a_collection_is_searched_at_every_size(copy, monkeypatch, collection, some):
    asked = set()

    def note(selection, out, **_):
        asked.update(instance.name for instance in selection.instances)
        return Summary()

    monkeypatch.setattr(optima, "run_study", note)
    assert main(["optima", collection]) == 0
    assert some <= asked <= {entry.name for entry in catalogue.entries(collection=collection)}


def test_a_read_only_catalogue_is_refused_before_any_run(copy, monkeypatch, capsys):
    access = os.access  # permission bits do not bind root
    monkeypatch.setattr(os, "access", lambda path, mode: path != copy and access(path, mode))
    assert main(SEARCH) == 2
    assert "writable checkout" in capsys.readouterr().err
    assert main([*SEARCH, "--dry-run"]) == 0
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "name a band"),
        ("--from . --solvers SSDFO", "--solvers is for a search"),
        ("small --from nowhere", "no such folder"),
        ("small --trust ROSENBRO", "did you mean ROSENBR"),
    ],
)
def test_bad_input_names_its_cause(copy, capsys, words, cause):
    assert main(["optima", *words.split()]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("results").exists()
