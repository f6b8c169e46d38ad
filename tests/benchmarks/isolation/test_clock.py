"""The clock against a simulated machine, where the true CPU time of every stretch is known."""

import sys
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.isolation import clock, meter
from benchmarks.isolation.ledger import OWN_SEC, SEC, Ledger
from benchmarks.isolation.limits import Limits
from benchmarks.isolation.meter import Meter, RunOver
from benchmarks.problems import Problem


@dataclass
class Machine:
    cpu: float = 0.0
    wall: float = 100.0

    def work(self, seconds, pause=0.0):
        self.cpu += seconds
        self.wall += seconds + pause


def simulate(steps, full_cost=None, secmax=1e9, observe=None):
    """Each step is the (work, pause) of the solver and then of the evaluation."""
    machine, ledger, seen = Machine(), Ledger(), []

    def objective(x):
        machine.work(*steps[len(seen)][1])
        return 1 / (1 + len(seen))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "process_time", lambda: machine.cpu)
        patch.setattr(clock, "perf_counter", lambda: machine.wall)
        patch.setattr(meter, "perf_counter", lambda: machine.wall)
        patch.setattr(meter, "own_descendants_cpu", lambda: 0.0)
        problem = Problem("P:1", 1, np.zeros(1), None, objective, observe, full_cost)
        account = Meter(problem, 1.0, Limits(10**6, secmax, 1, 1e-4, None), ledger, sys.exit)
        try:
            for own, _ in steps:
                machine.work(*own)
                seen.append(account.fun(problem.x0))
        except RunOver:
            pass
        account.close("stopped")
    return ledger, seen


stretch = st.tuples(st.floats(1e-7, 1e-3), st.just(0.0) | st.floats(1e-3, 1.0))
step_lists = st.lists(st.tuples(stretch, stretch), min_size=1, max_size=60)


@given(step_lists, st.none() | st.floats(1e-6, 1e-2))
def test_pauses_are_never_charged_wherever_they_fall(steps, full_cost):
    ledger, _ = simulate(steps, full_cost)
    own = np.cumsum([solver[0] for solver, _ in steps])
    evaluating = np.cumsum([full_cost or evaluation[0] for _, evaluation in steps])
    assert ledger.cells[OWN_SEC] == pytest.approx(own[-1], abs=1e-9)
    assert ledger.cells[SEC] == pytest.approx(own[-1] + evaluating[-1], abs=1e-9)
    assert ledger.improvements()[:, 1] == pytest.approx(own + evaluating, abs=1e-9)


def test_secmax_applies_to_the_charged_time():
    cheap_probes = [((1e-6, 0.0), (1e-6, 0.0))] * 1000
    ledger, seen = simulate(cheap_probes, full_cost=0.01, secmax=0.5)
    assert (ledger.status, len(seen)) == ("secmax", 49)


def test_the_solver_sees_the_observed_value_and_the_true_one_is_kept():
    ledger, seen = simulate([((1e-6, 0.0), (1e-6, 0.0))] * 2, observe=lambda f: -f)
    assert seen == [-1.0, -0.5]
    assert list(ledger.improvements()[:, 2]) == [1.0, 0.5]
