"""Calling a function as it is: `fn(rng, n)`, or as scipy, numpy and `random` write theirs."""

import inspect
import numbers
import random
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from variatebench.validators._core.states import seeded_states
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.types import Function

# It is given the stream's `rng`, this call's seed and the number of draws, and takes what it needs.
Call = Callable[[np.random.Generator, int, int], Any]
Source = Literal["rng", "seed"]

_RNG_NAMES = ("rng", "random_state")
_COUNT_NAMES = ("n", "N", "size", "count", "num", "n_samples", "num_samples", "nsamples")
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
_NUMPY_WITHOUT_SIZE = ("permutation", "permuted")
_NUMPY_WITH_DIMENSIONS = ("rand", "randn")


def adapt(generator: "partial[Any]") -> tuple[Call, Source]:
    """How to call `generator`, whose parameters are bound, and what it draws from."""
    function = generator.func
    module = getattr(function, "__module__", None) or ""
    name = getattr(function, "__name__", "")
    owner = getattr(function, "__self__", None)
    if module.startswith("scipy.") and name == "rvs" and "size" not in generator.keywords:
        return lambda rng, seed, n: _rvs(generator, rng, n), "rng"
    if module.startswith("scipy.stats") and name == "sample":
        return lambda rng, seed, n: generator(n, rng=rng), "rng"
    if owner is None and (kind := _library_class(function)):
        return _unbound(generator, kind)
    if _library_class(function) or getattr(np.random, name, None) is function:
        return partial(_on_seeded_states, owner, partial(_library_draws, generator)), "seed"
    return _by_signature(generator)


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


def _by_signature(generator: "partial[Any]") -> tuple[Call, Source]:
    try:
        parameters = list(inspect.signature(generator).parameters.values())
    except (TypeError, ValueError):  # compiled code, or params that the call itself will refuse
        return lambda rng, seed, n: generator(rng, n), "rng"
    free = [p for p in parameters if p.name not in generator.keywords and p.kind not in _VARIADIC]
    names = [p.name for p in free]
    source = next((name for name in names if name in (*_RNG_NAMES, "seed")), None)
    kind: Source = "rng" if source in _RNG_NAMES else "seed"
    needed = [p.name for p in free if p.default is p.empty and p.name not in (source, "size")]
    positional = [p for p in free if p.kind in _POSITIONAL]
    any_number = any(p.kind is p.VAR_POSITIONAL for p in parameters)
    if any_number or (len(positional) >= 2 and _leads(positional, source)):
        if names[:1] == ["seed"]:
            return lambda rng, seed, n: generator(seed, n), "seed"
        return lambda rng, seed, n: generator(rng, n), "rng"
    if needed or ("size" not in names and set(names) & set(_COUNT_NAMES)):
        raise OutputError(_advice(generator, names, needed))

    def draw(function: Function, n: int) -> Any:
        return function(size=n) if "size" in names else _repeated(function, n)

    if source is None:
        return partial(_on_seeded_states, None, partial(draw, generator)), "seed"

    def call(rng: np.random.Generator, seed: int, n: int) -> Any:
        if kind == "seed" and "size" not in names:  # one draw from each seed
            seeds = iter([seed, *rng.choice(2**31, n - 1, replace=False).tolist()])
            return _repeated(lambda: generator(seed=next(seeds)), n)
        return draw(partial(generator, **{source: rng if kind == "rng" else seed}), n)

    return call, kind


def _leads(positional: list[inspect.Parameter], source: str | None) -> bool:
    """Whether the first two parameters can be the source of randomness and the count."""
    first, second = positional[:2]
    if first.name == source:
        # In fn(rng, scale=1, size=None) the second is no count; in fn(rng, n, size=3) it is.
        return second.name in _COUNT_NAMES or all(p.name != "size" for p in positional[2:])
    if first.name in (*_COUNT_NAMES, "key") or isinstance(first.default, numbers.Number):
        return False
    return source is None or second.name not in (source, "size")


def _advice(generator: "partial[Any]", names: list[str], needed: list[str]) -> str:
    """The wrapper to write, for a signature whose meaning would be a guess."""
    name = getattr(generator.func, "__name__", "")
    name = name if name.isidentifier() else "f"
    said = f"the bench calls a generator as fn(rng, n), and this one takes ({', '.join(names)})"
    known = {"key": "jax.random.key(seed)", "seed": "seed", **dict.fromkeys(_RNG_NAMES, "rng")}
    known |= dict.fromkeys(_COUNT_NAMES, "n")
    if "key" in names:
        known["shape"] = "(n,)"
    if missing := [parameter for parameter in needed if parameter not in known]:
        return f"{said}. Give a value to {' and '.join(missing)} in `params`, or wrap it"
    used = [parameter for parameter in names if parameter in known]
    arguments = [known[p] if names[i] == p else f"{p}={known[p]}" for i, p in enumerate(used)]
    call = f"{name}({', '.join(arguments)})"
    if "key" in used or "seed" in used:
        return f"{said}. Check `lambda seed, n: {call}` instead"
    if set(used) & set(_RNG_NAMES):
        return f"{said}. Check `lambda rng, n: {call}` instead"
    return (
        f"{said}. Check a wrapper that seeds what it draws from, such as "
        f"`def seeded(seed, n): np.random.seed(seed); return {call}`. If it cannot be seeded, "
        f"check `lambda rng, n: {call}` with seeded=False"
    )


def gets_seed(function: Function, params: Any) -> bool:
    """Whether an integer seed reaches the user's code, in place of an `rng`."""
    try:
        return adapt(partial(function, **params))[1] == "seed"
    except OutputError:
        return False
