from math import inf

import pandas as pd
import pytest
from scipy import stats

from profiles import Report, ReportError, StudyInfo, read_runs, write_report
from profiles.measures.paper import published
from profiles.output.escaping import markdown
from profiles.output.tables.latex import latex

ROWS = [(10, 20, 40), (30, 15, inf), (inf, 8, 8), (inf, inf, inf)]
PAPER_NAMES = ["SSDFO", "VRBBO", "SDBOX", "mine"]


@pytest.fixture
def tables(tmp_path):
    """Write the tables; return the terminal text under "text", and each file under its name."""

    def write(runs, solvers=None, tolerance=None, /, **study):
        text = write_report(
            runs, tmp_path, StudyInfo(**study), solvers, tolerance, parts=["tables"]
        )
        return {"text": text} | {file.name: file.read_text("utf-8") for file in tmp_path.iterdir()}

    return write


def test_the_table_has_the_papers_layout_in_every_format(tables, runs_of):
    runs = runs_of(ROWS, n=[4, 2, 30, 9])
    runs.loc[9:, "status"] = ["secmax", "stopped", "crashed"]
    out = tables(runs, secmax=180, nfmax_per_n=1000)
    assert out["table.csv"].splitlines() == [
        "solver,solved,nfmax,secmax,failed,nf_eff,sec_eff",
        "B,3,0,0,1,83,83",
        "A,2,1,1,0,50,50",
        "C,2,1,0,1,42,42",
    ]
    lines = out["text"].splitlines()
    assert lines[:2] == [
        "stopping test: q <= 0.0001, sec <= 180, nf <= 1000n",
        "3 of 4 problems solved",
    ]
    assert "dim in [2, 30]" in lines[3]
    assert " ".join(lines[6].split()) == "B 3 0 0 1 83 83"
    assert "|B|3|0|0|1|83|83|" in out["table.md"].replace(" ", "")
    assert r"B & \textbf{3} & 0 & 0 & 1 & \textbf{83} & \textbf{83} \\" in out["table.tex"]
    assert all(rule in out["table.tex"] for rule in (r"\toprule", r"\midrule", r"\bottomrule"))
    assert out["runs.csv"].startswith("problem,n,solver,seed,status,nf,sec,f0,f_best,f_opt,q\n")


def test_the_order_of_the_runs_changes_nothing(tables, runs_of):
    runs = runs_of([*ROWS, (5, 5, None)])
    assert tables(runs) == tables(runs.sample(frac=1, random_state=0))


def test_nothing_solved(tables, runs_of):
    out = tables(runs_of([(inf, inf), (inf, inf)]))
    assert "0 of 2 problems solved" in out["text"]
    assert out["table.csv"].splitlines()[1] == "A,0,2,0,0,,"


def test_missing_runs_are_named_and_forgotten_once_they_are_made(tables, runs_of):
    plan = {"instances": [("P000", 1), ("P001", 1), ("LATE", 7)], "solvers": ["A", "B", "C"]}
    out = tables(runs_of([(1, 2), (1, None)]), **plan, unavailable={"D": "no wheel"})
    text = " ".join(out["text"].split())
    assert (
        "3 of 6 runs missing, and not counted as failures: A on LATE:7, B on LATE:7, B on" in text
    )
    assert "all runs of C are missing" in text
    assert "D was not available: no wheel" in text
    assert out["missing.csv"].splitlines()[1:] == ["LATE,7,A,0", "LATE,7,B,0", "P001,1,B,0"]
    assert out["table.csv"].splitlines()[2].startswith("B,1,0,0,0,50,50,Has missing runs")
    assert "missing.csv" not in tables(runs_of([(1, 2), (1, 2)]))


def test_another_secmax_is_marked_in_each_table(tables, runs_of):
    runs = runs_of(ROWS, PAPER_NAMES)
    runs["secmax"] = runs["solver"].map({"SSDFO": 420, "VRBBO": 60, "SDBOX": 420})
    out = tables(runs, secmax=420, band="medium")
    assert out["text"].count("VRBBO [a]") == 1
    for stem in ("table", "paper", "intervals"):
        assert "VRBBO<sup>a</sup>" in out[f"{stem}.md"]
        assert r"VRBBO\textsuperscript{a}" in out[f"{stem}.tex"]
        for suffix in ("md", "tex", "csv"):
            assert "Run with secmax = 60 s instead of 420 s." in out[f"{stem}.{suffix}"]


def test_times_from_two_machines_are_marked(tables, runs_of):
    runs = runs_of(ROWS)
    text = tables(runs.assign(machine=runs["solver"].map({"A": "x", "B": "x", "C": "y"})))["text"]
    assert "C [a]" in text
    assert "times are not comparable" in text


def test_groups_and_names_choose_the_solvers(tables, runs_of):
    groups = {"paper": ["A", "gone"], "today": ["C"]}

    def compared(*words):
        lines = tables(runs_of(ROWS), words, groups=groups)["table.csv"].splitlines()
        return [line[0] for line in lines[1:]]

    assert compared("Paper") == ["A"]
    assert compared("paper", "today") == ["A", "C"]
    assert compared("today", "b", "C") == ["B", "C"]
    with pytest.raises(ReportError, match="no solver or group 'papr'; did you mean paper"):
        compared("papr")


@pytest.mark.parametrize(
    ("band", "solvers", "instances", "ssdfo"),
    [("small", 20, 171, 150), ("medium", 11, 122, 109), ("large", 6, 213, 192)],
)
def test_the_papers_tables_add_up(band, solvers, instances, ssdfo):
    table = published(band)
    assert (len(table), table.loc["SSDFO", "solved"]) == (solvers, ssdfo)
    assert (table[["solved", "nfmax", "secmax", "failed"]].sum(axis=1) == instances).all()


