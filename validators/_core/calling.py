"""Calling a function as it is: `fn(rng, n)`, or as scipy, numpy and `random` write theirs."""

import inspect
import numbers
import random
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal

import numpy as np

from variatebench.validators._core.states import seeded_states
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.types import Function

# It is given the stream's `rng`, this call's seed and the number of draws, and takes what it needs.
Call = Callable[[np.random.Generator, int, int], Any]
Source = Literal["rng", "seed"]

_RNG_NAMES = ("rng", "random_state")
_COUNT_NAMES = ("n", "N", "size", "count", "num", "n_samples", "num_samples", "nsamples")
_LIKE_A_COUNT = re.compile(r"n_\w+|num_\w+|n?draws|samples|shape|length")
_TRIAL_SIZES = (16, 32)  # two, since one may be met by chance; in whole lanes
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
_NUMPY_WITHOUT_SIZE = ("permutation", "permuted")
_NUMPY_WITH_DIMENSIONS = ("rand", "randn")


def adapt(generator: "partial[Any]", may_call: bool = True) -> tuple[Call, Source]:
    """How to call `generator`, whose parameters are bound, and what it draws from.

    If its signature can be read in two ways, small calls decide, provided that we `may_call` it.
    """
    function = generator.func
    module = getattr(function, "__module__", None) or ""
    name = getattr(function, "__name__", "")
    owner = getattr(function, "__self__", None)
    if module.startswith("scipy.") and type(owner).__name__ == "RatioUniforms":
        return partial(_on_seeded_states, getattr(owner, "_rng", None), generator), "seed"
    if module.startswith("scipy.stats") and name == "resample":  # one draw a column
        return lambda rng, seed, n: generator(n, seed=rng).T, "rng"
    if module.startswith("scipy.") and name == "rvs" and "size" not in generator.keywords:
        return lambda rng, seed, n: _rvs(generator, rng, n), "rng"
    if module.startswith("scipy.stats") and name == "sample":
        return lambda rng, seed, n: generator(n, rng=rng), "rng"
    if _library_class(function) and parameter_names(function)[:1] in (["rng"], ["seed"]):
        return _by_signature(generator, may_call)  # a subclass's own method, of the same name
    if owner is None and (kind := _library_class(function)):
        return _unbound(generator, kind)
    if _library_class(function) or getattr(np.random, name, None) is function:
        return partial(_on_seeded_states, owner, partial(_library_draws, generator)), "seed"
    return _by_signature(generator, may_call)


def _rvs(rvs: Function, rng: np.random.Generator, n: int) -> Any:
    if n == 1:  # the multivariate laws would drop the first axis
        return rvs(size=2, random_state=rng)[:1]
    return rvs(size=n, random_state=rng)


def _library_class(function: Function) -> type | None:
    """The generator class of numpy or `random` that has `function` as a method."""
    name = getattr(function, "__name__", "")
    owner = getattr(function, "__self__", None)
    for kind in np.random.Generator, np.random.RandomState, random.Random:
        if hasattr(kind, name) and (isinstance(owner, kind) or getattr(kind, name) is function):
            return kind
    return None


def _unbound(method: "partial[Any]", kind: type) -> tuple[Call, Source]:
    def on(owner: object, n: int) -> Any:
        bound = method.func.__get__(owner)
        return _library_draws(partial(bound, *method.args, **method.keywords), n)

    if kind is np.random.Generator:
        return lambda rng, seed, n: on(rng, n), "rng"
    return lambda rng, seed, n: on(kind(seed), n), "seed"


def _library_draws(method: "partial[Any]", n: int) -> Any:
    name = method.func.__name__
    if name in _NUMPY_WITH_DIMENSIONS:
        return method(n)
    if name == "choices" and "k" not in method.keywords:
        return method(k=n)
    scalar = isinstance(getattr(method.func, "__self__", None), random.Random)
    if scalar or name in _NUMPY_WITHOUT_SIZE or "size" in method.keywords:
        return _repeated(method, n)
    return method(size=n)


def _repeated(draw_one: Callable[[], Any], n: int) -> Any:
    draws = [draw_one() for _ in range(n)]
    # Rows stay a list, since they may be of unequal lengths; so do integers beyond 64 bits.
    return np.array(draws) if isinstance(draws[0], float | np.number) else draws


def _on_seeded_states(
    owner: object, draw: Callable[[int], Any], rng: np.random.Generator, seed: int, n: int
) -> Any:
    with seeded_states(owner, seed):
        return draw(n)


def _parameters(generator: "partial[Any]") -> list[inspect.Parameter]:
    """A decorator's own, unless it passes on whatever it is given."""
    function = generator if generator.args or generator.keywords else generator.func  # for speed
    with suppress(TypeError, ValueError):
        own = list(inspect.signature(function, follow_wrapped=False).parameters.values())
        if sum(p.kind in _POSITIONAL for p in own) >= 2 or all(
            p.kind not in _VARIADIC for p in own
        ):
            return own
    return list(inspect.signature(function).parameters.values())


