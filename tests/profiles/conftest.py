import math

import pandas as pd
import pytest

from profiles import StudyInfo
from profiles.output.view import View


@pytest.fixture(scope="session")
def runs_of():
    """Turn rows of costs into runs of solvers A, B, ...: inf is a failure, None a missing run."""

    def build(rows, names="ABCDEFGH", n=None):
        return pd.DataFrame(
            {
                "problem": f"P{index:03}",
                "n": n[index] if n else 1,
                "solver": name,
                "status": "solved" if cost < math.inf else "nfmax",
                "nf": cost if cost < math.inf else 1000,
                "sec": cost / 10 if cost < math.inf else 100.0,
            }
            for index, row in enumerate(rows)
            for name, cost in zip(names, row, strict=False)
            if cost is not None
        )

    return build


@pytest.fixture(scope="session")
def view_of(runs_of):
    return lambda rows, n=None, **options: View.of(runs_of(rows, n=n), StudyInfo(), **options)


@pytest.fixture
def descents():
    """Two runs from f0 = -10 towards f_opt = -110, so that q = (f + 110)/100."""
    common = {"problem": "P", "n": 2, "seed": 0, "f0": -10.0, "f_opt": -110.0}
    fast = [[1, 0.1, -10], [5, 0.5, -105], [9, 0.9, -109.5], [20, 2.0, -109.999]]
    slow = [[1, 0.1, -10], [3, 0.2, -101], [30, 0.4, -109.8]]
    return pd.DataFrame(
        common
        | {"solver": name, "status": status, "nf": nf, "sec": sec}
        | {"f_best": history[-1][2], "history": history}
        for name, status, nf, sec, history in (
            ("fast", "solved", 20, 2.0, fast),
            ("slow", "nfmax", 2000, 9.0, slow),
        )
    )


@pytest.fixture(scope="session")
def answers():
    """Final answers with q = f. B hits the target on R too, but its answer there is worse."""
    return pd.DataFrame(
        {"problem": problem, "n": 2, "solver": solver, "f0": 1.0, "f_opt": 0.0, "f_best": best}
        | {"status": "solved" if answer <= 1e-4 else ended, "ended": ended}
        | {"nf": nf, "sec": nf / 8, "nf_hit": hit, "sec_hit": hit / 8}
        | {"q_final": answer, "f_final": answer}
        | {"history": [[hit // 2, 0.1, 0.05], [hit, hit / 8, 1e-5], [nf, nf / 8, best]]}
        for problem, solver, ended, nf, hit, best, answer in (
            ("P", "A", "stopped", 20, 10, 1e-9, 1e-9),
            ("P", "B", "stopped", 40, 40, 1e-5, 1e-5),
            ("Q", "A", "stopped", 80, 40, 1e-6, 1e-6),
            ("Q", "B", "stopped", 20, 20, 1e-5, 1e-5),
            ("R", "A", "stopped", 50, 25, 1e-6, 1e-6),
            ("R", "B", "nfmax", 300, 25, 1e-5, 1e-2),
        )
    )
