"""The manual's examples run, its links lead somewhere, and its tables are those of the store."""

import json
import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.store import read_store
from ssdfo_bench import summary
from ssdfo_bench.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def examples(page, language):
    return [code for kind, code in FENCED.findall(page.read_text("utf-8")) if kind == language]


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "docs/minimize.md",
        "docs/costly.md",
        "docs/noise.md",
        "docs/problems.md",
        "docs/python.md",
        "docs/report.md",
        "docs/store.md",
    ],
)
def test_the_python_examples_run(name, tmp_path, monkeypatch):
    page = ROOT / name
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").symlink_to(ROOT / "results")
    (tmp_path / "runs.csv").write_text("".join(examples(page, "csv")))
    namespace = {}
    for code in examples(page, "python"):
        exec(code, namespace)
    assert len(namespace) > 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def make(*words):
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    command = ["make", "-s", "-o", "install", f"BIN={Path(sys.executable).parent}", *words]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_the_first_command_runs_its_solvers_and_borrows_the_rest(tmp_path):
    chosen = "SOLVERS=SDBOX", "PROBLEMS=ROSENBR", "JOBS=1"
    make("benchmark-quick", *chosen, f"OUT={tmp_path}", "BASELINE=results/published/small")
    runs, info = read_store(tmp_path)
    assert set(runs.solver) - set(info["borrowed"]) == {"SDBOX"}
    assert {"SSDFO", "NOMAD"} < set(info["borrowed"])


def test_a_store_without_the_papers_solvers_has_one_page(tmp_path):
    words = [
        "run",
        "fits-plain",
        "--solvers=SDBOX,MIGRAD",
        "--problems=MISRA1ALS,BROWNBS",
        "--jobs=1",
    ]
    assert main([*words, "--no-report", f"--out={tmp_path}/stores/fits-plain"]) == 0
    make("result-pages", f"STORES={tmp_path}/stores", f"PAGES={tmp_path}/pages")
    assert "SDBOX" in (tmp_path / "pages/fits-plain.md").read_text("utf-8")
    assert not list(tmp_path.glob("pages/*-paper.md"))


def test_the_headlines_are_those_of_the_published_stores_and_of_their_records():
    assert summary.headlines(ROOT / "results/published") in (ROOT / "README.md").read_text("utf-8")
    costs = {}
    for solver in "SSDFO+", "MIGRAD":
        lines = (ROOT / f"results/published/fits-plain/runs/{solver}.jsonl").read_text("utf-8")
        records = [json.loads(line) for line in lines.splitlines()]
        costs[solver] = {r["problem"]: r["nf"] for r in records if r["status"] == "solved"}
    ours, theirs = costs.values()
    mean = statistics.geometric_mean(ours[name] / theirs[name] for name in ours.keys() & theirs)
    assert f"| 98 | {len(ours)} | MIGRAD | {len(theirs)} | {mean:.2f} |" in prose(PAGES[0])


def test_the_tables_are_those_of_the_published_store(tmp_path):
    make("result-pages", f"PAGES={tmp_path}")
    made, kept = (
        {page.name: page.read_text("utf-8") for page in folder.glob("*.md")}
        for folder in (tmp_path, ROOT / "docs/results")
    )
    assert made and made == kept, "run `make docs`"
