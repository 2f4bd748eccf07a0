"""One tier's slice of a coverage model: all that Theorem 1 needs to know about it.

With the other tiers fixed, file j is missed with probability m_j(x) when this tier stores it with
probability x. Its gain is g_j(x) = −a_j m_j′(x), which never rises with x. Gains are kept as
logarithms, because in a dense network they fall below the smallest double.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .util import clock
from .util.checks import Floats, Ints

BATCH = 2**18  # terms handled at once, which keeps the arrays small and the time limit close


def log(values: Floats | float) -> Floats:
    """Return the logarithm, with log 0 = −∞."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def log_absent(x: Floats) -> Floats:
    """Return log(1 − x), with a finite stand-in for log 0 so that 0⁰ comes out as 1."""
    with np.errstate(divide="ignore"):
        return np.maximum(np.log1p(-x), -1e200)


class Gains(Protocol):
    """The gain curves of all files."""

    def at(self, x: float) -> Floats:
        """Return log g_j(x) for every file."""

    def inverse(self, level: float, files: Ints, least: Floats) -> Floats:
        """Return equation (15) at ν = exp(level) for these files, known to be `least` or more."""


@dataclass
class ExponentialGains:
    """g_j(x) = g_j(0) exp(−t x), as in a Poisson tier of mean coverage t."""

    first: Floats  # log g_j(0)
    mean: float

    def at(self, x: float) -> Floats:
        return self.first - self.mean * x

    def inverse(self, level: float, files: Ints, least: Floats) -> Floats:
        return (self.first[files] - level).clip(0, self.mean) / self.mean


class PolynomialGains:
    """g_j(x) = a_j Σ_n n c_n (1 − x)^(n − 1), where c is column `column[j]` of `coefficients`."""

    def __init__(self, popularity: Floats, powers: Ints, coefficients: Floats, column: Ints):
        self.log_a = log(popularity)
        self.column = column
        self.constant = coefficients[powers == 1].sum(axis=0)  # p_1 q(j, 1)
        n = powers[powers > 1, None]
        self.exponents = n - 1.0
        self.log_terms = log(n * coefficients[powers > 1])
        self.first = self.log_a + log(powers @ coefficients)[column]  # log g_j(0)
        self.last = self.log_a + log(self.constant)[column]  # log g_j(1)

    def at(self, x: float) -> Floats:
        rest, _ = self._log_sum(self.log_terms, log_absent(np.asarray(x)))
        return self.log_a + np.logaddexp(log(self.constant), rest)[self.column]

    def inverse(self, level: float, files: Ints, least: Floats) -> Floats:
        x = (level <= self.last[files]).astype(float)
        fractional = np.flatnonzero((x == 0) & (level < self.first[files]))
        files_at_once = 1 + BATCH // (1 + len(self.exponents))
        for batch in clock.batches(len(fractional), files_at_once):
            part = fractional[batch]
            x[part] = self._solve(level, files[part], least[part])
        return x

    def _solve(self, level: float, files: Ints, least: Floats) -> Floats:
        """Solve equation (16) by Newton's method in s = log(1 − x).

        With the constant term moved to the right, the logarithm of the left side is convex in s
        and has slope at least 1. So steps from above approach the root without passing it.
        """
        target = level - self.log_a[files] + log(-np.expm1(self.last[files] - level))
        log_terms = self.log_terms[:, self.column[files]]
        s = np.log1p(-least.clip(max=1 - 1e-16))
        for _ in range(100):
            value, slope = self._log_sum(log_terms, s)
            step = (value - target) / slope
            s -= step
            if abs(value - target).max() < 1e-8:  # the error left is about its square
                break
        return -np.expm1(s.clip(max=0))

    def _log_sum(self, log_terms: Floats, s: Floats) -> tuple[Floats, Floats]:
        """Return the logarithm of the terms with n > 1, and its derivative in s."""
        terms = log_terms + self.exponents * s
        largest = terms.max(axis=0, initial=-1e300)
        terms = np.exp(terms - largest)
        total = terms.sum(axis=0)  # at least 1, unless there is no term
        derivative = self.exponents[:, 0] @ terms / total.clip(min=1)
        return largest + log(total), derivative