def _by_signature(generator: "partial[Any]", may_call: bool) -> tuple[Call, Source]:
    try:
        parameters = _parameters(generator)
    except (TypeError, ValueError):  # compiled code, or params that the call itself will refuse
        return lambda rng, seed, n: generator(rng, n), "rng"
    free = [p for p in parameters if p.name not in generator.keywords and p.kind not in _VARIADIC]
    names = [p.name for p in free]
    plain: tuple[Call, Source] = (lambda rng, seed, n: generator(rng, n)), "rng"
    if ["seed"] in (names[:1], parameter_names(generator.func)[:1]):
        plain = (lambda rng, seed, n: generator(seed, n)), "seed"
    if any(p.kind is p.VAR_POSITIONAL for p in parameters):
        return plain
    source = next((name for name in names if name in (*_RNG_NAMES, "seed")), None)
    needed = [p.name for p in free if p.default is p.empty and p.name not in (source, "size")]
    keywords = None
    if not needed and ("size" in names or not set(names) & set(_COUNT_NAMES)):
        keywords = _by_keywords(generator, source, sized="size" in names)
    if not _may_be_plain(free, source):
        if keywords is None:
            raise OutputError(_advice(generator, free, needed))
        return keywords
    if names[0] == source:
        # In fn(rng, scale=1, size=None) the second is no count; in fn(rng, m=9, size=3) it is.
        if keywords and "size" in names[2:] and may_call and _gives_n(keywords[0]):
            return keywords
    elif keywords is None:
        return partial(_advising, plain[0], _advice(generator, free, needed)), plain[1]
    elif source or isinstance(free[0].default, numbers.Number):  # as in fn(mu=0, sigma=1)
        return plain if may_call and _gives_n(plain[0], from_rng=True) else keywords
    return plain


def _may_be_plain(free: list[inspect.Parameter], source: str | None) -> bool:
    """Whether the first two parameters can be the source of randomness and the count."""
    if len(free) < 2 or free[1].kind not in _POSITIONAL:
        return False
    if free[0].name == source:
        return True
    if free[0].name in (*_COUNT_NAMES, "key") or free[1].name == source:
        return False
    return source is None or all(p.default is not p.empty for p in free[2:])


def _gives_n(call: Call, from_rng: bool = False) -> bool:
    rng = np.random.default_rng(0)
    before = rng.bit_generator.state
    with suppress(Exception), seeded_states(None, 0):
        if all(len(values_of(call(rng, 0, n))) == n for n in _TRIAL_SIZES):
            return not from_rng or rng.bit_generator.state != before
    return False


def _advising(call: Call, advice: str, rng: np.random.Generator, seed: int, n: int) -> Any:
    """A function that stumbles before it has drawn from `rng` may have wanted a number there."""
    before = rng.bit_generator.state
    try:
        return call(rng, seed, n)
    except TypeError as error:
        if rng.bit_generator.state != before:
            raise
        raise OutputError(f"{advice}. As it is, it raised TypeError: {error}") from error


def _by_keywords(generator: "partial[Any]", source: str | None, sized: bool) -> tuple[Call, Source]:
    kind: Source = "rng" if source in _RNG_NAMES else "seed"

    def draw(function: Function, n: int) -> Any:
        return function(size=n) if sized else _repeated(function, n)

    if source is None:
        return partial(_on_seeded_states, None, partial(draw, generator)), "seed"

    def call(rng: np.random.Generator, seed: int, n: int) -> Any:
        if kind == "seed" and not sized:  # one draw from each seed
            seeds = iter([seed, *rng.choice(2**31, n - 1, replace=False).tolist()])
            return _repeated(lambda: generator(seed=next(seeds)), n)
        return draw(partial(generator, **{source: rng if kind == "rng" else seed}), n)

    return call, kind


def _advice(generator: "partial[Any]", free: list[inspect.Parameter], needed: list[str]) -> str:
    """The wrapper to write, for a signature whose meaning would be a guess."""
    name = getattr(generator.func, "__name__", "")
    name = name if name.isidentifier() else "f"
    names = [p.name for p in free]
    said = f"the bench calls a generator as fn(rng, n), and this one takes ({', '.join(names)})"
    known = {"key": "jax.random.key(seed)", "seed": "seed", **dict.fromkeys(_RNG_NAMES, "rng")}
    known |= dict.fromkeys(_COUNT_NAMES, "n")
    if "key" in names:
        known["shape"] = "(n,)"
    missing = [parameter for parameter in needed if parameter not in known]
    counted = any(known.get(parameter) in ("n", "(n,)") for parameter in names)
    counts = missing if len(missing) == 1 else list(filter(_LIKE_A_COUNT.fullmatch, missing))
    otherwise = ""
    if counts and not counted:
        known[counts[0]] = "n"
        otherwise = f". If {counts[0]} is not the number of draws, give it a value in `params`"
    if missing := [parameter for parameter in missing if parameter not in known]:
        values = ", ".join(f"{parameter}=..." for parameter in missing)
        return (
            f"{said}. Give a value to {' and '.join(missing)} in `params`, or check "
            f"`functools.partial({name}, {values})`"
        )
    used = [p for p in free if p.name in known]
    arguments = [
        known[p.name] if p is free[i] and p.kind in _POSITIONAL else f"{p.name}={known[p.name]}"
        for i, p in enumerate(used)
    ]
    call = f"{name}({', '.join(arguments)})"
    if "key" in names or "seed" in names:
        return f"{said}. Check `lambda seed, n: {call}` instead{otherwise}"
    if set(names) & set(_RNG_NAMES):
        return f"{said}. Check `lambda rng, n: {call}` instead{otherwise}"
    return (
        f"{said}. Check a wrapper that seeds what it draws from, such as "
        f"`def seeded(seed, n): np.random.seed(seed); return {call}`. If it cannot be seeded, "
        f"check `lambda rng, n: {call}` with seeded=False{otherwise}"
    )


def parameter_names(function: Function) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return []


def gets_seed(function: Function, params: Any) -> bool:
    """Whether an integer seed reaches the user's code, in place of an `rng`."""
    try:
        return adapt(partial(function, **params), may_call=False)[1] == "seed"
    except OutputError:
        return False
