"""What the solvers return."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..placement import Solution
from ..util.checks import Floats

__all__ = ["AlternatingSolution", "JointSolution", "Solution", "TierSolution"]


@dataclass(frozen=True, eq=False, repr=False)
class TierSolution(Solution):
    """The result of `solve_tier`: `placement`, `hit_probability` and the following.

    Attributes
    ----------
    nu
        The price ν of a slot. Where several values fit, this is the smallest that is not negative.
    lower_multipliers
        For each file, the multiplier μ_j of b_j ≥ 0. The paper calls it λ_j.
    upper_multipliers
        For each file, the multiplier ω_j of b_j ≤ 1.
    residuals
        The largest violation of each KKT condition, (5) to (11) in order, by name. They and the
        multipliers come from the slope of the hit probability at `placement`, and not from the
        gain curves that the solver used. A share that is not optimal shows in "stationarity",
        which is in the unit of the gains: compare it with `nu`.
    """

    nu: float
    lower_multipliers: Floats
    upper_multipliers: Floats
    residuals: Mapping[str, float]

    def _more(self) -> str:
        return f", nu={self.nu:.6g}"


@dataclass(frozen=True, eq=False, repr=False)
class AlternatingSolution(Solution):
    """The result of `solve_alternating`: `placement`, `hit_probability` and the following.

    Attributes
    ----------
    history
        The hit probability at the start and after each step. A step solves one tier.
    converged
        Whether the last round gained no more than `tol`.
    """

    history: Floats
    converged: bool

    def _more(self) -> str:
        return f", steps={len(self.history) - 1}, converged={self.converged}"


@dataclass(frozen=True, eq=False, repr=False)
class JointSolution(Solution):
    """The result of `solve_joint`: `placement`, `hit_probability` and the following.

    Attributes
    ----------
    upper_bound
        No placement has a higher hit probability. This is proved, up to rounding.
    """

    upper_bound: float

    @property
    def gap(self) -> float:
        """The most that any other placement could gain, `upper_bound` − `hit_probability`."""
        return self.upper_bound - self.hit_probability

    def _more(self) -> str:
        return f", gap={self.gap:.1e}"
