"""The claim that a sampler draws from the posterior, and how the bench drives such a sampler."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._core.stream import Stream, call_sizes
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import real_array
from variatebench.validators._data.types import Array, Floats, Function
from variatebench.validators._mcmc.driven import DrivenStream

_WEIGHED = 15  # draws of each fit whose log-likelihood is asked: more add little but calls


@dataclass(frozen=True, eq=False)
class Fits:
    """Simulated data sets, and the sampler's draws for each."""

    truths: Array  # the θ that made each data set, (fits, ...)
    data: list[Any]
    draws: Array  # (fits, draws, ...)


@dataclass(frozen=True, eq=False)
class Calibration:
    """Along axis 1 of both arrays, the true θ comes first and then the sampler's draws."""

    parameters: Floats  # (fits, 1 + draws, coordinates)
    log_likelihoods: Floats | None  # (fits, 1 + some of the draws)
    data: list[Any]


class Posterior(Claim):
    """A sampler `fn(rng, y, n)` that returns `n` independent draws of θ from its posterior given y.

    `simulate(rng)` returns (θ, y): a number or an array from the prior, and data of any type from
    the likelihood. Each data set is fitted with `draws` draws, and uses up `draws + 1` of `-n`.
    `log_likelihood(θ, y)` takes one θ, and shows whether the sampler makes full use of the data.
    """

    def __init__(
        self, simulate: Function, *, draws: int = 63, log_likelihood: Function | None = None
    ) -> None:
        require(callable(simulate), "simulate", simulate, "be a function simulate(rng)")
        usable = log_likelihood is None or callable(log_likelihood)
        require(usable, "log_likelihood", log_likelihood, "be a function log_likelihood(θ, y)")
        self.simulate, self.log_likelihood = simulate, log_likelihood
        self.draws = integer("draws", draws, minimum=1)

    def describe(self) -> str:
        return f"the posterior of a simulated model, {self.draws:,} draws for each data set"

    def values_per_draw(self) -> float:
        return self.draws + 1

    def open_stream(self, generator: Function, params: Mapping[str, Any], seed: int) -> Stream:
        return _FitStream(self, generator, params, seed)

    @cached_property
    def parameter_shape(self) -> tuple[int, ...]:
        return _simulated(self.simulate, np.random.default_rng(0))[0].shape

    def name_column(self, column: int) -> str:
        index = ", ".join(map(str, np.unravel_index(column, self.parameter_shape or (1,))))
        return f"θ[{index}]" if self.parameter_shape else "θ"

    def observe(self, values: Any, context: Context) -> Observation:
        if not isinstance(values, Fits):
            raise OutputError("Posterior needs a sampler to call; for a chain, claim Stationary")
        truths, draws = values.truths, values.draws
        if not np.isfinite(truths).all():
            raise OutputError("simulate(rng) returned a θ that is not finite")
        if broken := np.flatnonzero(
            ~np.isfinite(draws).reshape(context.n, -1).all(axis=1)
        ).tolist():
            return Observation(
                impossible=f"The draws for {len(broken):,} of {context.n:,} data sets are not all "
                f"finite; the first was simulated from θ = {truths[broken[0]]}"
            )
        if draws.dtype.kind == "f":  # so that a constant is still equal to its rounded draws
            truths = truths.astype(draws.dtype)
        both = np.concatenate([truths[:, None], draws], axis=1)
        parameters = both.reshape(*both.shape[:2], -1).astype(float)
        return Observation(details=Calibration(parameters, self._weigh(both, values), values.data))

    def _weigh(self, both: Array, fits: Fits) -> Floats | None:
        if self.log_likelihood is None:
            return None
        # Evenly spaced draws, which are the least dependent if the sampler is a thinned chain.
        chosen = np.append(0, 1 + np.linspace(0, self.draws - 1, min(self.draws, _WEIGHED)))
        thetas = both[:, chosen.astype(int)].astype(np.result_type(fits.truths, fits.draws))
        rows = zip(thetas, fits.data, strict=True)
        values = np.array([[self.log_likelihood(t, y) for t in row] for row, y in rows], float)
        if values.size != len(both) * len(chosen):
            raise OutputError("log_likelihood(θ, y) must return one number: the sum over the data")
        values = values.reshape(len(both), -1)
        if np.isnan(values[:, 0]).any():
            raise OutputError("log_likelihood(θ, y) is NaN at a θ from which y was simulated")
        return np.where(np.isnan(values), -np.inf, values)


def _simulated(simulate: Function, rng: np.random.Generator) -> tuple[Array, Any]:
    pair = simulate(rng)
    if not (isinstance(pair, tuple | list) and len(pair) == 2):
        raise OutputError(f"simulate(rng) returned {type(pair).__name__}, not a pair (θ, y)")
    try:
        return real_array(pair[0]).copy(), pair[1]
    except OutputError:
        raise OutputError(
            f"simulate(rng) returned a {type(pair[0]).__name__} as θ; put all the parameters in "
            "one array of numbers"
        ) from None


class _FitStream(DrivenStream):
    """A draw is the sampler's answer to one data set that the bench has simulated."""

    def __init__(
        self, claim: Posterior, sampler: Function, params: Mapping[str, Any], seed: int
    ) -> None:
        super().__init__(sampler, params, seed)
        self._claim = claim

    def _fit(self, n: int) -> Fits:
        shape, count = self._claim.parameter_shape, self._claim.draws
        shapes = [(count, *shape)] if shape else [(count,), (count, 1)]
        truths, data, draws = [], [], []
        for _ in range(n):
            theta, y = _simulated(self._claim.simulate, self.inputs)
            if theta.shape != shape:
                raise OutputError(f"simulate(rng) gave θ the shapes {shape} and {theta.shape}")
            truths.append(theta)
            data.append(y)
            draws.append(real_array(self.call(y, count), *shapes).reshape(shapes[0]).copy())
        return Fits(np.array(truths), data, np.array(draws))

    def draw(self, n: int) -> Any:
        return self._fit(n).draws.reshape(n, -1)

    def batches(self, values: int, values_per_draw: float) -> Iterator[tuple[int, Any]]:
        size = values_per_draw * np.prod(self._claim.parameter_shape)
        for n in call_sizes(max(int(values / values_per_draw), 1), size):
            yield n, self._fit(n)
