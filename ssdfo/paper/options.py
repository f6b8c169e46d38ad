"""The tuning parameters of Algorithms 1 and 2."""

from dataclasses import dataclass

from ssdfo.base import SQRT_EPS
from ssdfo.options import COUNT, FRACTION, GROWTH, SIZE, SWITCH, Options, option


@dataclass(frozen=True)
class BasicOptions(Options):
    """The tuning parameters of Algorithm 1, with the values of §5.1."""

    memory: int = option(10, COUNT)  # m
    step: float = option(SQRT_EPS, FRACTION)  # √ε_h
    angle: float = option(1e-8, FRACTION)  # Δ_a
    rho: float = option(1e-4, FRACTION)  # §5.1 swaps these two; §3.2 needs σ > ρ
    sigma: float = option(0.9, FRACTION)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sigma <= self.rho:
            raise ValueError(f"sigma ({self.sigma}) must be greater than rho ({self.rho})")


@dataclass(frozen=True)
class PaperOptions(BasicOptions):
    """The further parameters of Algorithm 2."""

    subspace: bool = option(True, SWITCH)  # whether (54) is ever taken
    heuristic_step: float = option(1e-8, FRACTION)  # Δ_α; the paper's ε would move nothing
    initial_decrease: float = option(1e-8, SIZE)  # ε₁
    decrease_shrink: float = option(0.5, FRACTION)  # γ¹
    decrease_growth: float = option(2.0, GROWTH)  # γ²
    decrease_floor: float = option(1e-12, FRACTION)  # γ³
