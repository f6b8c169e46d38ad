"""The figures of docs/reproduction.md follow from the stored runs.

Its bootstrap intervals are those of the generated tables. The rest is computed here, without the
report's code.
"""

import functools
import re
import statistics
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from benchmarks.store import read_store
from benchmarks.study import load_study

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/reproduction.md").read_text("utf-8")
TEXT = " ".join(PAGE.split())
BANDS = "small", "medium", "large"
INTERVAL = re.compile(r"(−?[\d.]+)%? (\[−?[\d.]+, −?[\d.]+\])")


@functools.cache
def varied(name):
    return read_store(ROOT / f"results/verdicts/verdicts-{name}")[0]


@functools.cache
def papers(band):
    runs, info = read_store(ROOT / "results/published" / band)
    return runs[runs.solver.isin(info["groups"]["paper"])]


def costs(runs, cost="nf"):
    """A row for each instance and a column for each solver, with infinity for a failure."""
    runs = runs.assign(cost=runs[cost].astype(float).where(runs.status == "solved", np.inf))
    return runs.pivot(index=["problem", "n"], columns="solver", values="cost")


def solved(table):
    return np.isfinite(table).sum()


def efficiency(table):
    table = table[np.isfinite(table).any(axis=1)]
    return (100 * table.rdiv(table.min(axis=1), axis=0).mean()).round().astype(int)


def section(title):
    return re.split(r"\n#+ ", PAGE.split(f"# {title}\n")[1])[0]


def cells(row):
    return [cell.strip() for cell in row.strip("|").split("|")]


def intervals(page):
    """The cells of a page's table of intervals, by solver and column."""
    lines = (ROOT / f"docs/results/{page}.md").read_text("utf-8").splitlines()
    head = next(cells(line) for line in lines if "minus SSDFO" in line)
    rows = [cells(line) for line in lines if line.startswith("|") and INTERVAL.search(line)]
    return {
        (row[0].split("<")[0], column): INTERVAL.findall(cell)
        for row in rows
        if len(row) == len(head)
        for column, cell in zip(head, row, strict=True)
    }


