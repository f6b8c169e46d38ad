"""A user's function that has no file to be found in: it comes from a script or a notebook."""

import functools
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field

from solvers.errors import SolverError, one_line
from solvers.fingerprint import digest
from solvers.user.functions import UserFunction


@dataclass(frozen=True, kw_only=True)
class Pickled(UserFunction):
    """A callable by value. ``module`` is empty unless the callable itself is an installed one."""

    payload: bytes = field(repr=False)
    identity: str  # a digest of the code and the values in the payload
    imports: tuple[str, ...]  # modules that it only names, and whose files may be edited

    def load(self) -> Callable[..., object]:
        try:
            return pickle.loads(self.payload)
        except Exception as error:
            raise SolverError(
                f"{self.function} cannot be rebuilt in another process: {one_line(error)}"
            ) from error

    def version(self) -> str:
        return super().version() if self.module else ""

    def digest(self) -> str:
        return digest(self.identity, [_module_digest(name) for name in self.imports])

    @property
    def location(self) -> str:
        return "the call of run"


@functools.cache
def _module_digest(name: str) -> str:
    return UserFunction(name, "").digest()
