"""Acceptance-rejection in several dimensions."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.acceptance import accept_reject, check_bound
from variatebench.generators._variates.counted import ArrayDraws
from variatebench.generators._variates.inputs import evaluate, open_uniforms, refuse_where
from variatebench.generators._variates.joint import Joint
from variatebench.validators import AcceptanceRate, Claim, Mapped, MultivariateNormal, UniformCube
from variatebench.validators._data.arguments import positive, require
from variatebench.validators._data.types import Array, Floats, Function, RandomSource

_PILOT = 2**14
_STARTS, _TRIES = 8, 64
_MOST_ROUNDS = 1000
_PATIENCE = 12  # the climb ends after so many rounds that gained next to nothing
_MARGIN = 1 + 1e-5  # for what the climb leaves of a peak
_HOPELESS = 1e7  # times the mean ratio, which is the proposals that one draw would take
_STRIP = (0, 3), stats.expon(scale=2)


def _tilted_wedge(x: Floats, y: Floats) -> Floats:
    return np.asarray(x * np.exp(-y) * (x < y))


def _bell(x: Floats, y: Floats) -> Floats:
    return np.asarray(np.exp(-(x * x + y * y) / 2))


def _claims(density: Function, proposal: Any, bound: float | None) -> list[Claim]:
    if density is _bell and bound:
        return [MultivariateNormal((0, 0), np.eye(2)), AcceptanceRate(2 * np.pi / bound)]
    known = density is _tilted_wedge and proposal is _STRIP and not bound
    require(known, "density", density, "come with a claim of your own")

    # Y is Gamma(3) up to 3, and X/Y has the CDF r². The ratio 6 x exp(-y/2) peaks at (2, 2).
    def uniforms(points: Floats) -> Floats:
        x, y = points.T
        reach = np.minimum(y, 3)
        beyond = 4.5 * (np.exp(-reach) - np.exp(-y))
        return np.column_stack([(stats.gamma.cdf(reach, 3) + beyond) / mass, (x / reach) ** 2])

    mass = stats.gamma.cdf(3, 3) + 4.5 * np.exp(-3)
    return [
        Mapped(uniforms, UniformCube(2), "Y, then X given Y"),
        AcceptanceRate(mass / (12 / np.e * _MARGIN)),
    ]


@register(
    params={
        "wedge": {"density": _tilted_wedge, "proposal": _STRIP},
        "law_of_vectors": {
            "density": _bell,
            "proposal": stats.multivariate_normal((0, 0), ((1.5, 0.3), (0.3, 1.5))),
            "bound": 10,
        },
    },
    claims=_claims,
)
def joint_rejection(
    rng: RandomSource, n: int, density: Function, proposal: Any, bound: float | None = None
) -> ArrayDraws:
    """Rejection in several dimensions, under a given bound or the best one found.

    `density(x1, ..., xd)` need not be normalised. `proposal` lists a law or an interval
    (low, high) for each coordinate, or is one of scipy's laws of vectors. A bound that is too low
    is refused with the place, whether the search finds it beforehand or a candidate meets it.
    """
    law = Joint.of("proposal", proposal)
    place, peak = joint_peak(density, law)
    limit = peak if bound is None else positive("bound", bound)
    check_bound(limit, peak / _MARGIN, place)

    def attempt(size: int) -> tuple[Array, Array]:
        x = law.points(rng, size)
        ratios = _ratios(density, law, x)
        check_bound(limit, ratios.max(), x[ratios.argmax()])
        return x, open_uniforms(rng, size) * limit < ratios

    return accept_reject(n, attempt)


def joint_peak(density: Function, law: Joint) -> tuple[Floats, float]:
    """Climb from the best of many proposals, by random steps of every size.

    The search has a seed of its own, so that the bound is the same on each call.
    """
    rng = np.random.default_rng(0)
    pilot = law.points(rng, _PILOT)
    ratios = _ratios(density, law, pilot)
    require(ratios.max() > 0, "the largest density under the proposal", 0, "be positive")
    typical = ratios.mean()
    spread, best = stats.iqr(pilot, axis=0), np.argsort(ratios)[-_STARTS:]
    x, heights, rows = pilot[best], ratios[best], np.arange(_STARTS)
    record = []
    for _ in range(_MOST_ROUNDS):
        steps = rng.standard_normal((_STARTS, _TRIES, x.shape[1]))
        steps[:, ::2] *= (
            rng.random(steps[:, ::2].shape) < 1 / x.shape[1]
        )  # these can slide along a face
        tried = x[:, None] + spread * steps * 10 ** rng.uniform(-7, 0, (_STARTS, _TRIES, 1))
        tried[:, 0] = x
        ratios = _ratios(density, law, tried.reshape(-1, x.shape[1])).reshape(_STARTS, _TRIES)
        x, heights = tried[rows, ratios.argmax(axis=1)], ratios.max(axis=1)
        record.append(heights)
        if len(record) > _PATIENCE and (heights < record[-1 - _PATIENCE] * (1 + 1e-7)).all():
            break
    place, peak = x[heights.argmax()], float(heights.max() * _MARGIN)
    far_out = ((place < pilot.min(axis=0) - spread) | (place > pilot.max(axis=0) + spread)).any()
    refuse_where(
        np.array([far_out and peak > _HOPELESS * typical]),
        "the proposal's tails are too light: density over proposal must be bounded",
        np.array([peak]),
        *place[:, None],
    )
    return place, peak


def _ratios(density: Function, law: Joint, x: Floats) -> Floats:
    """The density is asked only where the proposal has mass."""
    with np.errstate(all="ignore"):
        ratios = law.density(x)
        inside = ratios > 0
        heights = evaluate("density", density, *x[inside].T)
        ratios[inside] = heights / ratios[inside]
    negative = heights < -1e-12 * heights.max(initial=0)
    refuse_where(negative, "density must not be negative", heights, *x[inside].T)
    refuse_where(~np.isfinite(ratios), "density over proposal must be bounded", ratios, *x.T)
    return ratios
