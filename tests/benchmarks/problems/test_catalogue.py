from collections import Counter, defaultdict
from dataclasses import replace

import cloudpickle
import numpy as np
import pytest

from benchmarks.measure.catalogue import value_faults
from benchmarks.problems import ProblemError, load, select
from benchmarks.problems.catalogue import entries
from benchmarks.problems.families import family_of


def smallest_and_mid_size():
    """Of each family, the first size and the middle one of the others."""
    families = defaultdict(list)
    for entry in entries():
        families[entry.problem].append(entry)
    for smallest, *rest in (sorted(rows, key=lambda row: row.n) for rows in families.values()):
        yield smallest
        if rest:
            yield rest[(len(rest) - 1) // 2]


@pytest.mark.parametrize("entry", list(smallest_and_mid_size()), ids=lambda entry: entry.name)
def test_values_are_the_fortran_ones(entry):
    p = load(entry.name)
    i = np.arange(1, p.n + 1)
    values = [p.fun(p.x0 + 0.01 * k * np.sin(k * i) * np.maximum(abs(p.x0), 1)) for k in range(3)]
    assert values == pytest.approx(entry.values, rel=entry.rtol, abs=0)
    assert (p.name, p.x0.shape) == (entry.name, (entry.n,))


def new_entries():
    """All but the eight fits of DIAMON, which take 2 s each to build, and the larger sizes."""
    rows = entries(collection="outside") + entries(collection="bounded", max_n=100)
    return [entry for entry in rows if family_of(entry.problem).name != "DIAMON"]


@pytest.mark.parametrize("entry", new_entries(), ids=lambda entry: entry.name)
def test_values_beyond_the_papers_list_are_s2mpjs(entry):
    p = load(entry.name)
    assert value_faults(entry, p) == []
    assert (p.bounds is not None) == (entry.collection == "bounded")
    assert entry.f_opt <= entry.f_ref <= p.fun(p.x0)


def test_the_bands_have_the_sizes_of_the_study():
    bands = [select(max_n=30), select(min_n=31, max_n=100), select(min_n=101)]
    assert [len(band) for band in bands] == [177, 124, 207]
    assert len({each.problem for each in select()}) == 150


def test_the_best_known_value_is_at_most_the_local_one():
    for best, local, entry in zip(select(), select(optimum="local"), entries(), strict=True):
        assert best.f_opt == entry.f_opt <= entry.f_ref == local.f_opt


def test_rosenbrock_by_hand():
    p = load("rosenbr")
    assert p.x0.tolist() == [-1.2, 1.0]
    assert (p.fun([1, 1]), p.fun([0, 0]), p.fun([2, 1])) == (0, 1, 901)


@pytest.mark.parametrize("name", ["DIXMAANA:15", "dixmaana:15", " DixmaanA1 : 15 "])
def test_cutest_names_work_in_any_case(name):
    assert [each.name for each in select([name])] == ["DIXMAANA1:15"]


def test_an_instance_named_twice_is_selected_once():
    names = [each.name for each in select(["ARWHEAD:500", "ARWHEAD"], max_n=1000)]
    assert names == ["ARWHEAD:500", "ARWHEAD:100", "ARWHEAD:1000"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ROSENBROCK", "did you mean ROSENBR"),
        ("", "unknown problem"),
        ("ARWHEAD:99", "100, 500, 1000, 5000"),
        ("ARWHEAD:many", "100, 500, 1000, 5000"),
        ("ARWHEAD", "needs a size"),
        ("srosenbr:10", "pycutest"),
        (3, "NAME:n"),
    ],
)
def test_a_wrong_name_says_what_would_work(name, message):
    with pytest.raises(ProblemError, match=message):
        load(name)


@pytest.mark.parametrize(
    "choice", [{"backend": "fortran"}, {"optimum": "global"}, {"collection": "fits"}]
)
def test_a_wrong_choice_lists_the_right_ones(choice):
    with pytest.raises(ProblemError, match="must be one of"):
        select(**choice)


def test_fingerprints_tell_functions_apart_but_not_optima():
    instances = select(collection=None) + select(backend="pycutest", collection=None)
    assert max(Counter(each.fingerprint for each in instances).values()) == 1
    assert replace(instances[0], f_opt=-1.0).fingerprint == instances[0].fingerprint


def test_fingerprints_stay_as_stored_runs_know_them():
    assert select(["ARWHEAD:100"])[0].fingerprint == "e5c4e78951c3ae216c68ef63"


def test_an_instance_travels():
    (instance,) = select(["ARWHEAD:100"])
    copy = cloudpickle.loads(cloudpickle.dumps(instance))
    assert copy == instance
    assert copy.load().fun(np.ones(100)) == 297
