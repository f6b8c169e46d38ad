from pathlib import Path

import pandas as pd
import pytest

from benchmarks.problems import select
from benchmarks.store import read_store
from profiles import write_report
from ssdfo_bench.cli import main

ELSEWHERE = """Runs in MATLAB

Problem;N;Solver;Status;nf;sec
ROSENBR;2;a,b;Solved;100;0,5
ROSENBR;2;=1+1;Solved;200;0,25
BEALE;2;a,b;nfmax;2000;3
BEALE;2;=1+1;Solved;50;0,1
"""


@pytest.fixture
def elsewhere(project):
    Path("runs.csv").write_text(ELSEWHERE, encoding="utf-16")


def test_a_table_from_elsewhere(elsewhere, capsys):
    assert main(["report", "runs.csv", "--only=tables"]) == 0
    assert "2 of 2 problems solved" in capsys.readouterr().out
    rows = Path("runs-report/table.csv").read_text().splitlines()[1:]
    assert rows == ["'=1+1,2,0,0,0,75,100", '"a,b",1,1,0,0,50,25']
    assert {file.suffix for file in Path("runs-report").iterdir()} == {".csv", ".md", ".tex"}


def test_solvers_out_and_only(elsewhere, capsys):
    assert main(["report", "runs.csv", '--solvers="A,B"', "--out=a/b", "--only=page"]) == 0
    assert "1 of 2 problems solved" in capsys.readouterr().out
    assert [file.name for file in Path("a/b").iterdir()] == ["index.html"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere"], "cannot read nowhere"),
        (["runs.csv", "--out=."], "could overwrite runs.csv"),
        (["runs.csv", "--out=walk.py"], "cannot write the report to walk.py"),
        (["runs.csv", "--tolerance=0.1"], "needs each run's history"),
        (["runs.csv", "--instance=BEALE"], "needs the histories"),
        (["runs.csv", "--solvers=paper"], "no solver or group 'paper'"),
    ],
)
def test_bad_input_is_one_line_and_harms_nothing(elsewhere, capsys, words, message):
    assert main(["report", *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert Path("runs.csv").read_text(encoding="utf-16") == ELSEWHERE


def test_a_looser_tolerance_gives_what_a_study_at_that_tolerance_gives(project, capsys):
    Path("loose.toml").write_text("tolerance = 0.01\n" + Path("study.toml").read_text())
    for name in ("study", "loose"):
        assert main(["run", f"{name}.toml", f"--out={name}", "--jobs=1", "--no-report"]) == 0
    assert main(["report", "loose", "--only=tables"]) == 0
    assert main(["report", "study", "--only=tables", "--tolerance=1e-2"]) == 0
    rescored, rerun = (pd.read_csv(f"{name}/report/runs.csv") for name in ("study", "loose"))
    pd.testing.assert_frame_equal(rescored.drop(columns="sec"), rerun.drop(columns="sec"))
    assert len(rerun) == 6
    assert main(["report", "loose", "--tolerance=1e-4"]) == 2
    assert "tighter than 0.01" in capsys.readouterr().err


PUBLISHED = Path(__file__).parents[3] / "results/published"


def test_a_table_joins_a_store_under_the_catalogues_names(project, capsys):
    Path("mine.csv").write_text(
        "problem,n,solver,status,nf\n"
        "dixmaana,90,mine,solved,1\nTridia,50,mine,nfmax,\nrosenbr,2,mine,solved,9\n"
    )
    store = str(PUBLISHED / "medium")
    assert main(["report", "mine.csv", store, "--only=tables", "--solvers=mine,SSDFO"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "not in the store: 1 instance, rosenbr:2" in text
    assert "mine solved 1 of 2" in text
    runs = pd.read_csv("mine-report/runs.csv").query("solver == 'mine'")
    assert list(runs["problem"]) == ["DIXMAANA1", "TRIDIA"]

    Path("mine.csv").write_text("problem,n,solver,status,nf\nTRIDIA,50,ssdfo,solved,1\n")
    for sources, message in ((["mine.csv"], "another name"), ([store], "ssdfo-bench merge")):
        assert main(["report", store, *sources]) == 2
        assert message in capsys.readouterr().err
    Path("mine.csv").write_text("problem,n,solver,status,nf,Q Final\nTRIDIA,50,mine,solved,1,0\n")
    assert main(["report", store, "mine.csv"]) == 2
    assert "has final answers" in capsys.readouterr().err


def test_a_table_takes_its_families_from_the_catalogue(project):
    problems = ["dixmaana", "DIXMAANB", "Dixmaanc", "my own", "yours"]
    rows = [f"{name},15,A,solved,1" for name in problems]
    Path("runs.csv").write_text("\n".join(["problem,n,solver,status,nf", *rows]))
    assert main(["report", "runs.csv", "--only=tables"]) == 0
    assert "of the 3 families" in Path("runs-report/intervals.md").read_text("utf-8")
    assert main(["report", "runs.csv", "--only=tables", "--families=held-out"]) == 0
    held_out = 2 if select(["DIXMAANB"])[0].tuning else 5
    assert list(pd.read_csv("runs-report/runs.csv")["problem"]).count("yours") == 1
    assert pd.read_csv("runs-report/table.csv")["solved"][0] == held_out


def test_what_read_store_returns_can_be_reported_at_a_looser_tolerance(tmp_path):
    runs, study = pair = read_store(PUBLISHED / "small")
    options = {"solvers": ["paper"], "tolerance": 0.01, "parts": ["tables"]}
    assert write_report(pair, tmp_path, **options) == write_report(runs, tmp_path, study, **options)
    reached = runs["f_best"] - runs["f_opt"] <= 0.01 * (runs["f0"] - runs["f_opt"])
    solved = pd.read_csv(tmp_path / "table.csv", index_col="solver")["solved"]
    assert solved.to_dict() == reached.groupby(runs["solver"]).sum()[solved.index].to_dict()
