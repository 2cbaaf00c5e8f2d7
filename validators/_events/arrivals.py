"""The counts of a Poisson process."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from variatebench.validators._battery.joint.base import judge_normals, tally_normals
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._events.poisson_process import Arrivals, PoissonProcess, count_uniforms
from variatebench.validators._statistics.cells import coarsen
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    MIN_VALUES,
    Family,
    conclude,
    poisson,
    worst,
)

_WINDOWS = 256


@register_validator
class ArrivalCounts(Validator[PoissonProcess]):
    """Arrivals in all, in 8 and 256 windows of equal intensity, and the law of a path's count.

    Guarantee: exact Poisson tails for the windows; the counts of single paths are tested through
    their normal scores. Blind to the spacing of arrivals, which the tests of fit see.
    """

    name = "arrival_counts"
    claims = (PoissonProcess,)
    headline_weight = 1.5

    def tally(self, sample: Sample[PoissonProcess]) -> Tally | None:
        arrivals: Arrivals | None = sample.observation.details
        if arrivals is None:
            return None
        counts = arrivals.events.counts
        u = count_uniforms(counts, sample.claim.expected_count, sample.noise)
        tally = {
            "paths": len(counts),
            "windows": np.bincount((arrivals.shares * _WINDOWS).astype(int), minlength=_WINDOWS),
            "normals": tally_normals(special.ndtri(u.clip(1e-16, 1 - 1e-16))[:, None]),
            "blur": [sample.observation.blur],
        }
        return {**tally, "shown": arrivals.events.first_paths(3)} if sample.first_of_case else tally

    def judge(self, claim: PoissonProcess, tally: Tally) -> Finding:
        paths, blur = tally["paths"], max(tally["blur"])
        due, total = paths * claim.expected_count, int(tally["windows"].sum())
        if due < MIN_VALUES:
            return Finding.too_few(paths, int(MIN_VALUES / claim.expected_count) + 1, "paths")

        def in_windows(windows: int) -> Family:
            counts = coarsen(tally["windows"], windows)

            def describe(i: int) -> str:
                start, end = claim.arrival_law.near_quantile(np.array([i, i + 1]) / windows)
                return (
                    f"From t = {round(start, 6):.3g} to {end:.3g} the mean count is "
                    f"{counts[i] / paths:.5g}, not {claim.expected_count / windows:.5g}"
                )

            allowed = blur * windows / claim.expected_count * (windows > 1)
            return worst(poisson(counts, due / windows, allowed), describe)

        families = [in_windows(windows) for windows in (1, 8, _WINDOWS)]
        families += judge_normals(tally["normals"], 0, lambda _: "a path's count")[1:]
        off = total / due - 1
        bound = abs(off) + BOUND_Z / np.sqrt(due)
        return conclude(
            families,
            f"The mean count is within {bound:.2%} of {claim.expected_count:.6g}",
            effect=off,
            signals={"count": off * np.sqrt(due)} if due > 1000 else {},
        )

    def exhibits(self, claim: PoissonProcess, tally: Tally) -> Sequence[Exhibit]:
        times = np.linspace(0, claim.horizon, 65)
        shares = claim.intensity.cdf(times)
        due = claim.expected_count * shares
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
