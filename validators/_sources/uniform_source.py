"""The claim that uniforms are fit to drive other methods."""

from scipy import stats

from variatebench.validators._scalars.distribution import Distribution


class UniformSource(Distribution):
    """`n` independent uniforms on [0, 1) that are fit to drive other methods, bit by bit."""

    def __init__(self, bits: int | None = None) -> None:
        super().__init__(stats.uniform(), bits=bits)
