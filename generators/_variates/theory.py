"""Laws for the catalogue's claims that scipy does not have ready. No generator draws on these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.validators import Density
from variatebench.validators._data.types import Floats, Function


@dataclass(frozen=True)
class FormulaLaw:
    cdf: Function
    low: float
    high: float
    name: str = "a given CDF"

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def __str__(self) -> str:
        return self.name


def mixture_law(laws: Sequence[Any], weights: Sequence[float]) -> FormulaLaw:
    lows, highs = zip(*(law.support() for law in laws), strict=True)
    return FormulaLaw(
        lambda x: np.average([law.cdf(x) for law in laws], axis=0, weights=weights),
        min(lows),
        max(highs),
        f"a mixture of {len(laws)} laws",
    )


def table_law(masses: Any, first: int = 0, name: str = "a table") -> FormulaLaw:
    """The law with these masses on first, first + 1, ...; they are not normalised here."""
    sums = np.concatenate([[0], np.cumsum(masses)])
    return FormulaLaw(
        lambda x: sums[np.clip(np.floor(x) - first + 1, 0, len(masses)).astype(int)],
        first,
        first + len(masses) - 1,
        name,
    )


def log_f_cdf(y: Floats, dfn: float, dfd: float) -> Floats:
    """P(log F <= y). Far out, the incomplete beta function is the first term of its series."""
    odds = y + np.log(dfn / dfd)
    a, b = np.where(odds < 0, dfn, dfd) / 2, np.where(odds < 0, dfd, dfn) / 2
    leading = np.exp(-a * np.abs(odds) - special.betaln(dfn / 2, dfd / 2)) / a
    tail = np.where(
        np.abs(odds) > 100, leading, special.betainc(a, b, special.expit(-np.abs(odds)))
    )
    return np.asarray(np.where(odds < 0, tail, 1 - tail))


def bessel_law(nu: float, b: float) -> FormulaLaw:
    j = np.arange(int(b) + 60)
    terms = (2 * j + nu) * np.log(b / 2) - special.gammaln(j + 1) - special.gammaln(j + nu + 1)
    return table_law(np.exp(terms - b) / special.ive(nu, b), name=f"Bessel(nu={nu:g}, b={b:g})")


def incomplete_gamma_law(nu: float, intensity: float) -> FormulaLaw:
    """The masses beyond j sum to a ratio of two incomplete gamma functions."""
    total = special.gammainc(nu, intensity)
    return FormulaLaw(
        lambda x: 1 - special.gammainc(nu + np.floor(x) + 1, intensity) / total,
        0,
        np.inf,
        f"incomplete gamma(nu={nu:g}, intensity={intensity:g})",
    )


def randomized_gamma_density(
    kind: int, nu: float, rate: float, intensity: float, a: float, b: float
) -> Function:
    """The three densities in closed form, with their constants."""

    def log_bessel(z: Any) -> Any:
        return np.log(special.ive(nu, z)) + z

    def density(y: Floats) -> Floats:
        if kind == 2:
            log = log_bessel(np.sqrt(a * y)) + log_bessel(np.sqrt(b * y)) - (a + b) / (4 * rate)
            log -= log_bessel(np.sqrt(a * b) / (2 * rate))
        else:
            tilt = nu / 2 * np.log(rate * y / intensity)
            log = log_bessel(2 * np.sqrt(intensity * rate * y)) - intensity
            log += tilt if kind == 1 else -tilt - np.log(special.gammainc(nu, intensity))
        return np.asarray(rate * np.exp(log - rate * y))

    return density


def randomized_gamma_claim(
    kind: int, nu: float, rate: float, intensity: float, a: float, b: float
) -> Density:
    return Density(randomized_gamma_density(kind, nu, rate, intensity, a, b), (0, np.inf))


def sphere_uniforms(x: Floats) -> Floats:
    """Directions in d >= 2 dimensions as d - 1 uniforms, independent if no direction is favoured.

    A coordinate over the length of the k coordinates up to it is a symmetric beta variate on
    [-1, 1] with shape (k - 1) / 2, and the first two coordinates make a uniform angle.
    """
    columns = [np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi) + 0.5]
    lengths = np.sqrt(np.cumsum(x * x, axis=1))
    for k in range(2, x.shape[1]):
        columns.append(stats.beta.cdf((1 + x[:, k] / lengths[:, k]) / 2, k / 2, k / 2))
    return np.column_stack(columns)


def ball_volume(dim: int) -> float:
    return float(np.pi ** (dim / 2) / special.gamma(dim / 2 + 1))
