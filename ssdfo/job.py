"""What is to be minimized and how: the checked arguments of `minimize` and `Optimizer`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scipy.optimize import OptimizeResult

from ssdfo.arguments import result_callback, starting_point
from ssdfo.evaluator import Converted, Evaluator, Function
from ssdfo.objective import Objective
from ssdfo.options import LIMIT, NON_NEGATIVE, NUMBER, Options, build_options
from ssdfo.paper.iteration import iterate as iterate_paper
from ssdfo.paper.options import BasicOptions, PaperOptions
from ssdfo.plus.check.judged import judged
from ssdfo.plus.iteration import iterate as iterate_plus
from ssdfo.plus.options import PlusOptions
from ssdfo.run import Method, Run
from ssdfo.variables import Variables

VARIANTS: dict[str, tuple[type[Options], Method]] = {
    "plus": (PlusOptions, iterate_plus),
    "paper": (PaperOptions, judged(iterate_paper)),
    "basic": (BasicOptions, judged(iterate_paper)),
}
ARGUMENTS = (  # noqa: SIM905
    "args variant maxfev maxtime ftarget callback workers bounds x_scale checkpoint"
).split()


@dataclass(frozen=True)
class Job:
    method: Method
    options: Options
    variables: Variables
    maxfev: float
    maxtime: float | None
    ftarget: float | None
    notify: Callable[[OptimizeResult], Any] | None

    def run(self, fun: Function | Evaluator) -> Run:
        """A run that has not begun. `fun` takes points in the caller's variables."""
        variables = self.variables
        objective = Objective(
            fun if variables.unchanged else _in_variables(fun, variables),
            variables.start,
            self.maxfev,
            self.maxtime,
            self.ftarget,
            variables.box,
            variables.typical,
        )
        return Run(objective, variables, self.options, self.notify)


def read_job(
    x0: Any,
    variant: Any,
    maxfev: Any,
    maxtime: Any,
    ftarget: Any,
    callback: Any,
    bounds: Any,
    x_scale: Any,
    options: dict[str, Any],
) -> Job:
    """Check the arguments, which are those of `minimize`."""
    if not isinstance(variant, str) or variant not in VARIANTS:
        raise ValueError(
            f"variant must be one of {', '.join(map(repr, VARIANTS))}, not {variant!r}"
        )
    kind, method = VARIANTS[variant]
    others = {name: other for name, (other, _) in VARIANTS.items()}
    settings = build_options(kind, options, ARGUMENTS, others)
    x = starting_point(x0)
    variables = Variables(x, bounds, x_scale)
    if variables.bounds is not None and variant != "plus":
        raise ValueError(
            f"variant {variant!r} does not support bounds; SSDFO+ does, with variant='plus'"
        )
    return Job(
        method,
        settings,
        variables,
        maxfev=1000 * x.size if maxfev is None else LIMIT.check("maxfev", maxfev),
        maxtime=None if maxtime is None else NON_NEGATIVE.check("maxtime", maxtime),
        ftarget=None if ftarget is None else NUMBER.check("ftarget", ftarget),
        notify=None if callback is None else result_callback(callback),
    )


def _in_variables(fun: Function | Evaluator, variables: Variables) -> Function | Evaluator:
    if isinstance(fun, Evaluator):
        return Converted(fun, variables.outer)
    return lambda point: fun(variables.outer(point))
