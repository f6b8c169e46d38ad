import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from solvers.parts.lbfgs import lbfgs_direction
from ssdfo.memory import Memory


@given(st.integers(0, 1000), st.integers(0, 8))
def test_agrees_with_dense_bfgs_updates_by_the_last_pairs(seed, count):
    rng = np.random.default_rng(seed)
    pairs = [(s, s * rng.uniform(1, 5, 6)) for s in rng.normal(size=(count, 6))]
    memory = Memory(6, 3)
    inverse = np.eye(6)
    for s, y in pairs:
        memory.add(s, y)
        inverse = np.eye(6) * (s @ y) / (y @ y)
    for s, y in pairs[-3:]:
        left = np.eye(6) - np.outer(s, y) / (s @ y)
        inverse = left @ inverse @ left.T + np.outer(s, s) / (s @ y)
    g = rng.normal(size=6)
    np.testing.assert_allclose(lbfgs_direction(memory, g), -inverse @ g, atol=1e-12)
