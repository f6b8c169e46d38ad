"""The built-in studies that are several configs."""

import pytest

from benchmarks.problems import select
from benchmarks.store import read_store
from benchmarks.study import ConfigError, choose, choose_each, load_studies, load_study
from ssdfo_bench.cli import main


def names(instances):
    return sorted(instance.name for instance in instances)


def test_moved_has_two_whole_bands_and_one_size_of_each_large_problem():
    large, medium, small = load_studies("moved")
    assert names(small.instances + medium.instances) == names(select(max_n=100))
    assert sorted(i.problem for i in large.instances) == sorted(
        {i.problem for i in select(min_n=101)}
    )
    assert min(i.n for i in large.instances) > 100
    for study in (large, medium, small):
        assert study.seeds == (0, 1, 2)
        assert study.setting.plain()["variation"] == {"start": "random", "permute": True}


def test_fits_scores_the_answers_on_the_outside_problems_plain_and_rescaled():
    studies = load_studies("FITS")
    assert [study.setting.variation.rescale for study in studies] == [False, True]
    for study in studies:
        assert names(study.instances) == names(select(collection="outside"))
        assert (study.setting.score, study.setting.tolerance) == ("final", 1e-8)


def test_bounded_has_every_problem_with_bounds_and_rivals_that_take_them():
    studies = load_studies("bounded")
    instances = [instance for study in studies for instance in study.instances]
    assert names(instances) == names(select(collection="bounded")) != []
    rivals = {e.solver for study in studies for e in study.entrants if e.label != "SSDFO+"}
    assert all(solver.takes_bounds for solver in rivals - {None})


@pytest.mark.parametrize(
    ("kind", "key"),
    [("relative", "relative_noise"), ("absolute", "gap_noise"), ("rounded", "digits")],
)
def test_noisy_has_the_small_band_under_each_kind_of_noise(kind, key):
    lower, upper = load_studies(f"noisy-{kind}")
    assert names(lower.instances + upper.instances) == names(select(max_n=30))
    assert lower.setting == upper.setting
    assert (lower.setting.score, lower.setting.nfmax(7)) == ("final", 800)
    assert list(lower.setting.plain()["variation"]) == [key]


def test_a_problem_goes_to_the_configs_that_have_it():
    chosen = choose_each(load_studies("moved"), ["SSDFO"], ["rosenbr", "EDENSCH:2000"])
    assert {each.study.name: names(each.instances) for each in chosen} == {
        "moved-large": ["EDENSCH:2000"],
        "moved-small": ["ROSENBR:2"],
    }


def test_a_series_cannot_be_extended_and_says_what_can(tmp_path):
    (tmp_path / "my.toml").write_text("extends = 'fits'")
    with pytest.raises(ConfigError, match="name one of fits-plain, fits-rescaled"):
        load_study(str(tmp_path / "my.toml"))


def test_a_variation_that_does_not_suit_a_problem_is_refused_before_any_run():
    with pytest.raises(ConfigError, match="variation: rotate is for n ≤ 100"):
        choose(load_study("large", variation={"rotate": True}))


def test_one_command_fills_a_store_for_each_config_and_finds_each_ones_baseline(project):
    (project / "fits").mkdir()  # a folder of that name hides nothing
    words = ["run", "fits", "--problems=MISRA1ALS", "--jobs=1", "--no-report"]
    assert main([*words, "--solvers=SDBOX", "--out=fits"]) == 0
    assert main([*words, "--solvers=SDBOX", "--baseline=fits"]) == 0
    for name in ("fits-plain", "fits-rescaled"):
        runs, info = read_store(project / "results/local" / name)
        assert (len(runs), info["name"], info["borrowed"]) == (1, name, ("SDBOX",))


def test_verdicts_changes_one_setting_at_a_time_on_the_terms_of_a_band():
    for band in ("small", "medium", "large"):
        study, whole = load_study(f"verdicts-{band}"), load_study(band)
        assert (study.instances, study.setting) == (whole.instances, whole.setting)
        assert [len(e.solver.options) for e in study.entrants[1:]] in ([1, 1], [1, 1, 1])
    assert load_study("verdicts-seeds").seeds == (0, 1, 2, 3, 4)
    reruns = load_studies("verdicts-nomad")
    assert sum(len(study.instances) for study in reruns) == 24
    assert {study.secmax for study in reruns} == {420}
