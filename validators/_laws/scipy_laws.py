"""What can be known about a scipy distribution of either API, and repairs to its CDF."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.validators._data.types import Floats

_LARGE_SHAPE = 1e5
_LARGE_VARIANCE = 1e10


def _family(law: Any) -> Any:
    """The classic API's distribution object behind `law`, or None."""
    family = getattr(law, "dist", law)
    return family if isinstance(family, stats.rv_continuous | stats.rv_discrete) else None


def _bases(law: Any) -> set[str]:
    return {c.__name__ for c in type(law).__mro__ if c.__module__.startswith("scipy.")}


def is_continuous(law: Any) -> bool:
    """Whether `law` surely has no atoms. A user's subclass of `rv_continuous` may have some."""
    family = _family(law)
    if isinstance(family, stats.rv_continuous):
        return type(family).__module__.startswith("scipy.")
    return "ContinuousDistribution" in _bases(law)


def is_discrete(law: Any) -> bool:
    return isinstance(_family(law), stats.rv_discrete) or "DiscreteDistribution" in _bases(law)


def is_integer(law: Any) -> bool:
    if not is_discrete(law):
        return False
    points = np.append(getattr(_family(law), "xk", 0), parameters(law).get("loc", 0))
    return bool((points % 1 == 0).all())


def parameter_names(family: Any) -> list[str]:
    """The arguments of a classic distribution such as `stats.gamma`, in their order."""
    shapes = (family.shapes or "").replace(",", " ").split()
    return [*shapes, "loc", *(["scale"] if isinstance(family, stats.rv_continuous) else [])]


def parameters(law: Any) -> dict[str, Any]:
    """A frozen classic distribution's arguments by name; empty for anything else."""
    family = _family(law)
    if family is None or family is law:
        return {}
    return {**dict(zip(parameter_names(family), law.args, strict=False)), **law.kwds}


def describe(law: Any) -> str:
    family = _family(law)
    if family is not None:
        name = "discrete law" if hasattr(family, "xk") else family.name
        name = type(family).__name__.removesuffix("_gen") if name == "Distribution" else name
        spelled = (f"{key}={_spell(value)}" for key, value in parameters(law).items())
        return f"{name}({', '.join(spelled)})".removesuffix("()")
    text = " ".join(str(law).split())
    return type(law).__name__ if " at 0x" in text or len(text) > 100 else text


def _spell(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def repaired_cdf(law: Any) -> Callable[[Floats], Floats] | None:
    """A sound CDF for the laws whose own would blame a correct generator, else None.

    `gammainc` stops its series early beyond 4.5 standard deviations of a large shape, so that
    `poisson(1e12).sf` is a hundred times too small there. `zipf.cdf` sums term by term, and
    `binom.cdf` turns slow and noisy at a huge variance.
    """
    given, name = parameters(law), getattr(_family(law), "name", "")
    if not given:
        return None
    loc, scale = given.get("loc", 0), given.get("scale", 1)
    if name == "zipf":
        a = given["a"]
        return lambda x: 1 - special.zeta(a, np.maximum(x - loc, 0) + 1) / special.zeta(a)
    if name == "poisson" and given["mu"] > _LARGE_SHAPE:
        return lambda x: _gamma_tail(np.maximum(x - loc + 1, 1e-300), given["mu"], upper=True)
    if name == "binom" and given["n"] * given["p"] * (1 - given["p"]) > _LARGE_VARIANCE:
        return lambda x: _wide_binomial(x - loc, given["n"], given["p"])
    if name in ("gamma", "erlang", "chi2"):
        shape, scale = (given["df"] / 2, 2 * scale) if name == "chi2" else (given["a"], scale)
        if shape > _LARGE_SHAPE:
            return lambda x: _gamma_tail(shape, np.maximum((x - loc) / scale, 1e-300), upper=False)
    return None


def _wide_binomial(k: Floats, n: int, p: float) -> Floats:
    """Edgeworth's expansion; its error is below 1/variance."""
    deviation = np.sqrt(n * p * (1 - p))
    z = np.clip((k - n * p + 0.5) / deviation, -40, 40)
    skew = (1 - 2 * p) / deviation / 6 * (z**2 - 1) * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(special.ndtr(z) - skew)


def _gamma_tail(a: Any, x: Any, *, upper: bool) -> Floats:
    """Temme's uniform expansion of the incomplete gamma function; its error is O(a**-1.5)."""
    d = (x - a) / a
    near = np.abs(d) < 1e-2
    series = np.polynomial.polynomial.polyval(d, [2 * (-1) ** k / (k + 2) for k in range(9)])
    eta = np.where(near, d * np.sqrt(series), np.sign(d) * np.sqrt(2 * (d - np.log1p(d))))
    first = np.where(near, -1 / 3 + eta / 12 - 2 * eta**2 / 135, 1 / d - 1 / eta)
    rest = first * np.exp(-a * eta**2 / 2) / np.sqrt(2 * np.pi * a)
    sign = 1 if upper else -1
    return np.asarray(special.ndtr(-sign * eta * np.sqrt(a)) + sign * rest)