def test_the_comparison_with_the_paper(tables, runs_of, tmp_path):
    runs = runs_of([(*row, 1) for row in ROWS], PAPER_NAMES)
    out = tables(runs, band="large", origins={"VRBBO": "written here", "SDBOX": "original"})
    both = pd.read_csv(tmp_path / "paper.csv", index_col="solver")
    assert list(both.index) == ["VRBBO", "SSDFO", "SDBOX"]
    assert both.loc["SSDFO", "nf_eff"] == 50  # among the paper's solvers, so without "mine"
    assert both.loc["SSDFO", ["share", "paper_share"]].tolist() == pytest.approx([50, 19200 / 213])
    correlation = stats.spearmanr(both["nf_eff"], both["paper_nf_eff"]).statistic
    assert f"{correlation:.2f} in nf eff%".replace("-", "−") in out["paper.md"]
    assert "4 instances here, 213 in the paper" in out["paper.tex"]
    assert both["note"].dropna().to_dict().keys() == {"VRBBO"}


def test_the_paper_is_compared_only_at_its_tolerance(tables, descents):
    runs = descents.assign(solver=["SSDFO", "VRBBO"])
    assert "paper.md" in tables(runs, band="small")
    assert "paper.md" not in tables(runs, None, 0.1, band="small")


def test_names_stay_text(tables, runs_of, tmp_path):
    names = ["<b>_50%&$", "=1+1", "'@x|\x1b[31m\ny"]
    out = tables(runs_of(ROWS, names))
    assert "<b>_50%&$" in out["text"]
    assert "\x1b" not in out["text"]
    for stem in ("table", "intervals"):
        assert r"\textless{}b\textgreater{}\_50\%\&\$" in out[f"{stem}.tex"]
        assert r"\<b\>\_50%\&\$" in out[f"{stem}.md"]
    for name in ("table.csv", "intervals.csv", "runs.csv"):
        assert out[name].count("'=1+1") == out[name].count("=1+1") > 0
    assert set(read_runs(tmp_path / "runs.csv")["solver"]) == set(names)


@pytest.mark.parametrize(
    "text", ["<b>_50%&$", "=1+1", "a|b", "*x* _y_ `z` ~~w~~", "[a](b)", "![a](b)", "# h", "\\&amp;"]
)
def test_a_markdown_parser_reads_escaped_text_back(text):
    parser = pytest.importorskip("markdown_it").MarkdownIt().enable(["table", "strikethrough"])
    for document in (markdown(text), f"| {markdown(text)} |\n|---|"):
        (inline,) = [token for token in parser.parse(document) if token.type == "inline"]
        assert [(child.type, child.content) for child in inline.children] == [("text", text)]


def test_latex_gets_no_command_ligature_or_optional_argument():
    assert latex(r"\input{x}") == r"\textbackslash{}input\{x\}"
    assert latex("[1]a--b") == "{[}1{]}a-{}-b"


def test_a_refused_request_leaves_the_last_report_alone(tables, descents, tmp_path):
    before = tables(descents)
    with pytest.raises(ReportError):
        tables(descents, None, 1e-9)
    assert (tmp_path / "table.md").read_text("utf-8") == before["table.md"]


def test_the_closing_lines_set_the_users_solver_against_the_best_rival(tables, runs_of):
    runs = runs_of([(10, 20, 40), (30, 15, 60), (inf, 8, inf)], ["SSDFO", "VRBBO", "mine"])
    out = tables(runs, band="small", origins={"mine": "user"})
    text = " ".join(out["text"].split())
    assert "mine solved 2 of 3 and ranks 3 of 3. The best rival, VRBBO, solved 3 of 3." in text
    assert f"mine took {8**0.5:.2f} times the evaluations of VRBBO" in text
    assert ("Beside Table 2" in text, "Beside Table 2" in out["paper.md"]) == (False, True)
    asked = tables(runs, ["paper"], band="small", groups={"paper": ["SSDFO", "VRBBO"]})
    assert "Beside Table 2" in asked["text"]


def test_every_table_marks_what_is_written_here_and_names_only_its_own_solvers(tables, runs_of):
    runs = runs_of([(*row, 1) for row in ROWS], PAPER_NAMES)
    origins = dict.fromkeys(["VRBBO", "SDBOX"], "written here")
    shown = ["VRBBO", "SSDFO", "mine"]
    out = tables(runs, shown, band="large", origins=origins, borrowed=PAPER_NAMES[:3])
    for stem in ("table", "paper", "intervals", "ratios"):
        assert r"VRBBO\textsuperscript{a}" in out[f"{stem}.tex"]
        assert "meets the tolerance" in out[f"{stem}.tex"]
        for suffix in ("md", "tex", "csv"):
            assert "Written here" in out[f"{stem}.{suffix}"]
            assert "SDBOX" not in out[f"{stem}.{suffix}"]


def test_a_report_in_memory_is_that_of_the_files(answers, tmp_path):
    runs = answers.replace({"solver": {"A": "<b>"}})
    report = Report((runs, {"score": "final", "origins": {"B": "user"}}))
    report.write(tmp_path, "tables")
    for frame, name in ((report.table, "table.csv"), (report.runs, "runs.csv")):
        assert frame.to_csv(index=False, lineterminator="\n") == (tmp_path / name).read_text()
    assert "&lt;b&gt;" in report._repr_html_()
    assert "B solved 2 of 3" in str(report)
