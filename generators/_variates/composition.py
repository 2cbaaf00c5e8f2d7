"""Composition: choose a component, then draw from it."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.closed_form import exponential
from variatebench.generators._variates.envelope import best_bound, refuse_negative, rejection
from variatebench.generators._variates.inputs import (
    edges_of,
    evaluate,
    near_one,
    one_of,
    sample,
    uniforms,
)
from variatebench.generators._variates.normal import box_muller
from variatebench.generators._variates.quadrature import integrals
from variatebench.generators._variates.tables import cumulative_of
from variatebench.generators._variates.theory import FormulaLaw, mixture_law
from variatebench.validators import Claim, Density, Distribution
from variatebench.validators._data.arguments import array, probabilities, require
from variatebench.validators._data.types import Array, Floats, Function, Integers, RandomSource

_POOR_RATE = 0.01  # of acceptance; a stratum below it is halved
_DUST = 2.0**-60  # a share of the mass that no uniform selects
_DEEPEST = 60


def choose(rng: RandomSource, n: int, masses: Floats) -> Integers:
    return np.searchsorted(cumulative_of(masses), uniforms(rng, n), side="right")


def _mixture_claim(components: Sequence[Any], weights: Any) -> Distribution:
    laws = [
        stats.norm(part.keywords["mean"], part.keywords["sd"]) if callable(part) else part
        for part in components
    ]
    return Distribution(mixture_law(laws, weights))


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
    chosen = choose(rng, n, masses)
    places = [np.flatnonzero(chosen == k) for k in range(masses.size)]
    parts = [sample(f"components[{k}]", components[k], rng, at.size) for k, at in enumerate(places)]
    shapes = [part.shape[1:] for part in parts]
    require(len(set(shapes)) == 1, "the components' shapes", shapes, "be the same")
    grouped = np.concatenate(parts)
    out = np.empty_like(grouped)
    out[np.concatenate(places)] = grouped
    return out


@register(
    params=[
        {"rates": (1, 5), "weights": (0.4, 0.6)},
        {"rates": (0.001, 1, 1000), "weights": (0.01, 0.49, 0.5)},
    ],
    claims=lambda rates, weights: Distribution(
        mixture_law([stats.expon(scale=1 / rate) for rate in rates], weights)
    ),
)
def hyperexponential(rng: RandomSource, n: int, rates: Any, weights: Any) -> Floats:
    """Composition: a rate by its weight, then an exponential with that rate."""
    masses, speeds = probabilities("weights", weights), array("rates", rates, 1)
    require(speeds.size == masses.size, "rates", rates, f"hold {masses.size}, one for each weight")
    require(speeds.min() > 0, "rates", rates, "be positive")
    chosen = choose(rng, n, masses)
    return exponential(rng, n) / speeds[chosen]


@register(
    params={
        "vertical": {"direction": "vertical"},
        "horizontal": {"direction": "horizontal"},
        "horizontal_with_a_gap": {
            "edges": (0, 1, 1.5, 4, 4.01),
            "heights": (0.3, 0, 0.2, 20),
            "direction": "horizontal",
        },
    },
    claims=lambda edges, heights: Distribution(
        stats.rv_histogram((np.array(heights), np.array(edges)), density=True)
    ),
)
def splitting(
    rng: RandomSource,
    n: int,
    edges: Any = (-1, 0, 2),
    heights: Any = (0.2, 0.4),
    direction: Literal["vertical", "horizontal"] = "vertical",
) -> Floats:
    """A step density cut into columns (vertical) or layers (horizontal), each of them uniform.

    The density is proportional to heights[i] between edges[i] and edges[i + 1].
    """
    points, levels = edges_of(edges), array("heights", heights, 1)
    starts, widths = points[:-1], np.diff(points)
    require(levels.size == widths.size, "heights", heights, f"hold {widths.size}, one a step")
    require(levels.min() >= 0 < levels.max(), "heights", heights, "be 0 or more, and not all 0")
    levels = near_one(levels)[0]  # so that no area leaves the range of doubles
    if one_of("direction", direction, ("vertical", "horizontal")) == "vertical":
        column = choose(rng, n, levels * widths)
        return starts[column] + widths[column] * uniforms(rng, n)
    # With the columns side by side from tallest to shortest, layer k spans the first k + 1.
    order = np.argsort(-levels, kind="stable")
    spans = np.concatenate([[0], np.cumsum(widths[order])])
    layer = choose(rng, n, -np.diff(levels[order], append=0) * spans[1:])
    along = spans[layer + 1] * uniforms(rng, n)
    column = np.searchsorted(spans, along, side="right") - 1
    return np.asarray(starts[order][column] + (along - spans[column]))


def _ramp_then_level(x: Floats) -> Floats:
    return np.asarray(2 / 3 * np.minimum(x, 1))


def _steep_decay(x: Floats) -> Floats:
    return np.asarray(1 / (x * x))


def _spiked_decay(x: Floats) -> Floats:
    return np.asarray(np.exp(-x) + 0.5 * ((x > 700) & (x < 702)))


def _strata_claim(density: Function, edges: Any) -> Claim:
    """The catalogue's own densities are integrated by hand."""
    primitives: dict[Function, Function] = {
        _ramp_then_level: lambda x: np.where(x < 1, x * x / 2, x - 1 / 2),
        _steep_decay: lambda x: -1 / x,
        _spiked_decay: lambda x: np.clip(x - 700, 0, 2) / 2 - np.expm1(-x),
    }
    if density not in primitives:
        return Density(density, (edges[0], edges[-1]))
    area = primitives[density]
    first, last = area(edges[0]), area(edges[-1])
    cdf = FormulaLaw(lambda x: (area(x) - first) / (last - first), edges[0], edges[-1])
    return Distribution(cdf)


