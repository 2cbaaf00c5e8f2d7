"""Whether a shift or a factor is all that parts some values from their claimed law."""

from collections.abc import Iterator

import numpy as np

from variatebench.validators._data.types import Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import ScalarLaw

_FITS = 1.63  # √n·D, which Kolmogorov's law exceeds once in 100
# A smaller misfit cannot be told from a wrong shape by so few values; the moments describe it.
_PLAINLY_OFF = 6 * _FITS
_LEVELS = np.linspace(0.05, 0.95, 19)
_MIN_VALUES = 500


@np.errstate(all="ignore")
def explain_by_shift_or_scale(law: ScalarLaw, values: Floats) -> str:
    """A sentence on the simplest such change that brings `values` to the law; else empty."""
    if len(values) < _MIN_VALUES or not np.isfinite(values).all() or np.ptp(values) == 0:
        return ""
    x = np.sort(values)
    distance = _distance(law, x)
    if not distance > _PLAINLY_OFF:
        return ""
    for shift, factor, told in _candidates(law, x):
        restored = (x - shift) / factor
        if 0 < factor < np.inf and _distance(law, restored) < _FITS:
            return f"The values have the claimed shape, but {told}"
    return ""


def _distance(law: ScalarLaw, x: Floats) -> float:
    """√n times Kolmogorov's distance of the sorted `x`, which may hold ties."""
    below, at = law.fast_bounds(x, Resolution())
    before, through = (np.searchsorted(x, x, side) / len(x) for side in ("left", "right"))
    return float(np.sqrt(len(x)) * max(np.abs(through - at).max(), np.abs(before - below).max()))


def _candidates(law: ScalarLaw, x: Floats) -> Iterator[tuple[float, float, str]]:
    """Shift, factor and their description, by weighted least squares on the quantiles."""
    claimed, seen = law.quantile(_LEVELS), np.quantile(x, _LEVELS)
    if law.integer or law.lattice:
        shift = float(np.round(np.median(seen - claimed)))
        yield shift, 1.0, f"are shifted by {shift:+.0f}"
        return
    weights = 1 / (np.gradient(claimed) ** 2 * _LEVELS * (1 - _LEVELS))
    if not np.isfinite(weights).all():
        return
    centre, seen_centre = (float(np.average(q, weights=weights)) for q in (claimed, seen))
    yield seen_centre - centre, 1.0, f"are shifted by about {seen_centre - centre:+.3g}"
    factor = float(weights @ (claimed * seen) / (weights @ claimed**2))
    yield 0.0, factor, f"their scale is about {factor:.3g} times the claimed one"
    factor = float(weights @ ((claimed - centre) * seen) / (weights @ (claimed - centre) ** 2))
    told = f"their spread is about {factor:.3g} times the claimed one"
    median = claimed[len(claimed) // 2]
    median = median if abs(median) > 1e-12 * law.spread else 0.0
    yield median * (1 - factor), factor, told
    shift = seen_centre - factor * centre
    yield (
        shift,
        factor,
        f"{told}, and their median is {shift + factor * median:.4g}, not {median:.4g}",
    )