@pytest.mark.parametrize("title", ["The claims", "Today's rivals"])
def test_each_interval_that_the_verdicts_quote_is_in_a_published_table(title):
    text = PAGE.split(f"\n## {title}\n")[1].split("\n## ")[0]
    tables = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/results/*.md"))
    quoted = set(INTERVAL.findall(text))
    assert quoted and not quoted - set(INTERVAL.findall(tables))


@pytest.mark.parametrize("band", BANDS)
@pytest.mark.parametrize(
    ("claim", "measure"),
    [("robust", "solved %"), ("efficient in nf", "nf eff%"), ("efficient in sec", "sec eff%")],
)
def test_a_claim_quotes_the_intervals_of_its_band_measure_and_solvers(band, claim, measure):
    rows = section(f"SSDFO is the most {claim}").splitlines()
    (here,) = (cells(row)[2] for row in rows if row.startswith(f"| {band.title()} "))
    table = intervals(f"{band}-paper")
    rivals = re.findall(r"([A-Z][A-Z\d]+) [+−]?[\d.]+ \[", here)
    expected = table["SSDFO", f"{measure} value"]
    for rival in rivals:
        expected = expected + table[rival, f"{measure} minus SSDFO"]
    assert rivals and INTERVAL.findall(here) == expected


@pytest.mark.parametrize("band", BANDS)
def test_todays_rivals_have_the_intervals_of_their_band(band):
    table, measures = intervals(band), {"solved": "solved %", "nf efficiency": "nf eff%"}
    rows = [cells(row) for row in section("Today's rivals").splitlines() if INTERVAL.search(row)]
    assert rows
    for name, *quoted in rows:
        solver, measure = name.split(", ")
        expected = table.get((solver, f"{measures[measure]} minus SSDFO"), [])
        assert INTERVAL.findall(quoted[BANDS.index(band)]) == expected


@pytest.mark.parametrize(
    ("band", "rival"), [("small", "BCDFO-2011"), *((band, "FMINUNCL-no-limit") for band in BANDS)]
)
def test_a_rival_with_one_setting_changed(band, rival):
    table = costs(pd.concat([papers(band), varied(band)[varied(band).solver == rival]]))
    assert table.notna().all(axis=None)
    figures = [measure(table)[s] for measure in (solved, efficiency) for s in (rival, "SSDFO")]
    assert f"| {band.title()} | `{rival}` | {' | '.join(map(str, figures))} |" in PAGE


def test_ssdfo_without_the_direction_54():
    tables = [costs(varied(band))[["SSDFO", "SSDFO-no-54"]] for band in BANDS]
    for table in tables[:2]:
        assert np.isfinite(table).nunique(axis=1).eq(1).all()
    with_it, without = solved(tables[2])
    assert f"{without} instead of {with_it} in the large one" in TEXT
    both = [table[np.isfinite(table).all(axis=1)] for table in tables]
    means = [statistics.geometric_mean(table["SSDFO"] / table["SSDFO-no-54"]) for table in both]
    quoted = INTERVAL.findall(TEXT.split("With it, SSDFO takes")[1])[:3]
    assert [mean for mean, _ in quoted] == [f"{mean:.2f}" for mean in means]


@pytest.mark.parametrize("solver", ["VRBBO", "FMAES", "BFO", "LMMAES", "DSPFD"])
def test_the_spread_over_five_seeds(solver):
    runs = varied("seeds")[varied("seeds").solver == solver]
    assert list(runs.groupby("seed").size()) == [177] * 5
    counts = (runs.status == "solved").groupby(runs.seed).sum()
    assert counts[0] == solved(costs(papers("small")))[solver]
    assert re.search(rf"{solver} (solves )?{counts.min()} to {counts.max()}\b", TEXT)


def test_the_large_band_without_dixmaan():
    whole = costs(papers("large"))
    rest = whole[~whole.index.get_level_values("problem").str.startswith("DIXMAAN")]
    count, before, after = solved(rest), efficiency(whole), efficiency(rest)
    assert f"has {len(whole) - len(rest)} of its {len(whole)} instances" in TEXT
    assert f"solves {count.SSDFO}, VRBBO {count.VRBBO} and FMINUNCL {count.FMINUNCL}." in TEXT
    assert f"from {before.VRDFON} to {after.VRDFON}, while SSDFO's is {after.SSDFO}." in TEXT


def test_the_efficiency_in_time_with_dearer_evaluations():
    dearer = [papers(band).eval("sec = sec + 1e-4 * nf") for band in BANDS]
    small, medium, large = (efficiency(costs(runs, "sec")).SSDFO for runs in dearer)
    assert f"sec efficiency is {small}, {medium} and {large} in the three bands" in TEXT


@pytest.mark.parametrize("k", [1, 2])
def test_the_share_implied_for_a_nomad_follows_from_repeats_of_its_timed_out_runs(k):
    band, again = papers("medium").query(f"solver == 'NOMAD{k}'"), varied(f"nomad-{k}")
    before = band.merge(again[["problem", "n", "f_opt"]])
    assert list(before.status) == ["secmax"] * len(load_study(f"verdicts-nomad-{k}").instances)
    assert set(band.status) == {"solved", "secmax"} and set(again.secmax) == {420}
    share, gained = (band.status == "solved").mean(), int((again.status == "solved").sum())
    rates = gained / len(again), *binomtest(gained, len(again)).proportion_ci()
    implied, low, high = (round(100 * (share + (1 - share) * rate)) for rate in rates)
    row = f"| NOMAD{k} | {share:.0%} | {len(again)} | {gained} | {implied}% [{low}, {high}] |"
    assert row in PAGE
