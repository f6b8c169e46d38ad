"""A store of every released format opens whole. The samples in released/ are never rewritten."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.store import FORMAT, read_store
from ssdfo_bench.cli import main

RELEASED = Path(__file__).parent / "released"
COMPASS = "compass, step ½"


@pytest.fixture(params=range(1, FORMAT + 1))
def sample(request, tmp_path):
    return shutil.copytree(RELEASED / f"format-{request.param}", tmp_path / "store")


def test_every_run_is_read_as_it_was_written(sample, stored):
    written = {(record["problem"], record["solver"]): record for record in stored(sample)}
    runs, study = read_store(sample)
    assert len(runs) == len(written) >= 4
    for run in runs.to_dict("records"):
        record = written[run["problem"], run["solver"]]
        for name in ("n", "seed", "status", "nf", "sec", "own_sec", "f0", "f_best", "f_opt"):
            assert run[name] == record[name]
        assert [list(point) for point in run["history"]] == record["history"]
    assert (study["tolerance"], study["secmax"], study["seeds"]) == (1e-4, 5, (3,))
    assert (study["solvers"], study["groups"]) == (("SSDFO", COMPASS), {"paper": ("SSDFO",)})


def test_it_can_be_merged_and_reported(sample, tmp_path):
    assert main(["merge", str(sample), "--out", str(tmp_path / "new")]) == 0
    assert read_store(tmp_path / "new")[1] == read_store(sample)[1]
    assert main(["report", str(tmp_path / "new"), "--only=tables"]) == 0
    table = pd.read_csv(tmp_path / "new/report/table.csv")
    assert list(zip(table.solver, table.solved, strict=True)) == [("SSDFO", 2), (COMPASS, 1)]


def test_format_1_gains_the_later_columns():
    runs, study = read_store(RELEASED / "format-1")
    assert (study["score"], study["nfmax_plus"], study["left_out"]) == ("target", 0, {})
    solved = runs.status == "solved"
    assert runs.nf_hit.equals(runs.nf.where(solved)) and runs.sec_hit.equals(runs.sec.where(solved))
    assert list(runs.family) == list(runs.problem)
    assert runs.q_final.isna().all() and not runs.outside.any()


def test_format_2_keeps_answers_and_bounds():
    runs, study = read_store(RELEASED / "format-2")
    assert (study["score"], study["nfmax_plus"], study["bounded"]) == ("final", 100, True)
    assert study["left_out"] == {"SSDFO": (("box", 2),)}
    runs = runs.set_index(["problem", "solver"])
    stray = runs.loc["box", COMPASS]
    assert (stray.status, stray.q_final, stray.outside > 0) == ("stopped", float("inf"), True)
    right = runs.loc["BEALE", "SSDFO"]
    assert (right.status, right.ended, right.nf_hit) == ("solved", "stopped", 32)
    assert right.nf > 32 and right.q_final == right.f_final / right.f0 < 1e-10


def test_a_study_goes_on_in_a_store_of_format_1(project, stored):
    def as_released(text):
        manifest = json.loads(text)
        for solver in manifest["solvers"].values():
            del solver["takes_bounds"]
        del manifest["bounded"], manifest["setting"]["score"], manifest["setting"]["nfmax_plus"]
        return json.dumps(manifest | {"format": 1})

    words = ["run", "study.toml", "--out=out", "--no-report", "--jobs=1"]
    assert main([*words, "--solvers=walk"]) == 0
    manifest, records = project / "out/study.json", project / "out/runs/walk.jsonl"
    manifest.write_text(as_released(manifest.read_text()))
    records.write_text(records.read_text().replace(":2,", ":1,", 1).replace('"outside":0,', ""))
    assert main(words) == 0
    assert len(read_store("out")[0]) == len(stored(project / "out")) == 6
