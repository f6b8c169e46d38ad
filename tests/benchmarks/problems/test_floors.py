import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks.problems import load
from benchmarks.problems.catalogue import entries
from benchmarks.problems.floors import FLOORS


@pytest.mark.parametrize(("family", "bound"), FLOORS.items())
def test_no_known_value_and_no_descent_passes_a_lower_bound(family, bound):
    sizes = entries([family])
    assert all(entry.f_opt >= bound - 1e-9 for entry in sizes)
    problem, rng = load(min(sizes, key=lambda entry: entry.n).name), np.random.default_rng(0)
    for scale in (0.1, 1, 10):
        start = rng.normal(scale=scale, size=problem.n)
        found = minimize(problem.fun, start, method="L-BFGS-B", options={"maxfun": 1000})
        assert found.fun >= bound - 1e-9
