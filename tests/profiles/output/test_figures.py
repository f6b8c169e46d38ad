from math import inf

import numpy as np
import pandas as pd
import pytest

from profiles import Report, ReportError, StudyInfo, write_report
from profiles.output import figures
from profiles.output.figures import drawing
from profiles.output.styles import assign_styles
from profiles.output.view import View

SEVEN = [[1 if solver >= row else inf for solver in range(7)] for row in range(7)]


def test_the_five_most_robust_are_drawn_unless_others_are_chosen(runs_of):
    def drawn(**options):
        study = StudyInfo(groups={"paper": list("BCDEFG")})
        return "".join(View.of(runs_of(SEVEN), study, **options).drawn)

    assert drawn() == drawn(solvers=["paper"]) == "GFEDC"
    assert drawn(solvers=["paper", "A"]) == "GFEDCA"
    assert drawn(plot=["a", "b"]) == "BA"


def test_a_solver_keeps_its_style_and_no_two_look_alike_in_grey(view_of):
    assert assign_styles(["VRBBO"])["VRBBO"] == assign_styles(["A", "SSDFO", "VRBBO"])["VRBBO"]
    assert view_of(SEVEN, solvers=["C"]).styles["C"] == view_of(SEVEN).styles["C"]
    styles = assign_styles(["SSDFO", "CMA-ES", *map(str, range(89))]).values()
    assert len({(style.dash, style.marker) for style in styles}) == 91


def test_curves_are_exact_steps_on_a_log_axis_and_clear_of_the_legend(view_of):
    view = view_of([(10, 20), (30, 10), (inf, 8), (5, 5)], plot="A")
    with drawing.house_style():
        figure = figures.profiles_figure(view)
        figure.draw_without_rendering()
    axes = figure.axes[1]
    x, y = axes.lines[0].get_data()
    assert (axes.get_xscale(), axes.lines[0].get_drawstyle()) == ("log", "steps-post")
    assert (x[0], x[-1]) == axes.get_xlim()
    assert 3 in x
    np.testing.assert_array_equal(y, np.where(x < 3, 0.5, 0.75))
    legend = figure.legends[0].get_window_extent()
    assert not any(legend.overlaps(panel.get_tightbbox()) for panel in figure.axes)


def test_files_coordinates_and_names_that_stay_text(descents, tmp_path):
    names = ["_<b>_50%&$x^$", "=1+1"]
    runs = descents.assign(solver=names, problem="../$P^$")
    write_report(runs, tmp_path, tolerance=0.01, parts=["figures"], instances=["../$p^$"])
    stems = ["profiles", "intervals", "log-ratio", "convergence--P-2"]
    pictures = {f"{stem}.{suffix}" for stem in stems for suffix in ("pdf", "png")}
    assert {file.name for file in tmp_path.iterdir()} == {
        *pictures,
        "profiles.csv",
        "log-ratio.csv",
    }
    table = pd.read_csv(tmp_path / "profiles.csv").set_index(["profile", "cost", "solver"])
    assert table.loc["data", "nf", "'=1+1"].tolist() == [10, 1]
    assert table.loc["performance", "sec", names[0]].tolist() == [2.25, 1]
    assert pd.read_csv(tmp_path / "log-ratio.csv")["nf"][0] == pytest.approx(np.log2(9 / 30))
    text = pytest.importorskip("pypdf").PdfReader(tmp_path / "profiles.pdf").pages[0].extract_text()
    assert all(name in text for name in names)


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
@pytest.mark.parametrize(("rows", "steps"), [([(0,)], 2), ([(inf, inf)], 0)])
def test_one_solver_one_problem_or_nothing_solved(runs_of, tmp_path, rows, steps):
    write_report(runs_of(rows).drop(columns="sec"), tmp_path, parts=["figures"])
    assert len(pd.read_csv(tmp_path / "profiles.csv")) == steps
    assert (tmp_path / "profiles.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instances": ["P:3"]}, "did you mean P:2"),
        ({"pair": ["fast"]}, "two different solvers"),
        ({"pair": ["fast", "FAST"]}, "two different solvers"),
        ({"plot": ["fsat"]}, "did you mean fast"),
        ({"panels": ["data"]}, "did you mean data-nf"),
        ({"tolerances": [0.1, 1e-9]}, "tighter than"),
        ({"tolerances": [0.1, 0.2, 0.3, 0.4, 0.5]}, "at most 4"),
        ({"parts": ["table"]}, "did you mean tables"),
    ],
)
def test_a_wrong_choice_is_refused_before_anything_is_written(descents, tmp_path, options, message):
    with pytest.raises(ReportError, match=message):
        write_report(descents, tmp_path / "report", **options)
    assert not (tmp_path / "report").exists()


def test_the_solver_under_test_is_in_every_figure(runs_of):
    for study in (StudyInfo(origins={"A": "user"}), StudyInfo(borrowed=list("BCDEFG"))):
        view = View.of(runs_of(SEVEN), study)
        assert ("".join(view.drawn), view.pair) == ("GFEDCA", ["A", "G"])
    legend = figures.profiles_figure(view).legends[0].get_texts()
    for texts in (legend, figures.intervals_figure(view).axes[0].get_yticklabels()):
        assert [text.get_text() for text in texts if text.get_fontweight() == "bold"] == ["A"]


def test_a_figure_states_its_conditions(runs_of):
    study = StudyInfo(secmax=180, nfmax_per_n=1000, variation="noise = 0.001")
    report = Report(runs_of([(1, 2), (2, inf), (inf, inf)]), study)
    figure = report.profiles(panels="data-nf")
    caption = " ".join(figure.get_supxlabel().split())
    facts = ["≤ 0.0001", "sec ≤ 180", "nf ≤ 1000n", "noise = 0.001", "among 2 solvers"]
    assert all(fact in caption for fact in [*facts, "not of all 3 instances, but of the 2"])
    assert len(figure.axes) == 1
    assert figure.bbox.contains(*figure.texts[0].get_window_extent().max)
    assert figure._repr_png_()[0].startswith(b"\x89PNG")


def test_tolerances_stand_side_by_side(descents):
    figure = Report(descents).profiles(tolerances=[0.1, 1e-4], panels=["data-nf"], plot="slow")
    assert [axes.get_title() for axes in figure.axes] == ["ε = 0.1", "ε = 0.0001"]
    x, y = figure.axes[0].lines[0].get_data()
    assert x[np.argmax(y)] == 3 / (2 + 1)
    assert not figure.axes[1].lines
