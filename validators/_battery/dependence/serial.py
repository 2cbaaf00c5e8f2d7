"""Correlation between a value and later ones, and between their magnitudes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import fft

from variatebench.validators._battery.dependence.repeats import CHAIN_ADVICE
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    DEPENDENT,
    MIN_VALUES,
    Evidence,
    Family,
    conclude,
    is_exact,
    normal,
    shrink,
    skewed_normal,
    worst,
)

_NEAR, _FAR = 32, 4096
_ROWS, _COLUMNS = 512, 16  # of a matrix that is small enough to be multiplied where it lies
_MAX_TRANSFORMED = 1 << 17
_SIGNS = np.resize(np.array([1, -1], np.complex64), _FAR + 1)
# Of normal scores or their magnitudes. With less, a few values make up all that varies.
LEAST_VARIANCE = 1e-3
TOO_ALIKE = "Nearly all the draws fall on one level of the claimed law"
_STRONG = 0.1  # from such a correlation on, tests that assume independence fail because of it
_LABELS = [f"{lag} apart" for lag in range(1, _NEAR + 1)] + ["half a call apart"]
_GROUPS = slice(1), slice(1, 4), slice(4, None)  # with equal shares: near lags go wrong most often
_SKEWNESS = np.array([[0.0], [1.0]])  # of a product of two independent centred terms


def allowed_correlation(blur: float) -> float:
    """Residuals that share a rounded point are correlated, to second order in the rounding."""
    return 4 * blur**2


class Correlations:
    """From sums of products and of squares, in one row for values and one for magnitudes."""

    def __init__(self, tally: Tally, claim: Claim) -> None:
        noun = claim.uniforms_stand_for.capitalize()
        self.kinds = noun, "Magnitudes" if noun == "Values" else f"{noun}' magnitudes"
        self.pairs = np.maximum(tally["pairs"], 1)
        variance = np.maximum(tally["squares"] / tally["n"], 1e-300)
        self.r = tally["products"] / self.pairs / variance[:, None]
        self.allowed = allowed_correlation(max(tally["blur"]))
        self.z = shrink(self.r, self.allowed) * np.sqrt(self.pairs)
        self.usable = tally["pairs"] >= MIN_VALUES / 2

    @cached_property
    def _evidence(self) -> Evidence:
        return skewed_normal(self.z, _SKEWNESS / np.sqrt(self.pairs))

    def family(self, columns: slice, labels: Sequence[str]) -> Family:
        used = np.arange(len(self.pairs))[columns][self.usable[columns]]
        return worst(
            Evidence(self._evidence.p[:, used], self._evidence.z[:, used]),
            lambda kind, i: (
                f"{self.kinds[kind]} {labels[used[i]]} are correlated: r = "
                f"{self.r[kind, used[i]]:.3g} ± {self.pairs[used[i]] ** -0.5:.2g}"
            ),
        )

    @property
    def bound(self) -> float:
        return float((np.abs(self.r) + BOUND_Z / np.sqrt(self.pairs))[:, self.usable].max())


@register_validator
class SerialCorrelation(Validator[Claim]):
    """Normal scores and their magnitudes at lags 1 to 32 and half a call, on all values.

    On the first 131,072 values of a call it goes on to lag 4,096, and also pairs each value with
    later magnitudes.
    Guarantee: asymptotic, whatever the law of single values, since scores are bounded and
    centred on their own mean. Blind to other lags, and to dependence without correlation.
    """

    name = "serial_correlation"
    headline_weight = 1.2

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        if sample.uniforms is None:
            return None
        n = len(sample.uniforms)
        products = np.array([_lagged_products(x) for x in sample.scores])
        pairs = np.maximum(n - np.array([*range(1, _NEAR + 1), n // 2]), 0)
        squares = products[:, 0]
        return {
            "n": n,
            "squares": squares,
            # Centring takes the variance of the mean out of each product; put it back.
            "products": products[:, 1:] + squares[:, None] * pairs / max(n, 1) ** 2,
            "pairs": pairs,
            "blur": [sample.observation.blur],
            **(_circular(*sample.scores) if n >= 4 * _FAR else {}),
        }

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if tally["pairs"][4] < MIN_VALUES / 2:
            return Finding.too_few(tally["n"], MIN_VALUES)
        if tally["squares"].min() < LEAST_VARIANCE * tally["n"]:
            return Finding.skipped(TOO_ALIKE)
        found = Correlations(tally, claim)
        families = [found.family(lags, _LABELS) for lags in _GROUPS]
        if claim.uniforms_stand_for == "values" and families[0].at == (0, 0):
            strong = DEPENDENT if abs(found.r[0, 0]) > _STRONG else 0
            families[0] = replace(families[0], precedence=strong, advice=CHAIN_ADVICE)
        ruled_out = (
            f"No correlation of normal scores or magnitudes above {found.bound:.2g} up to lag 32"
        )
        if "far" in tally:
            r, error = tally["far"] / tally["transformed"], tally["transformed"] ** -0.5
            kind, lag = np.unravel_index(np.argmax(np.abs(r)), r.shape)
            kinds = (*found.kinds, f"{found.kinds[0]} and later magnitudes")
            size = f"r = {r[kind, lag]:.3g} ± {error:.2g}"
            told = f"{kinds[kind]} {lag + 1} apart are correlated: {size}"
            z = shrink(r[kind, lag], found.allowed) / error
            families.append(worst(normal(z), lambda: told, r.size))
            ruled_out += f", or above {abs(r[kind, lag]) + BOUND_Z * error:.2g} up to lag {_FAR:,}"
        exact = is_exact(found.allowed, tally["n"])
        return conclude(
            families,
            ruled_out,
            effect=float(np.abs(found.r[:, found.usable]).max()),
            signals={"lag 1": float(found.z[0, 0]), "lag 2": float(found.z[0, 1])} if exact else {},
        )

    def exhibits(self, claim: Claim, tally: Tally) -> Sequence[Exhibit]:
        found = Correlations(tally, claim)
        if np.abs(found.z[:, :_NEAR]).max() < 4:  # a picture of noise tells nothing
            return ()
        lags, limit = np.arange(1, _NEAR + 1), 1.96 / np.sqrt(found.pairs[:_NEAR])
        layers = (
            series("band", "95% band", lags, low=-limit, high=limit),
            series("bars", "values", lags, found.r[0, :_NEAR]),
            series("points", "magnitudes", lags, found.r[1, :_NEAR]),
        )
        return (Plot("Autocorrelation", "lag", "correlation of normal scores", layers),)


def _lagged_products(x: Array) -> Floats:
    """Σ x[i]·x[i + lag], for the lags 0 to `_NEAR` and for half the length.

    With the values laid out in rows, the near lags are diagonals of products of small matrices.
    """
    whole = max(len(x) - _NEAR - 1, 0) // (_ROWS * _COLUMNS) * (_ROWS * _COLUMNS)
    starts = 0, *range(1, _NEAR + 2, _COLUMNS)
    first, *later = (x[at : at + whole].reshape(-1, _ROWS, _COLUMNS) for at in starts)
    blocks = np.hstack([(first.mT @ each).sum(axis=0, dtype=float) for each in later])
    places = np.arange(_COLUMNS)[:, None]
    near = blocks[places, places + np.arange(_NEAR)].sum(axis=0)
    if (rest := x[whole:]).size:
        near += np.correlate(np.append(rest[1:], np.zeros(_NEAR, x.dtype)), rest)
    half = len(x) // 2
    return np.concatenate([[x @ x], near, [x[half:] @ x[: len(x) - half]]])


def _circular(scores: Array, magnitudes: Array) -> Tally:
    """Circular correlations at every lag up to `_FAR`, times the number of values used."""
    n = min(1 << (len(scores).bit_length() - 1), _MAX_TRANSFORMED)
    both = np.array([scores[:n], magnitudes[:n]])
    both -= both.mean(axis=1, keepdims=True)
    both /= np.maximum(np.sqrt(np.einsum("ij,ij->i", both, both) / n), 1e-6)[:, None]
    # Short transforms are quicker. Each block is correlated with itself and the next one, whose
    # place after it is a change of sign at every other frequency.
    alone = fft.rfft(both.reshape(2, -1, _FAR), 2 * _FAR)
    joined = np.empty_like(alone)
    np.multiply(alone[:, 1:], _SIGNS, out=joined[:, :-1])
    np.multiply(alone[:, 0], _SIGNS, out=joined[:, -1])
    joined += alone
    np.conjugate(alone, out=alone)
    spectra = [(alone[i] * joined[j]).sum(axis=0) for i, j in ((0, 0), (1, 1), (0, 1))]
    # Four rows are transformed at once, and so sooner than three.
    products = fft.irfft(np.array([*spectra, spectra[0]]))[:3, 1 : _FAR + 1]
    return {"far": products + np.array([[1], [1], [0]], np.float32), "transformed": n}
