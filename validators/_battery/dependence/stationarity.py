"""The law of a value must not depend on its position in the call."""

import numpy as np

from variatebench.validators._battery.dependence.serial import LEAST_VARIANCE, TOO_ALIKE
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.cells import coarsen
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    Evidence,
    Family,
    conclude,
    skewed_normal,
    too_wide,
    worst,
)

_PARTS, _LANES = 16, 48
_SPLITS, _MODULI = (2, _PARTS), (2, 3, 4, 8, 16)
_WAYS = _SPLITS + _MODULI
_WHAT = ("level", "spread")


@register_validator
class Stationarity(Validator[Claim]):
    """Level and spread by part of the call, and by position modulo 2, 3, 4, 8 and 16.

    It catches drift, a warm-up, and one wrong lane of a vectorised method.
    Guarantee: asymptotic, whatever the law of single values. Blind to a few wrong positions.
    """

    name = "stationarity"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        if sample.uniforms is None or sample.observation.table is not None:
            return None
        n = len(sample.uniforms) // _LANES * _LANES
        if not n:
            return {"n": 0}
        both = [x[:n] for x in sample.scores]
        ones = np.ones(n // _LANES, np.float32)
        return {
            "n": n,
            "squares": np.array([x @ x for x in both], dtype=float),
            "parts": np.array([x.reshape(_PARTS, -1).sum(axis=1) for x in both], dtype=float),
            "lanes": np.array([ones @ x.reshape(-1, _LANES) for x in both], dtype=float),
        }

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        n = tally["n"]
        if n < 20 * _PARTS:
            return Finding.skipped(f"It needs {20 * _PARTS} values")
        if tally["squares"].min() < LEAST_VARIANCE * n:
            return Finding.skipped(TOO_ALIKE)
        deviation = np.sqrt(np.maximum(tally["squares"] / n, 1e-300))[:, None]
        parts, lanes = tally["parts"] / deviation, tally["lanes"] / deviation
        bound = np.abs(parts).max() * _PARTS / n + BOUND_Z * np.sqrt(_PARTS / n)
        return conclude(
            _contrasts(parts, lanes, n),
            f"No sixteenth of a call is shifted by {bound:.2g} standard deviations",
            empty=too_wide(bound),
        )


def _contrasts(parts: Floats, lanes: Floats, n: int) -> list[Family]:
    """Each group against all the others, in one family for each way to group the values."""
    totals = [coarsen(parts, k) for k in _SPLITS]
    totals += [lanes.reshape(2, -1, k).sum(axis=1) for k in _MODULI]
    groups = np.repeat(_WAYS, _WAYS)
    excess = np.hstack(totals) - parts.sum(axis=1, keepdims=True) / groups
    shift = excess * groups**2 / (groups - 1) / n
    z = shift * np.sqrt(n * (groups - 1)) / groups
    p, sizes = skewed_normal(z, np.array([[0], [1]]) * np.sqrt(groups / n))

    def family(way: int) -> Family:
        k, start = _WAYS[way], sum(_WAYS[:way])
        is_split = way < len(_SPLITS)
        place = f"in part {{1}} of {k} of a call" if is_split else f"at positions {{0}} modulo {k}"
        return worst(
            Evidence(p[:, start : start + k], sizes[:, start : start + k]),
            lambda kind, i: (
                f"The {_WHAT[kind]} of the values {place.format(i, i + 1)} differs from that of "
                f"the rest by {shift[kind, start + i]:+.2g} standard deviations"
            ),
        )

    return [family(way) for way in range(len(_WAYS))]
