"""Quantiles far out in a tail, where scipy's `ppf` and `isf` often give up or lose their digits."""

from typing import Any

import numpy as np

from variatebench.generators._variates.inputs import method_of, offers
from variatebench.generators._variates.solver import invert
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.scipy_laws import is_discrete, is_integer

_FAR = 1e-4  # above this level, even an `isf` that is ppf(1 - q) keeps twelve digits
_MISS = 1e-12  # of its level, by which a quantile may be off: with more, draws would tie


def quantiles(law: Any, levels: Floats, *, upper: bool) -> Floats:
    """The points with these masses below them, or above them if `upper`.

    Far out, the law's own answer is checked against its CDF, and solved for where it is wrong.
    """
    names = ("isf", "sf") if upper else ("ppf", "cdf")
    quantile = method_of("law", law, names[0], checked=False)
    far = levels < _FAR
    if not (far.any() and offers(law, names[1])):
        return np.asarray(method_of("law", law, names[0])(levels))
    mass, x = method_of("law", law, names[1]), np.full(levels.size, np.nan)
    asked = ~far if is_discrete(law) else np.full(levels.size, True)
    with np.errstate(all="ignore"):
        x[asked] = quantile(levels[asked])
    wrong = ~np.isfinite(x)
    doubted = far & ~wrong
    wrong[doubted] = np.abs(mass(x[doubted]) - levels[doubted]) > _MISS * levels[doubted]
    if wrong.any():
        # Seen from its far end, either tail is a CDF. Scaled up, it fills the solver's table.
        sign, whole = -1 if upper else 1, is_integer(law)
        top = min(2 * levels[wrong].max(), 1)

        def tail(y: Floats) -> Floats:
            return np.asarray(np.minimum(mass(np.floor(sign * y) if whole else sign * y) / top, 1))

        u = levels[wrong] / top
        found = sign * invert(tail, u, -np.inf, np.inf, 0.0 if is_discrete(law) else _MISS)
        # In the upper tail, the search ends on the last double before an atom.
        x[wrong] = np.nextafter(found, np.inf) + 0.0 if upper and is_discrete(law) else found
    return x
