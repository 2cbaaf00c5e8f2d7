"""What a variate method takes in: uniforms, and the user's own laws, samplers and functions."""

import inspect
import math
import random
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from variatebench.validators import UsageError
from variatebench.validators._data.arguments import array, finite, integer, require
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.types import Array, Floats, Function, RandomSource

T = TypeVar("T")

_HALF_STEP = 2.0**-54

# Each function of a law, as scipy's two APIs name it.
_SPELLINGS = {"ppf": "icdf", "isf": "iccdf", "sf": "ccdf"}


def uniforms(rng: RandomSource, n: int, *shape: int) -> Floats:
    """Uniforms on [0, 1) of shape (n, *shape), filled row by row."""
    shape = (integer("n", n, 0), *shape)
    return np.asarray(uniform_source(rng).random(math.prod(shape)), dtype=float).reshape(shape)


def uniform_source(rng: RandomSource) -> RandomSource:
    scalar_only = isinstance(rng, random.Random | type) or id(rng) == id(random)
    usable = callable(getattr(rng, "random", None)) and not scalar_only
    require(usable, "rng", rng, "have a method random(size), as a numpy Generator does")
    return rng


def draw_count(rng: np.random.Generator, n: int, method: str = "standard_normal") -> int:
    """`n`, checked together with the `rng` of a generator that needs more than uniforms."""
    usable = hasattr(rng, method) and not isinstance(rng, type)
    require(usable, "rng", rng, "be a numpy Generator, such as np.random.default_rng(1)")
    return integer("n", n, 0)


def open_uniforms(rng: RandomSource, n: int, *shape: int) -> Floats:
    """Uniforms on (0, 1): a zero, whose logarithm or quantile is infinite, moves half a step up."""
    return np.maximum(uniforms(rng, n, *shape), _HALF_STEP)


def offers(law: object, method: str) -> bool:
    return hasattr(law, method) or hasattr(law, _SPELLINGS.get(method, method))


def method_of(name: str, law: object, method: str, *, checked: bool = True) -> Function:
    """A method of a law of either scipy API, asked for by its classic name."""
    rule = f"be a scipy distribution, or an object with a method {method}"
    require(offers(law, method), name, law, rule)
    found = getattr(law, method, None) or getattr(law, _SPELLINGS[method])

    def asked(x: Any) -> Array:
        result = np.asarray(found(x), dtype=float)
        if checked and np.isnan(result).any():
            where = np.broadcast_to(x, result.shape)[np.isnan(result)][0]
            raise UsageError(
                f"{name} must have valid parameters, but its {method} is NaN at {where:.6g}"
            )
        return result

    return asked


def is_generator(source: object) -> bool:
    """An unfrozen scipy distribution can be called too, but is a law."""
    return callable(source) and not any(offers(source, name) for name in ("ppf", "cdf", "rvs"))


def sample(name: str, source: Any, rng: RandomSource, n: int, *, vectors: bool = True) -> Array:
    """n draws from a generator `source(rng, n)`, or from a law: by inversion, if it has a `ppf`."""
    n = integer("n", n, 0)
    if offers(source, "ppf"):
        return np.asarray(method_of(name, source, "ppf")(open_uniforms(rng, n)))
    if offers(source, "rvs"):
        # scipy needs a Generator, which any source can seed, and drops the axis of a single draw.
        own = np.random.default_rng((uniforms(rng, 6) * 2**24).astype(np.int64))
        values = np.asarray(source.rvs(size=max(n, 2), random_state=own))[:n]
    else:
        rule = "be a scipy distribution or a function of (rng, n)"
        require(callable(source), name, source, rule)
        values = np.asarray(values_of(source(uniform_source(rng), n)))
    shape = values.shape[:1] if vectors else values.shape
    require(shape == (n,), f"the shape of {name}(rng, {n})", values.shape, f"be ({n},)")
    return values


