"""The options of SSDFO+, and the ingredients that an ablation can take out."""

from dataclasses import dataclass

from ssdfo.options import COUNT, SIZE, SWITCH, Options, option

USUAL_PAIRS, FEWEST_PAIRS, MOST_PAIRS = 60, 20, 1000
FLOATS = 4_000_000  # of the steps, and as many of the gradients' changes: 64 MB


@dataclass(frozen=True)
class PlusOptions(Options):
    """What a user may set."""

    memory: int | None = option(None, COUNT)  # pairs kept; None fits the number to n
    noise: float | None = option(None, SIZE)  # standard deviation of f's error; None estimates it
    poll: bool = option(True, SWITCH)  # whether to look for lower ground before stopping

    def pairs(self, n: int) -> int:
        """Pairs cost no evaluations, so keep as many as fit in 64 MB and a fast iteration."""
        return self.memory or max(
            FEWEST_PAIRS, min(max(2 * n, USUAL_PAIRS), MOST_PAIRS, FLOATS // n)
        )


@dataclass(frozen=True)
class Ingredients:
    """Switches for the ablation in the docs. They are no part of the public interface."""

    tight_search: bool = True
    scaling: bool = True
    subspace: bool = True
    groups: bool = True
    fitted_steps: bool = True
    regression: bool = True
