import math
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds

from benchmarks.problems import Instance, ProblemError, Variation, load, select, user_instances
from benchmarks.problems.box import Box, as_box
from benchmarks.problems.problem import Definition, guarded

INF = math.inf


@pytest.mark.parametrize(
    "bounds",
    [
        [(0, None), (None, 2)],
        np.array([[0, INF], [-INF, 2]]),
        zip([0, -INF], [INF, 2], strict=True),
        Bounds([0, -INF], [INF, 2]),
        Box(np.array([0, -INF]), np.array([INF, 2])),
    ],
)
def test_scipys_forms_and_our_own_mean_the_same_box(bounds):
    assert np.array(as_box("p", 2, bounds)).tolist() == [[0, -INF], [INF, 2]]


@pytest.mark.parametrize("bounds", [Bounds(0, 1), [(0, 1)]])
def test_one_pair_serves_every_variable(bounds):
    assert np.array(as_box("p", 3, bounds)).tolist() == [[0, 0, 0], [1, 1, 1]]


@pytest.mark.parametrize("bounds", [None, Bounds(), [(None, None), (-INF, INF)]])
def test_bounds_that_bound_nothing_are_none(bounds):
    assert as_box("p", 2, bounds) is None


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ([(0, 1), (0, 1), (2, 1)], r"x\[2\], 2.0 and 1.0"),
        ([(0, 1), (math.nan, 1), (0, 1)], r"x\[1\], nan"),
        ([(INF, None), (0, 1), (0, 1)], r"x\[0\], inf"),
        ([(0, 1), (0, 1)], "has 3 variables"),
        (([0, 0, 0], [1, 1, 1]), r"Bounds\(lower, upper\)"),
        (Bounds([0, 0], [1, 1]), "has 3 variables"),
        ([("0", "1")] * 3, "pair for each"),
        ({(0, 1), (0, 2), (0, 3)}, "pair for each"),
        ((0, 1), "pair for each"),
        ([], "pair for each"),
    ],
)
def test_bad_bounds_name_the_cause(bounds, message):
    with pytest.raises(ProblemError, match=message):
        as_box("p", 3, bounds)


def own(tmp_path, item):
    head = "import math\nfrom pathlib import Path\nfrom benchmarks.problems import load\n"
    (tmp_path / "own.py").write_text(f"{head}def problems():\n    yield {item}\n")
    return user_instances("own.py", tmp_path)[0]


@pytest.mark.parametrize(
    "item",
    [
        "'p', lambda x: math.sqrt(x[0]) + x[1], [-1, 9], None, [(4, None), (0, 1)]",
        "dict(name='p', fun=lambda x: x[0] - x[1], x0=[-1, 9], bounds=[(4, None), (0, 1)])",
    ],
)
def test_a_users_start_is_moved_inside_before_it_is_evaluated(tmp_path, item):
    instance = own(tmp_path, item)
    p = instance.load()
    assert (instance.bounded, instance.f0, p.x0.tolist()) == (True, 3, [4, 1])
    assert np.array(p.bounds).tolist() == [[4, 0], [INF, 1]]


def test_a_loaded_problem_keeps_its_bounds_as_a_users_own(tmp_path):
    p = own(tmp_path, "load('HS1')").load()  # n = 2, where (lower, upper) looks like two pairs
    assert np.array(p.bounds).tolist() == [[-INF, -1.5], [INF, INF]]


def test_bounds_from_a_data_file_are_in_the_fingerprint(tmp_path):
    data, prints = tmp_path / "upper.txt", set()
    for upper in "23":
        data.write_text(upper)
        item = f"'p', sum, [1], None, [(0, float(Path({str(data)!r}).read_text()))]"
        prints.add(own(tmp_path, item).fingerprint)
    assert len(prints) == 2


@dataclass(frozen=True)
class Spy(Instance):
    """Its function returns the point that it was given, in the original variables."""

    sides: np.ndarray
    start: np.ndarray
    fingerprint = ""

    def define(self, order, incremental):
        fun = guarded(lambda x: x, self.name, self.n, order)
        return Definition(fun, self.start, bounds=Box(*self.sides.copy()))


NUMBER = st.floats(-1e12, 1e12)
SIDES = st.one_of(
    st.tuples(NUMBER, NUMBER).map(sorted),
    NUMBER.map(lambda a: (a, a)),
    NUMBER.map(lambda a: (a, math.nextafter(a, INF))),
    NUMBER.map(lambda a: (a, INF)),
    NUMBER.map(lambda a: (-INF, a)),
)


@given(
    st.lists(st.tuples(SIDES, NUMBER), min_size=1, max_size=12),
    st.sampled_from(["standard", "shifted", "random"]),
    st.booleans(),
    st.booleans(),
    st.integers(0, 99),
)
def test_the_varied_box_lies_in_the_true_one_and_holds_the_start(
    rows, start, permute, rescale, seed
):
    sides, x0 = np.array([row[0] for row in rows]).T, np.array([row[1] for row in rows])
    spy = Spy("spy", len(rows), None, 0.0, sides, x0, bounded=True)
    p = spy.load(Variation(start, permute, rescale=rescale), seed)
    lower, upper = p.bounds
    assert ((lower <= p.x0) & (p.x0 <= upper)).all()
    for y in (p.x0, lower, upper, np.nextafter(lower, upper), np.nextafter(upper, lower)):
        assert ((sides[0] <= p.fun(y)) & (p.fun(y) <= sides[1])).all()
    wide = np.diff(sides, axis=0)[0] > 1  # a narrower box can round to one point
    assert (np.array([p.fun(lower), p.fun(upper)]) == sides)[:, wide].all()


def test_a_random_start_fills_a_narrow_box_and_not_its_corners():
    spy = Spy("spy", 500, None, 0.0, np.outer([0, 1e-3], np.ones(500)), np.zeros(500), bounded=True)
    x0 = spy.load(Variation("random")).x0
    assert len(set(x0)) == 500
    assert x0.mean() == pytest.approx(5e-4, rel=0.1)


def test_a_solver_that_writes_on_the_bounds_changes_nothing_else():
    (instance,) = select(["HS45"])
    p = instance.load(Variation(rescale=True))
    corner = p.bounds.upper.copy()
    p.bounds.upper[:] = p.x0
    assert pickle.loads(pickle.dumps(p.fun))(corner) == p.fun(corner) == 1
    assert load("HS45").bounds.upper.tolist() == [1, 2, 3, 4, 5]
