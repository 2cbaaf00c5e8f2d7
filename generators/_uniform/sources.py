"""The uniform sources as generators. A call starts from `seed`, or else from a random state."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.generators._registry import register
from variatebench.generators._uniform.combined import CombinedLCG
from variatebench.generators._uniform.lcg import LCG, MCG128, Constants
from variatebench.generators._uniform.mrg import MRG32k3a
from variatebench.generators._uniform.stream import random_below
from variatebench.generators._variates.inputs import one_of, uniforms
from variatebench.validators import UniformSource
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Floats, RandomSource

_LECUYER_1988 = ((40014, 0, 2147483563), (40692, 0, 2147483399))
_WICHMANN_HILL = ((171, 0, 30269), (172, 0, 30307), (170, 0, 30323))
_BIT_GENERATORS = ("PCG64", "PCG64DXSM", "Philox", "SFC64", "MT19937")

_LATTICE = "successive values of a linear generator lie on a lattice, here one of only 2^{} points"
_SHORT_BITS = "modulo a power of two, the last k bits of the state repeat within 2^k steps"
_OVERLAP = "in a period of only 2^{}, the streams of two random states now and then overlap"
_NO_REPEATS = "the output is the whole state, so no value repeats within the period of 2^{}"


@register(
    claims=lambda: UniformSource(bits=48),
    known_weakness={
        "birthday_spacings": _LATTICE.format(48),
        "low_bits": _SHORT_BITS,
        "linear_complexity": _SHORT_BITS,
    },
)
def lcg48(rng: RandomSource, n: int, seed: int | None = None) -> Floats:
    """The linear congruential generator 25214903917 x + 11 modulo 2**48."""
    return uniforms(LCG.lcg48(rng if seed is None else seed), n)


@register(
    claims=lambda: UniformSource(bits=31),
    known_weakness={
        "birthday_spacings": _LATTICE.format(31),
        "collisions": _NO_REPEATS.format(31),
        "seed_independence": _OVERLAP.format(31),
        "chi_square": "long streams overlap in a period of 2^31, so that values count twice",
        "serial_correlation": "16807^1311 is -116 modulo m, so values 1,311 apart lie on 116 lines",
        "pairs": "pairs lie on 16,807 lines, which cannot fill the cells of a fine grid evenly",
    },
)
def minstd(rng: RandomSource, n: int, seed: int | None = None) -> Floats:
    """The multiplicative generator 16807 x modulo 2**31 - 1."""
    return uniforms(LCG.minstd(rng if seed is None else seed), n)


@register(
    claims=lambda: UniformSource(bits=38),  # the last two of the 40 never change
    known_weakness={
        "birthday_spacings": _LATTICE.format(38),
        "collisions": _NO_REPEATS.format(38),
        "low_bits": _SHORT_BITS,
        "linear_complexity": _SHORT_BITS,
        "seed_independence": _OVERLAP.format(38),
    },
)
def mcg40(rng: RandomSource, n: int, seed: int | None = None) -> Floats:
    """The multiplicative generator 5**17 x modulo 2**40, from an odd seed."""
    return uniforms(LCG.mcg40(rng if seed is None else seed), n)


@register(claims=lambda: UniformSource())
def mcg128(rng: RandomSource, n: int, seed: int | None = None) -> Floats:
    """The multiplicative generator 5**100109 x modulo 2**128, from an odd seed."""
    return uniforms(LCG.mcg128(rng if seed is None else seed), n)


def _sum_weakness(components: Sequence[Constants]) -> dict[str, str]:
    bits = round(math.log2(math.prod(m for _, _, m in components)))
    reason = f"the sum is one LCG modulo the product of the moduli, and {_LATTICE.format(bits)}"
    return {"birthday_spacings": reason}


@register(
    params={"lecuyer_1988": {}, "wichmann_hill": {"components": _WICHMANN_HILL}},
    claims=lambda components: UniformSource(bits=44 if components == _WICHMANN_HILL else None),
    known_weakness=_sum_weakness,
)
def combined_lcg(
    rng: RandomSource,
    n: int,
    components: Sequence[Constants] = _LECUYER_1988,
    seed: Sequence[int] | None = None,
) -> Floats:
    """The sum of several linear congruential generators, modulo 1.

    Each component is a triple (a, c, m), and `seed` holds one state for each.
    """
    triples = isinstance(components, Sequence) and all(np.shape(c) == (3,) for c in components)
    require(triples, "components", components, "be a list of triples (a, c, m)")
    seeds: Any = [rng] * len(components) if seed is None else seed
    require(np.shape(seeds) == (len(components),), "seed", seed, "hold one state a component")
    parts = [LCG(a, c, m, start) for (a, c, m), start in zip(components, seeds, strict=True)]
    return uniforms(CombinedLCG(parts), n)


@register(claims=lambda: UniformSource(bits=32))
def mrg32k3a(rng: RandomSource, n: int, seed: Sequence[int] | None = None) -> Floats:
    """L'Ecuyer's combination of two multiple recursive generators of order 3."""
    return uniforms(MRG32k3a(rng if seed is None else seed), n)


@register(params=[{"streams": 2}, {"streams": 16}], claims=lambda: UniformSource())
def leapfrog(
    rng: RandomSource,
    n: int,
    streams: int = 2,
    length: int = 10**15 + 1,
    constants: Constants = MCG128,
    seed: int | None = None,
) -> Floats:
    """Disjoint substreams of one congruential generator, a**length apart, taken in turn.

    Value i comes from substream i % streams, so that dependence between substreams shows at small
    lags. `constants` is (a, c, m). With m a power of two, keep `length` odd: substreams a large
    power of two apart differ only in their leading bits.
    """
    n, streams = integer("n", n, 0), integer("streams", streams, 1)
    require(np.shape(constants) == (3,), "constants", constants, "be a triple (a, c, m)")
    parts = LCG(*constants, rng if seed is None else seed).substreams(streams, length)
    rule = f"be at most streams * length = {streams * length}, or the substreams overlap"
    require(n <= streams * length, "n", n, rule)
    return np.column_stack([part.random(-(-n // streams)) for part in parts]).ravel()[:n]


@register(
    params=[{"bit_generator": name} for name in ("PCG64", "Philox", "SFC64", "MT19937")],
    claims=lambda: UniformSource(),
)
def numpy_uniform(
    rng: RandomSource, n: int, bit_generator: str = "PCG64", seed: int | None = None
) -> Floats:
    """One of numpy's bit generators, as a control."""
    kind = getattr(np.random, one_of("bit_generator", bit_generator, _BIT_GENERATORS))
    entropy = random_below(rng, 2**128) if seed is None else integer("seed", seed, 0)
    return uniforms(np.random.Generator(kind(entropy)), n)
