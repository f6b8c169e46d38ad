import math
import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.problems import ProblemError, load
from benchmarks.problems.catalogue import entries
from benchmarks.problems.compiled import s2mpj
from benchmarks.problems.compiled.evaluator import Evaluator
from benchmarks.problems.compiled.graph import GraphBuilder
from benchmarks.problems.compiled.lowering import build_graph, load_graph


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "name",
    [
        "DJTL",
        "TOINTPSP",
        "TOINTGOR",
        "HELIX",
        "GULF",
        "SCHMVETT:10",
        "MANCINO:10",
        "VAREIGVL:50",
        "CRAGGLVY:10",
        "NCB20B:21",
        "VIBRBEAM",
        "SNAIL",
        "DEVGLA2",
        "ROSZMAN1LS",
        "CHEBYQAD",
        "DIAGIQE",
        "HARKERP2",
        "QRTQUAD",
        "TORSION2",
    ],
)
def test_values_far_from_the_start_are_s2mpjs_own(name, monkeypatch):
    """The catalogue's points lie near x0, and so take only some of the branches."""
    (entry,) = entries([name])
    path = s2mpj.source_path(entry.problem)
    monkeypatch.syspath_prepend(path.parent.parent)
    theirs = runpy.run_path(str(path))[entry.problem](*(value for _, value in entry.parameters))
    ours, rng = load(name), np.random.default_rng(1)
    box = ours.bounds or (-np.inf, np.inf)
    assert ours.x0.tolist() == np.clip(theirs.x0.ravel(), *box).tolist()
    assert (theirs.xlower.ravel() == box[0]).all() and (theirs.xupper.ravel() == box[1]).all()
    for scale in (0.5, 2, 8, 30):
        x = np.clip(ours.x0 + scale * rng.standard_normal(ours.n), *box)
        with np.errstate(all="ignore"):
            assert ours.fun(x) == pytest.approx(theirs.fx(x), rel=1e-9, nan_ok=True)


@given(st.integers(2, 700), st.integers(0, 2**32 - 1))
def test_a_summation_tree_loses_a_few_roundings_at_most(n, seed):
    x, weights = np.random.default_rng(seed).uniform(0.5, 2, (2, n))
    builder = GraphBuilder(x)
    (root,) = builder.sums(np.array([n]), np.arange(n), weights)
    value = Evaluator("sum", builder.finish(root), incremental=True).fun(x)
    assert value == pytest.approx(math.fsum(weights * x), rel=8e-16, abs=0)


def test_the_size_is_checked(tmp_path, monkeypatch):
    monkeypatch.setenv("SSDFO_CACHE", str(tmp_path))
    with pytest.raises(ProblemError, match="n = 15, not 5"):
        load_graph("DIXMAANB", 5, (5,))


def test_a_constrained_problem_is_refused():
    with pytest.raises(ProblemError, match="constraints"):
        build_graph("HS6", ())
