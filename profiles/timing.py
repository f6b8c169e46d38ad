"""Measure the report on a full study and on a million rows: ``python -m profiles.timing``.

The runs are made up. In CPU seconds, on 2 cores of an AMD EPYC VM with Linux and Python 3.11:

- 26 solvers on 177 instances take 0.6 for the tables, 5.9 for the figures, and 2.8 for the page
  of 8.1 MB.
- A million rows, 32 MB, take 2.8 to read and check, which is 6 times ``pandas.read_csv``, and 13.5
  with the whole report.
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from profiles import PARTS, StudyInfo, read_runs, write_report
from profiles.synthetic import synthetic_runs


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        _full_study(Path(name))
        _million_rows(Path(name))


def _full_study(folder: Path) -> None:
    runs = synthetic_runs([f"solver {k}" for k in range(26)], instances=177, points=100)
    print("26 solvers on 177 instances, histories of up to 100 points (CPU seconds)")
    for part in PARTS:
        seconds = _seconds(partial(write_report, runs, folder, parts=[part]))
        print(f"  {part:<22}{seconds:6.2f}")
    print(f"  index.html is {(folder / 'index.html').stat().st_size / 1e6:.1f} MB")


def _million_rows(folder: Path) -> None:
    rng = np.random.default_rng(0)
    instance, solver = np.divmod(np.arange(1_000_000), 20)
    file = folder / "million.csv"
    pd.DataFrame(
        {
            "problem": np.char.add("P", (instance // 5).astype(str)),
            "n": 2 + instance % 5,
            "solver": np.char.add("S", solver.astype(str)),
            "status": rng.choice(["solved", "nfmax"], solver.size, p=[0.8, 0.2]),
            "nf": rng.integers(1, 10_000, solver.size),
            "sec": rng.exponential(size=solver.size).round(6),
        }
    ).to_csv(file, index=False)
    study = StudyInfo(tolerance=None)
    steps: dict[str, Callable[[], object]] = {
        "pandas.read_csv": lambda: pd.read_csv(file),
        "read_runs": lambda: read_runs(file),
        "read_runs and report": lambda: write_report(read_runs(file), folder / "report", study),
    }
    seconds = {name: _seconds(step) for name, step in steps.items()}
    print(f"A file of a million rows, {file.stat().st_size / 1e6:.0f} MB (CPU seconds, and ratio)")
    for name, value in seconds.items():
        print(f"  {name:<22}{value:6.2f}{value / seconds['pandas.read_csv']:7.1f}")


def _seconds(step: Callable[[], object]) -> float:
    start = time.process_time()
    step()
    return time.process_time() - start


if __name__ == "__main__":
    main()
