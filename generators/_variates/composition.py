"""Composition: choose a component, then draw from it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._arguments import probabilities, require
from variatebench.generators._claims import Distribution
from variatebench.generators._registry import register
from variatebench.generators._types import Array, Floats, Integers, RandomSource
from variatebench.generators._variates.inputs import sample, uniforms
from variatebench.generators._variates.normal import box_muller
from variatebench.generators._variates.tables import cumulative_of
from variatebench.generators._variates.theory import MixtureLaw


def _choose(rng: RandomSource, n: int, masses: Floats) -> Integers:
    return np.searchsorted(cumulative_of(masses), uniforms(rng, n), side="right")


def _mixture_claim(components: Sequence[Any], weights: Any) -> Distribution:
    laws = [
        stats.norm(part.keywords["mean"], part.keywords["sd"]) if callable(part) else part
        for part in components
    ]
    return Distribution(MixtureLaw(laws, weights))


@register(
    params={
        "odd_powers": {
            "components": [stats.powerlaw(k) for k in (1, 3, 5)],
            "weights": (1 / 3, 1 / 3, 1 / 3),
        },
        "narrow_spike": {
            "components": [
                partial(box_muller, mean=0.0, sd=1.0),
                partial(box_muller, mean=2.0, sd=0.001),
            ],
            "weights": (0.99, 0.01),
        },
    },
    claims=_mixture_claim,
)
def mixture(rng: RandomSource, n: int, components: Sequence[Any], weights: Any) -> Array:
    """Composition: a component by its weight, then a draw from that component.

    Each component is a scipy distribution, or a generator `fn(rng, n)` of numbers or vectors.
    """
    masses = probabilities("weights", weights)
    fits = isinstance(components, Sequence) and len(components) == masses.size
    require(fits, "components", components, f"be a list of {masses.size}, one for each weight")
    chosen = _choose(rng, n, masses)
    places = [np.flatnonzero(chosen == k) for k in range(masses.size)]
    parts = [sample(f"components[{k}]", components[k], rng, at.size) for k, at in enumerate(places)]
    shapes = [part.shape[1:] for part in parts]
    require(len(set(shapes)) == 1, "the components' shapes", shapes, "be the same")
    grouped = np.concatenate(parts)
    out = np.empty_like(grouped)
    out[np.concatenate(places)] = grouped
    return out
