"""The counts of a Poisson process."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from variatebench.generators._claims import PoissonProcess
from variatebench.generators._claims.poisson import Arrivals, count_uniforms
from variatebench.validators._base import Finding, Tally, Validator, register_validator
from variatebench.validators._cells import coarsen
from variatebench.validators._evidence import (
    MIN_VALUES,
    SURE,
    Family,
    conclude,
    poisson,
    worst,
)
from variatebench.validators._exhibits import Exhibit, Plot, series
from variatebench.validators._joint.base import judge_normals, tally_normals
from variatebench.validators._sample import Sample

_WINDOWS = 256


@register_validator
class ArrivalCounts(Validator):
    """Arrivals in all, in 8 and 256 windows of equal intensity, and the law of a path's count.

    Guarantee: exact Poisson tails for the windows; the counts of single paths are tested through
    their normal scores. Blind to the spacing of arrivals, which the tests of fit see.
    """

    name = "arrival_counts"
    claims = (PoissonProcess,)
    telling = 1.5

    def tally(self, sample: Sample) -> Tally | None:
        arrivals: Arrivals | None = sample.observation.details
        if arrivals is None:
            return None
        counts = arrivals.events.counts
        u = count_uniforms(counts, sample.claim._expected, sample.noise)
        tally = {
            "paths": len(counts),
            "windows": np.bincount((arrivals.shares * _WINDOWS).astype(int), minlength=_WINDOWS),
            "normals": tally_normals(special.ndtri(u.clip(1e-16, 1 - 1e-16))[:, None]),
            "blur": [sample.observation.blur],
        }
        return {**tally, "shown": arrivals.events.first_paths(3)} if sample._opens_case else tally

    def judge(self, claim: Any, tally: Tally) -> Finding:
        paths, blur = tally["paths"], max(tally["blur"])
        due, total = paths * claim._expected, int(tally["windows"].sum())
        if due < MIN_VALUES:
            return Finding.too_few(paths, int(MIN_VALUES / claim._expected) + 1, "paths")

        def in_windows(windows: int) -> Family:
            counts = coarsen(tally["windows"], windows)

            def describe(i: int) -> str:
                start, end = claim._arrival.law.near_quantile(np.array([i, i + 1]) / windows)
                return (
                    f"From t = {round(start, 6):.3g} to {end:.3g} the mean count is "
                    f"{counts[i] / paths:.5g}, not {claim._expected / windows:.5g}"
                )

            allowed = blur * windows / claim._expected * (windows > 1)
            return worst(poisson(counts, due / windows, allowed), describe)

        families = [in_windows(windows) for windows in (1, 8, _WINDOWS)]
        families += judge_normals(tally["normals"], 0, lambda _: "a path's count")[1:]
        off = total / due - 1
        bound = abs(off) + SURE / np.sqrt(due)
        return conclude(
            families,
            f"The mean count is within {bound:.2%} of {claim._expected:.6g}",
            effect=off,
            signals={"count": off * np.sqrt(due)} if due > 1000 else {},
        )

    def exhibits(self, claim: Any, tally: Tally) -> Sequence[Exhibit]:
        times = np.linspace(0, claim.horizon, 65)
        shares = claim._intensity.cdf(times)
        due = claim._expected * shares
        mean = np.append(0, np.cumsum(tally["windows"])) / tally["paths"]
        reach = 1.96 * np.sqrt(due)
        layers = [
            series("band", "± 1.96 sd", times, low=np.maximum(due - reach, 0), high=due + reach),
            series("reference", "cumulative intensity", times, due),
            series(
                "points",
                "mean count",
                times[::4],
                np.interp(shares[::4], np.linspace(0, 1, len(mean)), mean),
            ),
        ]
        for path in tally.get("shown", ()):
            at = np.concatenate([[0], path[:: len(path) // 100 + 1], [claim.horizon]])
            layers.append(series("steps", "", at, np.searchsorted(path, at, side="right")))
        return (Plot("Counts against the cumulative intensity", "t", "N(t)", tuple(layers)),)
