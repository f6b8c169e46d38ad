"""One run to be made, with its seeds and its key.

Stored records are matched by these digests, so a change here makes every store stale.
"""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from benchmarks.isolation.limits import Limits
from benchmarks.problems import Instance
from benchmarks.store.records import FORMAT, Record
from benchmarks.study.model import Setting
from benchmarks.waiting import LOAD_SECMAX
from solvers import Solver


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def _seed(*parts: object) -> int:
    return int(_digest(*parts), 16) % 2**31


def case_of(instance: Instance, setting: Setting) -> str:
    """Digest what every solver faces on an instance: function, start, budget and target."""
    f_opt = setting.f_opt(instance)
    # Only what is switched on appears, so that the digests of format 1 hold.
    later: list[object] = [["nfmax_plus", setting.nfmax_plus]] if setting.nfmax_plus else []
    if setting.score == "final":
        later.append(["final", setting.tolerance])
    return _digest(
        instance.name,
        instance.fingerprint,
        setting.backend,
        setting.incremental,
        setting.plain()["variation"],
        setting.nfmax_per_n,
        None if f_opt is None else [f_opt, setting.tolerance],
        *later,
    )


@dataclass(frozen=True)
class Task:
    """All that a worker needs, with no file to share."""

    instance: Instance
    solver: Solver
    seed: int  # the study's
    setting: Setting
    secmax: float
    memory_mb: int
    load_secmax: float = LOAD_SECMAX

    @property
    def slot(self) -> tuple[str, str, int]:
        return self.instance.name, self.solver.label, self.seed

    @property
    def problem_seed(self) -> int:
        """Leaves out the solver, so that all solvers meet the same start and permutation."""
        return _seed(self.seed, self.instance.name)

    @property
    def solver_seed(self) -> int:
        """Takes the label and not the code, so that an edit can be compared run by run."""
        return _seed(self.seed, self.instance.name, self.solver.label)

    @property
    def limits(self) -> Limits:
        setting = self.setting
        nfmax, f_opt = setting.nfmax(self.instance.n), setting.f_opt(self.instance)
        final = setting.score == "final"
        return Limits(nfmax, self.secmax, self.memory_mb, setting.tolerance, f_opt, final)

    @cached_property
    def case(self) -> str:
        return case_of(self.instance, self.setting)

    @cached_property
    def key(self) -> str:
        solver = (self.solver.label, self.solver.fingerprint)
        return _digest(self.case, *solver, self.seed, float(self.secmax), self.memory_mb)

    def record(self, measured: dict[str, Any]) -> Record:
        """Return the record of this run, given what the worker measured."""
        limits = self.limits
        return {
            "format": FORMAT,
            "key": self.key,
            "problem": self.instance.problem,
            "n": int(self.instance.n),
            "solver": self.solver.label,
            "seed": self.seed,
            "solver_seed": self.solver_seed,
            "case": self.case,
            "fingerprint": self.solver.fingerprint,
            "version": self.solver.version,
            "nfmax": int(limits.nfmax),
            "secmax": limits.secmax,
            "memory_mb": limits.memory_mb,
            "tolerance": limits.tolerance,
            "f_opt": limits.f_opt,
            **measured,
        }
