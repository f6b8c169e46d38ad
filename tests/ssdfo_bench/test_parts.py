"""Which published store a study's configs get as their baseline."""

import pytest

from benchmarks.runner.baseline import borrow
from benchmarks.runner.plan import updated_manifest
from benchmarks.store import Writer, published
from benchmarks.store.packing import pack
from benchmarks.study import choose, load_studies, load_study
from ssdfo_bench.parts import parts_of


def baselines(study, problems=None, **keys):
    parts = parts_of(load_studies(study, **keys), ["NELDER"], problems, None, "published")
    return {part.folder: part.baseline and part.baseline.manifest.name for part in parts}


@pytest.fixture(params=["clone", "wheel"])
def three_stores(request, tmp_path, monkeypatch):
    for name in ("fits-plain", "fits-rescaled", "noisy-relative-10"):
        with Writer(tmp_path / name, print) as store:
            store.save(updated_manifest(None, choose(load_study(name), ["NELDER"])))
    monkeypatch.setattr(published, "ARCHIVE", tmp_path / "published.zip")
    if request.param == "wheel":
        pack(sorted(tmp_path.iterdir()), published.ARCHIVE)
    else:
        monkeypatch.setattr(published, "CHECKOUT", tmp_path)


def test_each_config_of_a_series_gets_its_own_store_if_there_is_one(three_stores, capsys):
    assert baselines("fits") == {name: name for name in ("fits-plain", "fits-rescaled")}
    assert baselines("fits-rescaled", name="mine") == {"": "fits-rescaled"}
    noisy = baselines("noisy", ["BEALE"])
    assert noisy.pop("noisy-relative-10") == "noisy-relative-10"
    assert set(noisy.values()) == {None}
    assert "noisy-rounded-10 has no published runs" in capsys.readouterr().err
    with pytest.raises(ValueError, match="The published studies: fits-plain, fits-rescaled"):
        baselines("bounded")


def test_the_published_bands_fit_todays_configs():
    for band in ("small", "medium", "large"):
        (part,) = parts_of(load_studies(band), ["SSDFO"], None, None, "published")
        selection = part.selection
        loan = borrow(part.baseline, updated_manifest(None, selection), selection, None)
        lent = {instance for instance, _, _ in loan.slots}
        assert lent == {instance.name for instance in selection.instances}
