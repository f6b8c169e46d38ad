"""The archive of a wheel gives the runs of the stores that it was made of."""

import json
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.store.packing import pack, unpack

RELEASED = Path(__file__).parent / "released"


def round_trip(store, archive):
    pack([store], archive)
    with zipfile.ZipFile(archive) as packed:
        return unpack(zipfile.Path(packed, f"{store.name}/"))


def first_hit(record, tolerance):
    f0, f_opt = record["f0"], record["f_opt"]
    return next((p for p in record["history"] if (p[2] - f_opt) / (f0 - f_opt) <= tolerance), None)


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_only_the_inner_points_of_histories_change(name, stored, tmp_path):
    before = {record["key"]: record for record in stored(RELEASED / name)}
    after = {record["key"]: record for record in round_trip(RELEASED / name, tmp_path / "a.zip")}
    assert after.keys() == before.keys()
    for key, record in after.items():
        ours, theirs = record.pop("history"), before[key].pop("history")
        assert (record, ours[-1:]) == (before[key], theirs[-1:])
        assert [nf for nf, _, _ in ours] == [nf for nf, _, _ in theirs]
        assert [sec for _, sec, _ in ours] == pytest.approx([p[1] for p in theirs], rel=5e-3)


DIGITS = st.builds("{}e-{}".format, st.integers(100, 999), st.integers(3, 18)).map(float)


@given(
    f_opt=st.sampled_from([0.0, -1.0, 1e9, 1e-30]),
    gap=st.floats(1e-3, 1e12),
    levels=st.lists(DIGITS | st.floats(-1, 1) | st.just(1.0), max_size=8),
    tolerances=st.lists(DIGITS, max_size=3),
)
def test_a_tolerance_of_three_digits_is_met_at_the_same_evaluation(
    tmp_path_factory, f_opt, gap, levels, tolerances
):
    history = [[i + 1, i / 7, f_opt + q * gap] for i, q in enumerate(sorted(levels, reverse=True))]
    record = {"problem": "P", "n": 2, "f0": f_opt + gap, "f_opt": f_opt, "tolerance": 1e-4}
    record["history"] = history
    untargeted = record | {"f_opt": None}
    store = tmp_path_factory.mktemp("store")
    (store / "study.json").write_text("{}")
    (store / "runs").mkdir()
    (store / "runs/a.jsonl").write_text(f"{json.dumps(record)}\n{json.dumps(untargeted)}\n")

    back, whole = round_trip(store, store / "a.zip")

    assert whole == untargeted
    assert first_hit(back, 1e-4) == first_hit(record, 1e-4)
    for tolerance in (*tolerances, *(float(f"{q:.2e}") for q in levels if q > 0)):
        hits = [first_hit(each, tolerance) or [None] for each in (back, record)]
        assert hits[0][0] == hits[1][0]
