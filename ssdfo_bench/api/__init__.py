"""The harness from Python: ``run`` makes a study's runs, and ``read`` takes stored ones."""

import os
import sys
import tempfile
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ssdfo_bench.api.results import Folder, Results, Series
from ssdfo_bench.extra import require_study_extra
from ssdfo_bench.folders import is_claimed


def run(
    study: Folder | None = None,
    solvers: Any = None,
    problems: Any = None,
    *,
    baseline: Folder | None = None,
    out: Folder | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **keys: Any,
) -> Results | Series:
    """Make the runs of a study, each in a process of its own, and compare the solvers.

    Args:
        study: a built-in study such as "small", a TOML file, or None to start from the defaults.
        solvers: a dict of solvers by label, or a list of them; by default the study's. Each is a
            function ``solve(fun, x0)``, a name as in ``--solvers``, or a dict as in a config.
        problems: a list; by default the study's. Each is a name as in ``--problems``, a tuple
            ``(name, fun, x0[, f_opt[, bounds]])``, or a function that yields such tuples.
        baseline: "published", or a store, to take the other solvers' runs from.
        out: the store. Only the runs that it lacks are made. Without it, the store is temporary.
        jobs: runs at a time; by default one a core.
        scheduler: the address of a Dask cluster to make the runs on.
        keys: any other key of a config, such as ``seeds=3`` or ``variation={"digits": 6}``.

    Returns:
        An object with ``runs``, ``table``, ``profiles()`` and ``write(folder)``. For a series of
        configs, such as "noisy", it is also a dict of each config's own.

    Raises:
        ValueError: if an argument is wrong. No run has been made then.
        RuntimeError: if faults of the problems or of the harness left no run to compare.
    """
    if is_claimed():
        raise RuntimeError(
            "ssdfo_bench.run was called by a file that a study is loading. "
            'Put the call under if __name__ == "__main__":'
        )
    require_study_extra()
    from ssdfo_bench.api import child, freezing, request  # these need the extra

    if study is not None and "extends" in keys:
        raise ValueError("extends: the first argument names the study already")
    study, freezer = keys.pop("extends", study), freezing.Freezer()
    with tempfile.TemporaryDirectory(prefix="ssdfo-") if out is None else nullcontext(out) as store:
        asked = request.Request(
            None if study is None else _text("study", study),
            None if solvers is None else request.solver_entries(solvers, freezer),
            None if problems is None else request.problem_entries(problems, freezer),
            request.config_keys(keys, freezer),
            os.path.expanduser(_text("out", store)),
            None if baseline is None else _text("baseline", baseline),
            request.plain(jobs),
            None if scheduler is None else _text("scheduler", scheduler),
        )
        try:
            stores, faults = child.run_in_child(asked)
        except KeyboardInterrupt:
            kept = "The finished runs are stored, and the same call goes on from there."
            lost = 'To keep the finished runs another time, give out="FOLDER".'
            print(f"Interrupted. {lost if out is None else kept}", file=sys.stderr)
            raise KeyboardInterrupt from None
        if not stores:
            raise RuntimeError("no run could be made; the messages above say why")
        if faults:
            warnings.warn(f"runs left out after faults: {faults}", RuntimeWarning, stacklevel=2)
        each = {part: Results([folder], None) for part, folder in stores.items()}
    return each[""] if "" in each else Series(each)


def read(
    source: Folder, *more: Folder, encoding: str | None = None, **options: Any
) -> Results | Series:
    """Compare the runs of a store or a CSV file, and return what ``run`` does.

    Args:
        source: a store, a CSV file of runs, or a folder of stores, as a series leaves.
        more: further CSV files, to be reported together with it.
        encoding: that of the CSV files; by default it is detected.
        options: those of ``ssdfo-bench report``, such as ``tolerance=1e-2`` or ``solvers=[...]``.
    """
    require_study_extra()
    first, *others = (Path(_text("source", each)).expanduser() for each in (source, *more))
    stores = [] if others or (first / "study.json").exists() else first.glob("*/study.json")
    series = {s.parent.name: Results([s.parent], None, **options) for s in sorted(stores)}
    return Series(series) if series else Results([first, *others], encoding, **options)


def _text(name: str, value: object) -> str:
    if not (isinstance(value, str | os.PathLike) and os.fspath(value)):
        raise ValueError(f"{name} must be text or a path, not {value!r:.60}")
    return str(os.fspath(value))