@register(
    params={
        "ramp_then_level": {},
        "uneven_strata": {"density": _steep_decay, "edges": (1, 2, 5, 20, 100)},
        "narrow_spike": {"density": _spiked_decay, "edges": (0, 1, 2000)},
    },
    claims=_strata_claim,
)
def stratified_density(
    rng: RandomSource, n: int, density: Function = _ramp_then_level, edges: Any = (0, 1, 2)
) -> Array:
    """Composition by strata: a stratum by its mass, then a draw from the density within it.

    `density` is bounded, and need not be normalised. The strata lie between the `edges`; their
    masses come from quadrature, and draws within them from rejection. The default density is
    2x/3 on (0, 1] and 2/3 on (1, 2).

    A feature of the density is found if it spans a thousandth of its stratum. The edges are the
    break points: put one on each side of anything narrower.
    """
    points = edges_of(edges)
    grid = np.linspace(points[:-1], points[1:], 257, axis=1)[:, 1:-1].ravel()
    refuse_negative("density", grid, evaluate("density", density, grid))
    masses = integrals("density", density, points)
    require(masses.sum() > 0, "the integral of density", masses.sum(), "be positive")
    strata = [
        piece
        for ends, mass in zip(itertools.pairwise(points.tolist()), masses, strict=True)
        for piece in _well_filled(density, ends, mass, _DUST * masses.sum())
    ]
    parts = [partial(rejection, density=density, proposal=ends) for ends, _ in strata]
    kept = np.array([mass for _, mass in strata])
    return mixture(rng, n, parts, kept / kept.sum())


def _well_filled(
    density: Function, ends: tuple[float, float], mass: float, dust: float, depth: int = 0
) -> Iterator[tuple[tuple[float, float], float]]:
    """The stratum and its mass, in pieces on which rejection from the uniform law is quick."""
    if mass <= dust:
        return
    if mass >= _POOR_RATE * best_bound(density, ends) or depth == _DEEPEST:
        yield ends, mass
        return
    cuts = np.linspace(*ends, 3)
    halves = zip(
        itertools.pairwise(cuts.tolist()), integrals("density", density, cuts), strict=True
    )
    for half, share in halves:
        yield from _well_filled(density, half, share, dust, depth + 1)
