import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.isolation.history import History, thin
from benchmarks.isolation.ledger import Ledger


def descent(seed, length):
    """Every improvement of a made-up run from f0 = 7 towards f_opt = 3, with stalls and drops."""
    rng = np.random.default_rng(seed)
    nf = np.cumsum(rng.geometric(rng.uniform(0.01, 1), length))
    drops = rng.exponential(1, length) ** 3 + 1e-3
    return nf, 3 + 4 * 10 ** (-rng.uniform(1, 6) * np.cumsum(drops) / drops.sum())


def kept(nf, f, f_opt):
    ledger = Ledger()
    history = History(ledger, 7.0, f_opt, 1e-4)
    for count, value in zip(nf.tolist(), f.tolist(), strict=True):
        if value < history.best and history.add(count, 1234.5, value):
            break
    return thin(ledger.improvements(), 7.0, f_opt, 1e-4)


def cost(nf, f, q):
    reached = (f - 3) / 4 <= q
    return nf[reached.argmax()] if reached.any() else None


@given(st.integers(0, 10**6), st.integers(1, 5000))
def test_round_tolerances_score_exactly_from_a_small_history(seed, length):
    nf, f = descent(seed, length)
    points = kept(nf, f, 3.0)
    for q in (0.5, 1e-1, 2e-2, 1e-2, 1e-3, 5e-4, 1e-4):
        assert cost(points[:, 0], points[:, 2], q) == cost(nf, f, q)
    assert points[-1, 0] == (cost(nf, f, 1e-4) or nf[f.argmin()])
    assert set(map(tuple, points[:, ::2])) <= set(zip(nf, f, strict=True))
    rows = [[int(count), sec, value] for count, sec, value in points.tolist()]
    assert len(json.dumps(rows, separators=(",", ":"))) < 1400


@given(st.integers(0, 10**6), st.integers(1, 5000), st.floats(1e-6, 0.9))
def test_without_a_target_any_level_scores_within_eight_percent(seed, length, q):
    nf, f = descent(seed, length)
    points = kept(nf, f, None)
    assert points[-1, 2] == f.min()
    if true := cost(nf, f, q):
        later = points[points[:, 0] >= true, 0]
        # The improvement that stands in is the last of the same stretch of nf.
        assert cost(points[:, 0], points[:, 2], q) == later[0] <= 1.08 * true


def test_no_budget_overflows_the_ledger():
    ledger = Ledger()
    history = History(ledger, 1.0, 0.0, 1e-300)
    for step, nf in enumerate(np.unique(np.geomspace(1, 1e15, 50_000).round())):
        history.add(int(nf), 0.0, 0.99**step)
    assert ledger.improvements()[-1, 0] == 1e15


def test_a_start_at_the_optimum_is_solved_at_once():
    history = History(Ledger(), 5.0, 5.0, 1e-4)
    assert history.best > 5.0
    assert history.add(1, 0.0, 5.0)
