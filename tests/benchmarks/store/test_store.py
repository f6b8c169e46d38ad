import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.store import FORMAT, Manifest, StoreError, Writer, merge, read_contents, read_store
from benchmarks.store.manifest import Enrolled

SETTING = {"tolerance": 1e-4, "nfmax_per_n": 1000, "optimum": "best", "variation": {}}


def record(n, solver="A", fingerprint="v1"):
    return {
        "format": FORMAT,
        "key": f"{n} {solver} {fingerprint}",
        "problem": "P",
        "n": n,
        "solver": solver,
        "seed": 0,
        "case": "c",
        "fingerprint": fingerprint,
        "secmax": 9.0,
        "memory_mb": 1,
        "status": "stopped",
        "nf": 10 * n,
        "sec": 0.5,
        "f0": 1.0,
        "f_opt": None,
        "f_best": 0.1 + 0.2,
        "machine": "m",
        "history": [[1, 0.1, 1.0]],
    }


def fill(folder, sizes, solver="A", fingerprint="v1", **changes):
    manifest = Manifest("study", None, 9.0, SETTING, [0], instances={"P:1": "c", "P:2": "c"})
    manifest.solvers[solver] = Enrolled(fingerprint, "user", "", {}, 9.0, 1)
    with Writer(folder) as writer:
        writer.save(replace(manifest, **changes))
        for n in sizes:
            writer.append(record(n, solver, fingerprint))
    return folder


def test_pandas_reads_the_files_as_read_store_does(tmp_path):
    fill(tmp_path, [1, 2])
    runs, info = read_store(tmp_path)
    plain = pd.read_json(tmp_path / "runs/A.jsonl", lines=True, precise_float=True)
    assert list(runs.nf) == list(plain.nf) == [10, 20]
    assert list(runs.f_best) == list(plain.f_best) == [0.1 + 0.2] * 2
    assert runs.f_opt.isna().all()
    assert info["instances"] == (("P", 1), ("P", 2))


@given(st.floats(0, 1))
def test_a_file_cut_anywhere_loses_only_the_torn_record(tmp_path_factory, share):
    folder = fill(tmp_path_factory.mktemp("store"), [1, 2])
    path = folder / "runs/A.jsonl"
    text = path.read_bytes()
    cut = text[: round(share * len(text))]
    path.write_bytes(cut)
    whole = [record(1), record(2)][: cut.count(b"]]}")]
    torn = bool(cut) and not cut.rstrip().endswith(b"}")
    contents = read_contents(folder)
    assert contents.records == whole
    assert ["torn last record" in note for note in contents.notes] == [True] * torn

    fill(folder, [3])
    assert [json.loads(line) for line in path.read_text().splitlines()] == [*whole, record(3)]


@pytest.mark.parametrize(
    "damage",
    [b"\0\0\0", b"\xff\xfe{", b"[1]", b'{"key": 1}', b"<<<<<<< HEAD"]
    + [json.dumps(record(1) | wrong).encode() for wrong in ({"history": [[]]}, {"f_final": "0"})],
)
def test_a_damaged_line_is_named_and_costs_no_other(tmp_path, damage):
    path = fill(tmp_path, [1, 2]) / "runs/A.jsonl"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\n" + damage + b"\n", 1))
    runs, info = read_store(tmp_path)
    assert list(runs.n) == [1, 2]
    assert info["notes"] == ("Dropped a damaged record: runs/A.jsonl, line 2.",)


def test_line_ends_and_marks_from_windows_do_no_harm(tmp_path):
    fill(tmp_path, [1, 2])
    for path in (tmp_path / "runs/A.jsonl", tmp_path / "study.json"):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert read_contents(tmp_path).current() == [record(1), record(2)]


@given(st.text(min_size=1, max_size=200))
def test_any_label_stays_inside_the_store(tmp_path_factory, label):
    folder = fill(tmp_path_factory.mktemp("store"), [1], label)
    assert [path.parent.name for path in folder.rglob("*.jsonl")] == ["runs"]
    assert read_contents(folder).current() == [record(1, label)]


def test_a_second_writer_is_refused_but_a_reader_is_not(tmp_path):
    with Writer(fill(tmp_path, [1])):
        with pytest.raises(StoreError, match="another process is writing"):
            fill(tmp_path, [2])
        assert len(read_store(tmp_path)[0]) == 1
    assert len(read_store(fill(tmp_path, [2]))[0]) == 2


@pytest.mark.parametrize("name", ["study.json", "runs/A.jsonl"])
def test_a_newer_format_is_refused_by_name_and_left_alone(tmp_path, name):
    path = fill(tmp_path, [1]) / name
    newer = json.dumps(json.loads(path.read_text()) | {"format": FORMAT + 1})
    path.write_text(newer)
    for use in (read_store, lambda folder: fill(folder, [2])):
        with pytest.raises(StoreError, match=f"{name} is in store format {FORMAT + 1}"):
            use(tmp_path)
    assert path.read_text() == newer


@pytest.mark.parametrize("text", ["", "[]", "3", '{"format": 1}'])
def test_a_damaged_manifest_is_named(tmp_path, text):
    (fill(tmp_path, [1]) / "study.json").write_text(text)
    with pytest.raises(StoreError, match=r"study\.json is damaged"):
        read_store(tmp_path)


def test_merging_unites_and_repeats_nothing(tmp_path):
    parts = [
        fill(tmp_path / "a", [1]),
        fill(tmp_path / "b", [1, 2]),
        fill(tmp_path / "c", [1], "B"),
    ]
    merge(parts[:2], tmp_path / "out")
    assert "holds 3 of 4 runs" in merge(parts, tmp_path / "out")[-1]
    for part in parts:
        shutil.rmtree(part)
    assert read_contents(tmp_path / "out").records == [record(1), record(2), record(1, "B")]


def test_merging_never_mixes_two_versions_of_a_solver(tmp_path):
    parts = [fill(tmp_path / "a", [1, 2]), fill(tmp_path / "b", [1], fingerprint="v2")]
    assert "other versions, which win, of A" in merge(parts, tmp_path / "out")[0]
    assert read_contents(tmp_path / "out").records == [record(1, fingerprint="v2")]


def test_merging_refuses_other_terms_and_what_is_no_store(tmp_path):
    first = fill(tmp_path / "a", [1])
    other = fill(tmp_path / "b", [2], setting=SETTING | {"nfmax_per_n": 5})
    with pytest.raises(StoreError, match="nfmax_per_n is 1000 against 5"):
        merge([first, other], tmp_path / "out")
    with pytest.raises(StoreError, match="is not a store"):
        merge([first, tmp_path], tmp_path / "out")
    assert not (tmp_path / "out").exists()
