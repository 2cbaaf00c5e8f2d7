"""The uniform sources as generators. A call starts from `seed`, or else from a random state."""

from variatebench.generators._claims import UniformSource
from variatebench.generators._registry import register
from variatebench.generators._types import Floats, RandomSource
from variatebench.generators._uniform.lcg import LCG
from variatebench.generators._variates.inputs import uniforms


@register(claims=lambda: UniformSource(bits=48))
def lcg48(rng: RandomSource, n: int, seed: int | None = None) -> Floats:
    """The linear congruential generator 25214903917 x + 11 modulo 2**48."""
    return uniforms(LCG.lcg48(rng if seed is None else seed), n)
