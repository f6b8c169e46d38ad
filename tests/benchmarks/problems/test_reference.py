import runpy

import numpy as np
import pytest

from benchmarks.problems.catalogue import entries
from benchmarks.problems.compiled import s2mpj
from benchmarks.problems.compiled.lowering import load_graph
from benchmarks.problems.points import reference_point
from benchmarks.problems.reference.descent import Descent

# The residual sums of squares that NIST certifies for its nonlinear regressions, to 11 digits.
CERTIFIED = {
    "BENNETT5LS": 0.00052404744073,
    "BOXBODLS": 1168.0088766,
    "CHWIRUT1LS": 2384.4771393,
    "CHWIRUT2LS": 513.04802941,
    "DANWOODLS": 0.0043173084083,
    "ECKERLE4LS": 0.0014635887487,
    "ENSOLS": 788.53978668,
    "GAUSS1LS": 1315.8222432,
    "GAUSS2LS": 1247.5282092,
    "GAUSS3LS": 1244.484636,
    "HAHN1LS": 1.5324382854,
    "KIRBY2LS": 3.9050739624,
    "LANCZOS1LS": 1.4307867721e-25,
    "LANCZOS2LS": 2.2299428125e-11,
    "LANCZOS3LS": 1.6117193594e-08,
    "MGH09LS": 0.00030750560385,
    "MGH10LS": 87.945855171,
    "MGH17LS": 5.4648946975e-05,
    "MISRA1ALS": 0.12455138894,
    "MISRA1BLS": 0.075464681533,
    "MISRA1CLS": 0.040966836971,
    "MISRA1DLS": 0.056419295283,
    "NELSONLS": 3.7976833176,
    "RAT42LS": 8.0565229338,
    "RAT43LS": 8786.404908,
    "ROSZMAN1LS": 0.00049484847331,
    "THURBERLS": 5642.7082397,
}


def descent_on(name):
    (entry,) = entries([name])
    arguments = tuple(value for _, value in entry.parameters)
    return entry, arguments, Descent(load_graph(entry.problem, entry.n, arguments))


@pytest.mark.parametrize(("name", "least"), CERTIFIED.items())
def test_f_ref_is_the_certified_value(name, least):
    assert entries([name])[0].f_ref == pytest.approx(least, rel=2e-10, abs=1e-24)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "name", ["HELIX", "DEVGLA2", "ROSZMAN1LS", "CHEBYQAD", "DIAGIQB", "TOINTPSP", "BARD", "HS25"]
)
def test_derivatives_are_those_written_in_s2mpj(name, monkeypatch):
    entry, arguments, descent = descent_on(name)
    path = s2mpj.source_path(entry.problem)
    monkeypatch.syspath_prepend(path.parent.parent)
    x = reference_point(descent.x0, 1, descent.box)
    _, g, h = runpy.run_path(str(path))[entry.problem](*arguments).fgHx(x)
    assert descent.derivatives.gradient(x) == pytest.approx(g.ravel(), rel=1e-7)
    assert descent.derivatives.hessian() == pytest.approx(h.toarray(), rel=1e-7)


@pytest.mark.parametrize(
    ("name", "least"),  # from Hock and Schittkowski's collection
    [("HS4", 8 / 3), ("HS5", -np.sqrt(3) / 2 - np.pi / 3), ("HS45", 1), ("HS38", 0)],
)
def test_every_solver_ends_at_the_published_minimum_within_the_bounds(name, least):
    entry, _, descent = descent_on(name)
    for x in descent.ends(seconds=20):
        assert ((descent.box.lower <= x) & (x <= descent.box.upper)).all()
        assert [descent.fun(x), entry.f_ref] == pytest.approx([least] * 2, rel=1e-14, abs=1e-24)
