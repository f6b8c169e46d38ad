import shutil
from contextlib import contextmanager
from math import inf

import numpy as np
import pandas as pd
import pytest

from profiles import StudyInfo, write_report
from profiles.output.styles import assign_styles
from profiles.output.tables import build_tables
from profiles.output.view import View
from profiles.synthetic import synthetic_runs

NAMES = ["<b>_50%&$", "=1+1", "</script><img src=x>'\"", "%{x}", "E", "F", "G"]
STUDY = StudyInfo(
    name="<i>study</i>",
    secmax=180,
    nfmax_per_n=1000,
    groups={"paper": NAMES[1:4]},
    origins={"G": "user"},
    versions={"F": "nlopt 2.7.1"},
)


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@contextmanager
def opened(browser, folder):
    """Open a report offline; any error, or any request but for the file itself, fails the test."""
    page = browser.new_page(offline=True)
    page.set_default_timeout(120_000)
    faults, address = [], (folder / "index.html").as_uri()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url == address or faults.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def runs():
    """Two seeds, three missing runs, a zero time and a crash."""
    runs = synthetic_runs(NAMES, instances=12, seeds=2, points=20).drop(index=[20, 21, 50])
    runs["machine"] = "an <abacus>"
    runs.loc[0, ["status", "message"]] = ["crashed", "Traceback: <boom>"]
    runs.loc[2, "sec"] = 0.0
    return runs


@pytest.fixture(scope="module")
def loaded(browser, runs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    write_report(runs, folder, STUDY, parts=["page"])
    with opened(browser, folder) as page:
        yield page


@pytest.fixture
def page(loaded):
    """The page with its controls as at first; loading it anew for each test would be slow."""
    loaded.evaluate("""() => {
        byId("instance").close();
        for (const select of document.querySelectorAll("select")) select.selectedIndex = 0;
        for (const input of document.querySelectorAll(".filters input")) input.value = "";
        byId("level").value = report.level;
        byId("charge").value = 0;
        byId("presets").firstElementChild.click();
    }""")
    return loaded


def cells(page, table):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"#{table} tbody tr", script)


def assert_equals_python(page, view, cost, all_instances=False):
    table = build_tables(view)["table"]
    shown = cells(page, "summary")
    assert [row[1:] for row in shown] == [row[1:] for row in table.rows]
    assert all(ours[0].startswith(row[0]) for ours, row in zip(shown, table.rows, strict=True))
    assert [page.inner_text("#test"), page.inner_text("#solved")] == table.heading
    for kind in ("data", "performance"):
        script = "plot => plot.data.filter(trace => trace.mode == 'lines').reverse()"
        traces = page.eval_on_selector(f"#{kind}-profile", script)
        curves = view.comparison.curves(kind, cost, view.drawn, all_instances).values()
        for trace, curve in zip(traces, curves, strict=True):
            np.testing.assert_array_equal([trace["x"][1:-1], trace["y"][1:-1]], curve)


def test_the_numbers_equal_pythons(page, runs):
    assert_equals_python(page, View.of(runs, STUDY), "nf")


def test_ticking_cost_and_tolerance_recompute_them(page, runs):
    page.get_by_role("button", name="paper").click()
    page.get_by_role("checkbox", name="G", exact=True).check()
    page.get_by_role("checkbox", name="%{x}").uncheck()
    page.select_option("#cost", "sec")
    page.select_option("#level", label="q ≤ 0.01")
    assert_equals_python(
        page, View.of(runs, STUDY, solvers=[*NAMES[1:3], "G"], tolerance=0.01), "sec"
    )


def test_the_cost_of_an_evaluation_and_the_profile_over_all_instances(page, runs):
    page.select_option("#cost", "sec")
    page.select_option("#over", "all")
    page.fill("#charge", "1e-3")
    assert_equals_python(page, View.of(runs, STUDY, evaluation_cost=1e-3), "sec", True)


def test_the_solver_under_test_is_drawn_and_each_legend_entry_has_its_marker(page):
    assert page.locator("#legend .tested").all_text_contents() == ["G"]
    outlines = page.eval_on_selector_all(
        "#legend .marker", "all => all.map(m => m.getBBox().width)"
    )
    assert len(outlines) == page.locator("#legend .key").count() > 4
    assert min(outlines) > 4
    symbols = {style.symbol for style in assign_styles(map(str, range(30))).values()}
    assert set(page.evaluate("Object.keys(MARKERS)")) == symbols


