"""A store of every released format opens whole. The samples in released/ are never rewritten."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.cli import main
from benchmarks.store import FORMAT, read_store

RELEASED = Path(__file__).parent / "released"
COMPASS = "compass, step ½"


@pytest.fixture(params=range(1, FORMAT + 1))
def sample(request, tmp_path):
    return shutil.copytree(RELEASED / f"format-{request.param}", tmp_path / "store")


def test_every_run_is_read_as_it_was_written(sample, stored):
    written = {(record["problem"], record["solver"]): record for record in stored(sample)}
    runs, study = read_store(sample)
    assert len(runs) == len(written) == 4
    for run in runs.to_dict("records"):
        record = written[run["problem"], run["solver"]]
        for name in ("n", "seed", "status", "nf", "sec", "own_sec", "f0", "f_best", "f_opt"):
            assert run[name] == record[name]
        assert [list(point) for point in run["history"]] == record["history"]
    assert (study["tolerance"], study["secmax"], study["seeds"]) == (1e-4, 5, (3,))
    assert (study["solvers"], study["groups"]) == (("SSDFO", COMPASS), {"paper": ("SSDFO",)})


def test_it_can_be_merged_and_reported(sample, tmp_path):
    assert main(["merge", str(sample), "--out", str(tmp_path / "new")]) == 0
    assert main(["report", str(tmp_path / "new"), "--only=tables"]) == 0
    table = pd.read_csv(tmp_path / "new/report/table.csv")
    assert list(zip(table.solver, table.solved, strict=True)) == [("SSDFO", 2), (COMPASS, 1)]
