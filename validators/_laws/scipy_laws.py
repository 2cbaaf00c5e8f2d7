"""What can be known about a scipy distribution of either API, and repairs to its CDF."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.validators._data.types import Floats

# From these sizes on, scipy's functions are worse than the expansions below.
_LARGE_SHAPE = 1e5
_LARGE_VARIANCE = 1e10
_FAR = 2**48  # beyond it, the CDF's arithmetic in doubles starts to lose single integers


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
    if "Mixture" in _bases(law):
        return all(map(is_continuous, law.components))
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


def _identify(law: Any) -> tuple[type, dict[str, Any]]:
    """The class of scipy's own family that `law` is of, in either API, and its arguments."""
    bases = _bases(law)
    if "ShiftedScaledDistribution" in bases and np.all(law.scale > 0):
        kind, inner = _identify(getattr(law, "_dist", None))
        loc = law.loc + law.scale * inner.get("loc", 0)
        return kind, {**inner, "loc": loc, "scale": law.scale * inner.get("scale", 1)}
    if type(law) is getattr(stats, "Binomial", None):
        return type(stats.binom), {"n": law.n, "p": law.p}
    # `make_distribution` borrows the methods of a classic family.
    formulas = (getattr(law, f"_{name}_formula", None) for name in ("pdf", "pmf"))
    for family in (_family(getattr(formula, "__self__", None)) for formula in formulas):
        if family is not None and "CustomDistribution" in bases:
            shapes = (family.shapes or "").replace(",", " ").split()
            return type(family), {name: getattr(law, name) for name in shapes}
    return type(_family(law)), parameters(law)


def repaired_cdf(law: Any) -> Callable[[Floats], Floats] | None:
    """A sound CDF for the laws whose own is wrong or too slow, else None.

    `gammainc` stops its series early beyond 4.5 standard deviations of a large shape, so that
    `poisson(1e12).sf` is a hundred times too small there. `zipf.cdf` sums term by term,
    `binom.cdf` turns slow and noisy at a huge variance, and `randint`'s width overflows int64.
    """
    kind, given = _identify(law)
    if not given:
        return None
    loc, scale = given.get("loc", 0), given.get("scale", 1)
    if kind is type(stats.randint) and (size := int(given["high"]) - int(given["low"])) >= 2**63:
        return lambda x: (x - loc - float(given["low"]) + 1) / float(size)
    if kind is type(stats.zipf):
        a = given["a"]
        return lambda x: 1 - special.zeta(a, np.maximum(x - loc, 0) + 1) / special.zeta(a)
    if kind is type(stats.poisson) and given["mu"] > _LARGE_SHAPE:
        return lambda x: _gamma_tail(np.maximum(x - loc + 1, 1e-300), given["mu"], upper=True)
    if kind is type(stats.binom) and given["n"] * given["p"] * (1 - given["p"]) > _LARGE_VARIANCE:
        return lambda x: _wide_binomial(x - loc, given["n"], given["p"])
    if kind in (type(stats.gamma), type(stats.erlang), type(stats.chi2)):
        shape, scale = (given["df"] / 2, 2 * scale) if "df" in given else (given["a"], scale)
        if shape > _LARGE_SHAPE:
            return lambda x: _gamma_tail(shape, np.maximum((x - loc) / scale, 1e-300), upper=False)
    return None


def lean_cdf(law: Any) -> Callable[[Floats], Floats] | None:
    """The very numbers of `law.cdf`, if `law` is one of scipy's own, frozen.

    Most of a short call goes into checking the parameters again. This asks `_cdf` alone, the
    method that scipy documents for subclasses to define.
    """
    family, given = _family(law), parameters(law)
    if family is None or family is law or not all(map(np.isscalar, given.values())):
        return None
    untouched = all(
        type(part).__module__.startswith("scipy.") and "cdf" not in vars(part)
        for part in (law, family)
    )
    if not untouched or type(family).cdf not in (stats.rv_continuous.cdf, stats.rv_discrete.cdf):
        return None
    loc, scale = given.pop("loc", 0), given.pop("scale", 1)
    shapes = [given[name] for name in parameter_names(family) if name in given]
    holds_start = is_discrete(law) and np.isfinite(law.a)

    def cdf(x: Floats) -> Floats:
        z = np.asarray((x - loc) / scale, dtype=float)
        result = np.where(np.isnan(z), z, z >= law.b)
        inside = (z >= law.a if holds_start else z > law.a) & (z < law.b)
        if (z := z[inside]).size:
            result[inside] = family._cdf(z, *(np.full(z.size, shape) for shape in shapes))
        return result

    return cdf


def recentred(law: Any) -> tuple[int, Any]:
    """An integer law that lies where doubles skip integers, as an origin and the law from there."""
    given = parameters(law)
    if not (given and is_integer(law)) or any(np.ndim(value) for value in given.values()):
        return 0, law
    origin, shapes = int(given.get("loc", 0)), {k: v for k, v in given.items() if k != "loc"}
    if type(law.dist) is type(stats.randint) and len(shapes) == 2:
        low, high = int(shapes["low"]), int(shapes["high"])
        if abs(low + origin) > high - low:
            origin, shapes = origin + low, {"low": 0, "high": high - low}
    return (origin, law.dist(**shapes)) if abs(origin) > _FAR else (0, law)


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