def test_final_answers_bounds_and_fewer_seeds_equal_pythons(browser, answers, tmp_path):
    runs = pd.concat([answers, answers.query("solver == 'A'").assign(seed=1, nf=400)])
    runs = runs.fillna({"seed": 0}).assign(outside=2).query("solver == 'A' or problem != 'Q'")
    study = StudyInfo(score="final", bounded=True, left_out={"B": [("Q", 2)]})
    write_report(runs, tmp_path, study, parts=["page"], evaluation_cost=0.5)
    with opened(browser, tmp_path) as page:
        assert_equals_python(page, View.of(runs, study, evaluation_cost=0.5), "nf")
        page.select_option("#cost", "nf_hit")
        page.select_option("#level", label="q ≤ 0.1")
        view = View.of(runs, study, evaluation_cost=0.5, tolerance=0.1)
        assert_equals_python(page, view, "nf_hit")
        page.get_by_role("button", name="Q:2 (seed 0)").click()
        assert sorted(row[-1] for row in cells(page, "endings")) == [
            "left out: not run",
            "stopped by itself; its answer is good; 2 evaluations outside the bounds",
        ]


def test_no_solver_ticked(page):
    page.get_by_role("button", name="none").click()
    assert (cells(page, "summary"), page.inner_text("#solved")) == ([], "0 of 12 problems solved")


def test_the_grid_sorts_and_filters(page, runs):
    page.locator("#grid thead").get_by_role("button", name="F", exact=True).click()
    column = page.locator("#grid thead th").all_text_contents().index("F")
    costs = sorted(runs.query("solver == 'F' and status == 'solved'")["nf"])
    assert [row[column] for row in cells(page, "grid")][: len(costs)] == list(map(str, costs))
    page.fill("#search", "p3")
    page.fill("#max-n", "10")
    assert sorted(row[0] for row in cells(page, "grid")) == ["P3:5 (seed 0)", "P3:5 (seed 1)"]


def test_an_instance_shows_its_convergence_and_why_each_run_ended(page, runs):
    page.select_option("#outcome", "crashed")
    page.get_by_role("button", name="P0:2 (seed 0)").click()
    (ending,) = [row[-1] for row in cells(page, "endings") if row[0].startswith(NAMES[0])]
    assert ending == "crashedTraceback: <boom>"
    script = "plot => plot.data.find(trace => trace.name == 'F')"
    trace = page.eval_on_selector("#convergence", script)
    run = runs.query("problem == 'P0' and n == 2 and seed == 0 and solver == 'F'").iloc[0]
    nf, _, f = np.transpose(run["history"])
    assert trace["x"][:-1] == list(nf)
    assert trace["y"][:-1] == pytest.approx((f - run["f_opt"]) / 25, rel=0.01)
    page.locator("#endings tbody tr").first.hover()
    opacities = page.eval_on_selector("#convergence", "plot => plot.data.map(t => t.opacity)")
    assert opacities.count(1) == 2  # its line and its marker


def test_names_stay_text_and_the_study_is_described(page):
    assert page.locator("b, i, img, abacus").count() == 0
    assert page.title() == "Solver comparison: <i>study</i>"
    assert all(name in page.inner_text("#solvers") for name in NAMES)
    assert all(fact in page.inner_text("#study") for fact in ("an <abacus>", "nlopt 2.7.1", "180"))
    script = """index => {
        const plot = byId("performance-profile");
        const curveNumber = plot.data.findIndex(trace => trace.meta == index && trace.name);
        Plotly.Fx.hover(plot, [{curveNumber, pointNumber: 1}]);
    }"""
    page.select_option("#curves", "Infinity")
    index = page.evaluate("name => report.solvers.findIndex(s => s.name == name)", NAMES[0])
    page.evaluate(script, index)
    assert page.text_content("#performance-profile .hovertext .name") == NAMES[0]


def test_the_edge_rows_without_histories_or_times(browser, runs_of, tmp_path):
    runs = runs_of([(1, inf), (0, 0), (0, 2), (3, 3), (inf, inf)]).drop(columns="sec")
    write_report(runs, tmp_path, StudyInfo(tolerance=None), parts=["page"])
    with opened(browser, tmp_path) as page:
        assert [" ".join(row) for row in cells(page, "summary")] == [
            "A 4 1 0 0 100 –",
            "B 3 2 0 0 63 –",
        ]
        page.get_by_role("button", name="P004:1").click()
        assert "No history" in page.inner_text("#instance")


def test_a_full_study_is_under_10_mb(tmp_path):
    runs = synthetic_runs([f"S{k}" for k in range(26)], instances=177, points=100)
    write_report(runs, tmp_path, parts=["page"])
    assert (tmp_path / "index.html").stat().st_size < 10_000_000
