import csv

import pytest

from ssdfo_bench.cli import main


@pytest.fixture
def listing(capsys):
    def run(*words):
        assert main(["problems", *words]) == 0
        return capsys.readouterr().out.splitlines()

    return run


@pytest.mark.parametrize(("band", "count"), [("small", 177), ("medium", 124), ("large", 207)])
def test_a_band_lists_its_instances(listing, band, count):
    assert listing("--band", band)[-1].startswith(f"instances: {count},")


def test_a_collection_lists_its_instances_and_a_name_needs_none(listing):
    assert listing("--collection", "outside")[-1] == "instances: 98, families: 62"
    assert listing("3pk", "--csv")[1].startswith("n3PK,30,")


def test_families_are_shown_on_request(listing):
    rows = csv.DictReader(listing("HS1,KOWOSB", "--families", "--csv"))
    found = [(row["family"], row["split"]) for row in rows]
    assert found == [("ROSENBR", "held-out"), ("MGH09", "tuning")]


def test_names_and_sizes_filter(listing):
    rows = csv.DictReader(listing("arwhead,rosenbr", "--min-n", "3", "--max-n", "500", "--csv"))
    assert [(row["parameters"], row["f0"]) for row in rows] == [
        ("N=100", "297.0"),
        ("N=500", "1497.0"),
    ]


def test_the_fortran_families_are_listed_without_cutest(listing):
    assert listing("SROSENBR:10", "--backend", "pycutest")[1].split() == ["SROSENBR", "10", "N/2=5"]


@pytest.mark.parametrize("name", ["mine.py", "MINE.PY"])
def test_the_users_problems_are_listed(listing, tmp_path, name):
    (tmp_path / name).write_text("def problems(): yield 'a, b', sum, [1, 2], -4")
    assert listing("--user", str(tmp_path / name), "--csv")[1] == '"a, b",2,,3.0,-4.0,'


def test_an_empty_selection_is_an_error(capsys):
    assert main(["problems", "ROSENBR", "--min-n", "3"]) == 2
    assert "no instance" in capsys.readouterr().err
