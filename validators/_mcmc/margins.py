"""The series of numbers that a chain is judged by: its values, or its vectors' coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, pairwise

import numpy as np
from scipy import special, stats

from variatebench.validators._core.claim import Claim, Observation
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.scalar_law import ScalarLaw
from variatebench.validators._scalars.stated import Moments
from variatebench.validators._vectors.gaussian import Gaussian, is_path
from variatebench.validators._vectors.whitening import varying

_ALL_PAIRS = 4  # of more coordinates, only neighbours are paired


@dataclass(frozen=True)
class Units:
    """What a standardised series stands for. The name is empty for a chain of single values."""

    name: str = ""
    mean: float = 0.0
    deviation: float = 1.0


@dataclass(frozen=True, eq=False)
class Margin:
    z: Floats  # the series, standardised by its claim
    uniforms: Floats | None  # its levels under the claimed law, if there is one
    units: Units = field(default_factory=Units)
    rounding: float = 0.0  # the most by which a stored z may be off


def law_of_margins(claim: Claim) -> ScalarLaw | None:
    """The law that all margins follow, up to their units; None if only moments are claimed."""
    return None if isinstance(claim, Moments) else claim.scalar_law or _standard_normal()


@cache
def _standard_normal() -> ScalarLaw:
    return ScalarLaw(stats.norm())


def margins_of(claim: Claim, seen: Observation, n: int) -> list[Margin]:
    """The margins of `n` draws that `claim` has observed."""
    if isinstance(claim, Moments):
        units = Units("", claim.mean, np.sqrt(claim.variance or 1.0))
        z = (seen.values - units.mean) / units.deviation
        return [Margin(z, None, units, seen.details / units.deviation)]
    if claim.scalar_law:
        law = claim.scalar_law.moments
        units = Units("", law.mean, law.deviation if 0 < law.deviation < np.inf else 1.0)
        error = seen.details.resolution.error(abs(law.mean) + units.deviation)
        rounding = 0.0 if claim.scalar_law.lattice else float(error) / units.deviation
        z = (seen.details.x - units.mean) / units.deviation
        return [Margin(z, seen.uniforms, units, rounding + law.error)]
    if isinstance(claim, Gaussian):
        centred = (seen.values - claim.expected_draw).reshape(n, -1)
        return list(_gaussian_margins(claim, centred, seen.slack))
    if seen.table is not None and len(seen.table) == n:
        names = [f"the normal score of {claim.name_column(j)}" for j in range(seen.table.shape[1])]
        return [_scored(u, name) for u, name in zip(seen.table.T, names, strict=True)]
    if seen.uniforms is not None and len(seen.uniforms) == n:
        return [_scored(seen.uniforms, "")]
    raise OutputError(
        f"a chain cannot be judged by the claim '{claim.describe()}'; claim a law, moments, or "
        "the law of some function of the draws with Mapped"
    )


def _scored(uniforms: Floats, name: str) -> Margin:
    return Margin(special.ndtri(uniforms.clip(1e-16, 1 - 1e-16)), uniforms, Units(name))


def _gaussian_margins(claim: Gaussian, centred: Floats, slack: float) -> Iterator[Margin]:
    """Each coordinate, and for pairs the sum or difference that shows their correlation best."""
    mean, cov = claim.expected_draw.ravel(), claim.covariance_at(np.arange(centred.shape[1]))

    def combination(name: str, at: list[int], weights: Floats) -> Iterator[Margin]:
        block = cov[np.ix_(at, at)]
        variance = float(weights @ block @ weights)
        if variance > 1e-9 * block[0, 0]:  # else the claim leaves it no freedom
            z = centred[:, at] @ weights / np.sqrt(variance)
            units = Units(name, float(weights @ mean[at]), variance**0.5)
            yield Margin(z, special.ndtr(z), units, 2 * slack)

    free = np.flatnonzero(varying(cov, is_path(claim))).tolist()
    for i in free:
        yield from combination(claim.name_coordinate(i), [i], np.ones(1))
    few = len(free) <= _ALL_PAIRS
    for i, j in combinations(free, 2) if few else pairwise(free):
        factor = np.sqrt(cov[i, i] / cov[j, j])
        sign, weight = ("−", -factor) if cov[i, j] > 0 else ("+", factor)
        times = "" if np.isclose(factor, 1) else f"{factor:.4g} × "
        name = f"{claim.name_coordinate(i)} {sign} {times}{claim.name_coordinate(j)}"
        yield from combination(name, [i, j], np.array([1, weight]))
