"""Final answers, bounds, families and the cost of an evaluation, on cases worked by hand."""

from dataclasses import replace
from math import inf, nan

import pandas as pd
import pytest

from profiles import ReportError, StudyInfo, read_runs, write_report
from profiles.output.view import View

FINAL = StudyInfo(score="final", tolerance=1e-4, nfmax_per_n=100, nfmax_plus=100)


def written(runs, folder, study=FINAL, **options):
    text = write_report(runs, folder, study, parts=["tables"], **options)
    return " ".join(text.split()), pd.read_csv(folder / "table.csv", index_col="solver")


def test_the_whole_run_is_paid_for_and_the_first_hit_stands_beside_it(answers, tmp_path):
    text, table = written(answers, tmp_path)
    assert "final answer: q <= 0.0001, nf <= 100(n + 1)" in text
    columns = ["solved", "nfmax", "nf_eff", "hit", "nf_hit_eff", "mean_nf", "mean_nf_hit"]
    assert table.loc["A", columns].tolist() == [3, 0, 75, 3, 83, 43, 22]
    assert table.loc["B", columns].tolist() == [2, 1, 50, 3, 75, 28, 28]
    assert table["nf_over_hit"].tolist() == [2, 1]


def test_ratios_are_over_the_instances_that_both_solved(answers, tmp_path):
    text, _ = written(answers, tmp_path, against="a")
    (row,) = pd.read_csv(tmp_path / "ratios.csv").itertuples()
    assert (row.solver, row.rival, row.both, row.only_solver, row.only_rival) == ("A", "B", 2, 1, 0)
    assert [row.nf_ratio, row.nf_hit_ratio] == pytest.approx([2**0.5, 0.5**0.5], abs=1e-4)
    assert [row.nf_sum_ratio, row.nf_low, row.nf_high] == pytest.approx(
        [100 / 60, 0.5, 4], abs=1e-4
    )
    assert "Evaluations of A over each rival's" in text


@pytest.mark.parametrize(
    ("tolerance", "statuses", "hits"),
    [
        (1e-1, ["solved"] * 6, [5, 20, 20, 10, 12, 12]),
        (1e-7, ["solved", "stopped", "stopped", "stopped", "stopped", "nfmax"], [20, *[nan] * 5]),
    ],
)
def test_answers_can_be_scored_at_any_tolerance(answers, tolerance, statuses, hits):
    runs = View.of(answers, FINAL, tolerance=tolerance).comparison.runs
    assert (list(runs["status"]), list(runs["nf"])) == (statuses, list(answers["nf"]))
    assert list(runs["nf_hit"]) == pytest.approx(hits, nan_ok=True)


def test_first_hits_can_be_scored_alone(answers):
    runs = View.of(answers, FINAL, score="target").comparison.runs
    assert (set(runs["status"]), list(runs["nf"])) == ({"solved"}, [10, 40, 40, 20, 25, 25])
    with pytest.raises(ReportError, match='set score = "final"'):
        View.of(answers, StudyInfo(), score="final")


def test_without_an_optimum_the_lowest_value_stands_in(answers):
    runs = answers.assign(f_opt=nan, q_final=nan, nf_hit=nan, status=answers["ended"])
    runs = View.of(runs, FINAL).comparison.runs
    assert list(runs["status"]) == list(answers["status"])
    assert list(runs["nf_hit"]) == list(answers["nf_hit"])


def test_the_runs_file_gives_the_same_table(answers, tmp_path):
    _, table = written(answers, tmp_path)
    _, again = written(read_runs(tmp_path / "runs.csv"), tmp_path / "again")
    pd.testing.assert_frame_equal(table, again)


def test_bounds_are_flagged_and_a_solver_without_them_misses_nothing(runs_of, tmp_path):
    runs = runs_of([(1, 2, 4), (1, inf, None)]).assign(outside=[0, 3, 0, 0, 4])
    plan = [("P000", 1), ("P001", 1)]
    study = StudyInfo(
        instances=plan, solvers=list("ABCD"), bounded=True, left_out={"C": plan[1:], "D": plan}
    )
    text, table = written(runs, tmp_path, study)
    assert table["outside"].to_dict() == {"A": 0, "C": 0, "B": 7}
    assert table["note"].str[:15].dropna().to_dict() == {
        "C": "Takes no bounds",
        "B": "Evaluated f out",
    }
    assert "Left out, for taking no bounds: D." in text
    assert "Partial" not in text
    assert not (tmp_path / "missing.csv").exists()
    assert "No evaluation was outside" in written(runs, tmp_path, study, solvers=["A"])[0]


def test_the_cost_of_an_evaluation_can_change_the_fastest(runs_of):
    runs = runs_of([(10, 100)]).assign(sec=[4.0, 1.0])
    for cost, expected in ((0, [25, 100]), (0.1, [100, 100 * 5 / 11])):
        summary = View.of(runs, StudyInfo(), evaluation_cost=cost).comparison.summary
        assert list(summary["sec_eff"]) == pytest.approx(expected)
    for cost in (-1, nan, inf):
        with pytest.raises(ReportError, match="must cost from 0"):
            View.of(runs, StudyInfo(), evaluation_cost=cost)


def test_siblings_are_drawn_together(runs_of):
    rows = [(1,)] * 20 + [(inf,)] * 10
    siblings = runs_of(rows * 4).assign(family=[f"F{k % 30}" for k in range(120)])
    once, merged = (View.of(runs, StudyInfo()).intervals for runs in (runs_of(rows), siblings))
    pd.testing.assert_frame_equal(once, merged)


def test_families_split_the_runs_and_the_plan(runs_of, tmp_path):
    runs = runs_of([(1, 2), (2, 1), (inf, 1)])
    study = replace(StudyInfo(), instances=[(name, 1) for name in runs["problem"]])
    with pytest.raises(ReportError, match="needs the column tuning"):
        View.of(runs, study, families="tuning")
    runs["tuning"] = runs["problem"] == "P000"
    for families, solved in (("tuning", {"A": 1, "B": 1}), ("held-out", {"A": 1, "B": 2})):
        text, table = written(runs, tmp_path, study, families=families)
        assert table["solved"].to_dict() == solved
        assert f"Only the {families} families" in text
        assert "Partial" not in text