def evaluate(name: str, function: Function, *points: Array) -> Floats:
    """A user's function at each point: on whole arrays if it can, else number by number."""
    require(callable(function), name, function, "be a function")
    if isinstance(function, np.ufunc):  # it would take a spare coordinate for its output array
        require(function.nin == len(points), name, function, f"take {len(points)} arguments")
    try:
        result = function(*points)
    except (TypeError, ValueError, AttributeError):
        _check_arguments(name, function, len(points))
        result = None
    if result is None or np.shape(result) != points[0].shape:
        result = [function(*point) for point in zip(*(p.tolist() for p in points), strict=True)]
    rule = "return one number for each point"
    require(np.shape(result) == points[0].shape, name, function, rule)
    values = np.asarray(result, dtype=float)
    refuse_where(np.isnan(values), f"{name} must be a number", values, *points)
    return values


def _check_arguments(name: str, function: Function, count: int) -> None:
    try:
        signature = inspect.signature(function)
    except ValueError:  # some built-in functions have none
        return
    try:
        signature.bind(*range(count))
    except TypeError:
        raise UsageError(
            f"{name} must take {count} argument{'s' * (count > 1)}, one for each coordinate, "
            f"but takes {signature}"
        ) from None


def refuse_where(wrong: Array, rule: str, values: Array, *points: Array) -> None:
    """Name the first point at which a function's value breaks a rule."""
    if wrong.any():
        i = wrong.argmax()
        place = ", ".join(f"{coordinate[i]:.6g}" for coordinate in points)
        raise UsageError(f"{rule}, but is {values[i]:.6g} at x = {place}")


def near_one(x: Floats) -> tuple[Floats, int]:
    """x as y 2^k with the largest |y| near 1, so that squares stay in range. Nothing is rounded."""
    exponent = int(np.frexp(np.abs(x).max())[1])
    return np.ldexp(x, -exponent), exponent


def one_of(name: str, value: Any, options: tuple[T, ...]) -> T:
    listed = ", ".join(map(repr, options[:-1]))
    require(value in options, name, value, f"be {listed} or {options[-1]!r}")
    return options[options.index(value)]


def interval(low: Any, high: Any, *, bounded: bool = True) -> tuple[float, float]:
    for name, end in (("low", low), ("high", high)):
        number = isinstance(end, int | float | np.integer | np.floating) and not math.isnan(end)
        rule = "be a finite number" if bounded else "be a number"
        require(number and not (bounded and math.isinf(end)), name, end, rule)
    require(high > low, "high", high, f"be above low = {low}")
    if bounded:
        finite("high - low", float(high) - float(low))
    return float(low), float(high)


def edges_of(edges: Any) -> Floats:
    points = array("edges", edges, 1)
    holds = points.size > 1 and (np.diff(points) > 0).all()
    require(holds, "edges", edges, "be two or more increasing numbers")
    return points


@dataclass(frozen=True, eq=False)
class Box:
    """The product of the intervals from low[i] to high[i]."""

    low: Floats
    high: Floats

    @classmethod
    def between(cls, low: Any, high: Any) -> "Box":
        """From two corners; a single number stands for every coordinate."""
        lows = array("low", [low] if np.isscalar(low) else low, 1)
        highs = array("high", [high] if np.isscalar(high) else high, 1)
        fits = lows.size == highs.size or 1 in (lows.size, highs.size)
        require(fits, "high", high, f"have {lows.size} coordinates, as low does")
        require((highs > lows).all(), "high", high, f"be above low = {np.asarray(low).tolist()}")
        with np.errstate(over="ignore"):
            finite("high - low", (highs - lows).max())
        return cls(*np.broadcast_arrays(lows, highs))

    @property
    def volume(self) -> float:
        with np.errstate(over="ignore"):
            volume = float(np.prod(self.high - self.low))
        require(0 < volume < np.inf, "the box's volume", volume, "be within the range of doubles")
        return volume

    def points(self, rng: RandomSource, n: int) -> Floats:
        """n uniform points, one a row."""
        return self.low + (self.high - self.low) * uniforms(rng, n, self.low.size)
