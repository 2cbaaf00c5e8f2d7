"""What the tests of one chain share: averages along it are compared with their claimed values."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._mcmc.exploration import MIN_EFFECTIVE, Exploration, tally_exploration
from variatebench.validators._mcmc.long_run import Averages, tally_averages
from variatebench.validators._mcmc.margins import Margin, Units
from variatebench.validators._mcmc.stationary import Stationary
from variatebench.validators._statistics.evidence import (
    BOUND_RISK,
    MIN_VALUES,
    Evidence,
    conclude,
    worst,
)
from variatebench.validators._structures.categorical import Categorical

_UNEXPLAINED = 1e-3  # an excused difference with a p-value this small is still no pass
_SUSPECT = 0.05  # a p-value that could confirm a suspicion
# A slow drift that is too faint to show in the autocovariances still widens the true error. With
# this factor, one that holds a twentieth of the variance keeps to the budget in 1,000 draws.
_FAINT_DRIFT = 1.25
_DISAGREEING = 25  # chains whose averages scatter five times as far as their errors say
_VAGUE = 0.5  # deviations of one draw: an error this large rules out too little
# No path rules out a drift that is slower than it is long, so fresh chains must have the last word.
_LEAST_P = 1e-12
_ONE_CHAIN = (
    "This rests on one chain, and a correct one is as far off if it drifts too slowly for its "
    "length to show. Several chains settle it: a fault shows alike in all"
)
_DOMINATED = (
    "A few stretches of the chain outweigh the rest, so little is ruled out. If it starts far "
    "from the law, give a burn-in; if not, run it longer"
)


@dataclass(frozen=True, eq=False)
class Expected:
    """What a claim says of terms with mean zero. Each field broadcasts to (margins, terms)."""

    variance: Any  # of one term
    below: Any  # how far the average of a correct chain may fall short, apart from chance
    above: Any
    tested: Any
    correlation_time: Any = 0.0  # the least that is assumed


@dataclass(frozen=True, eq=False)
class Comparison:
    """The averages of the terms, with their errors and bounds, all (margins, terms)."""

    mean: Floats
    error: Floats
    bound: Floats
    tested: Array
    exploration: Exploration


class ChainValidator(Validator[Stationary]):
    """A subclass says which terms are averaged, what is expected of them, and how that reads."""

    claims = (Stationary,)
    untestable: str  # why it is skipped, if no term can be tested

    def terms(self, claim: Stationary, margin: Margin) -> Floats | None:
        """A row for each quantity, with mean zero if the claim holds; None if there are none."""
        raise NotImplementedError

    def expected(
        self, claim: Stationary, tally: Tally, averages: Averages, seen: Exploration
    ) -> Expected:
        raise NotImplementedError

    def problem(self, claim: Stationary, found: Comparison, margin: int, term: int) -> str:
        raise NotImplementedError

    def ruled_out(self, claim: Stationary, found: Comparison) -> str:
        raise NotImplementedError

    def tally(self, sample: Sample[Stationary]) -> Tally | None:
        margins = sample.observation.details
        if margins is None:
            return None
        if not margins:
            return {"short": [sample.draws]}
        rows = [row for m in margins if (row := self.terms(sample.claim, m)) is not None]
        if not rows:
            return None
        return {
            "averages": tally_averages(np.concatenate(rows) if len(rows) > 1 else rows[0]),
            "exploration": sample.shared(tally_exploration),
            "slack": [sample.observation.slack],
            "rounding": [max(margin.rounding for margin in margins)],
        }

    def judge(self, claim: Stationary, tally: Tally) -> Finding:
        if "averages" not in tally:
            after = f" after the burn-in of {claim.burn_in:,}" if claim.burn_in else ""
            return _inconclusive(
                f"Too little data: a chain needs at least {MIN_VALUES} draws{after}, and this "
                f"one has {tally['short'][0]:,} in all"
            )
        averages, seen = Averages(tally["averages"]), Exploration(claim, tally["exploration"])
        metrics = {"effective_sample_size": float(seen.bulk_size.min())}
        if obstacle := _obstacle(averages, seen):
            return replace(_inconclusive(obstacle), metrics=metrics)
        expected = self.expected(claim, tally, averages, seen)
        found = _compare(averages, seen, expected)
        if not found.tested.any():
            return Finding.skipped(self.untestable)
        used = np.argwhere(found.tested)

        def test(difference: Floats) -> Finding:
            p, z = averages.evidence((difference / found.error).ravel())
            evidence = Evidence(p[found.tested.ravel()], z[found.tested.ravel()])
            family = worst(evidence, lambda i: self.problem(claim, found, *used[i]))
            ruled_out = f"{self.ruled_out(claim, found)}; {_worth(seen)}"
            return conclude(
                [family],
                ruled_out,
                p_value=np.clip(family.p * family.count, _LEAST_P, 1),
                metrics=metrics,
                critical_value=None,
                advice=_ONE_CHAIN if seen.chains == 1 else "",
                provisional=True,  # a few chains may all drift alike, or miss one mode
            )

        late = averages.late_mean.reshape(found.mean.shape)
        excess = [_outside(mean, expected) for mean in (found.mean, late)]
        finding = test(np.minimum(*excess) / _FAINT_DRIFT)
        # The same without the excuses, but still allowing for rounding and tolerance.
        strict = self.expected(claim, tally, averages, seen.without_excuses())
        plain = test(_outside(found.mean, strict))
        # A few chains with offsets of their own may all lie to one side, and are all too narrow.
        if seen.scatter and (plain.p_value or 0) < _SUSPECT:
            note = f"{plain.problem}. But the {_disagree(seen.scatter)}"
            return replace(_inconclusive(note), metrics=metrics)
        if (plain.p_value or 0) < _UNEXPLAINED:
            note = f"{plain.problem}. {_excuse(claim, seen)}"
            return replace(finding, status="inconclusive", note=note)
        if (found.error > _VAGUE * np.sqrt(expected.variance))[found.tested].any():
            return replace(finding, status="inconclusive", note=_DOMINATED)
        return finding

    def comparison(self, claim: Stationary, tally: Tally) -> Comparison:
        averages, seen = Averages(tally["averages"]), Exploration(claim, tally["exploration"])
        return _compare(averages, seen, self.expected(claim, tally, averages, seen))


def _compare(averages: Averages, seen: Exploration, expected: Expected) -> Comparison:
    """A chain that has seen too little of a skewed term understates its variance: use the law's."""
    mean, variance, time, df = (
        part.reshape(len(seen.units), -1)
        for part in (averages.mean, averages.variance, averages.correlation_time, averages.df)
    )
    time = np.maximum(time, expected.correlation_time)
    error = np.sqrt(time * np.maximum(variance, expected.variance) / averages.n).clip(1e-300)
    bound = np.abs(mean) - special.stdtrit(np.maximum(df, 1), BOUND_RISK / 2) * error
    return Comparison(mean, error, bound, np.broadcast_to(expected.tested, mean.shape), seen)


def _outside(mean: Floats, expected: Expected) -> Floats:
    return np.asarray(np.maximum(mean - expected.above, -mean - expected.below).clip(0))


def _inconclusive(note: str) -> Finding:
    return Finding(status="inconclusive", note=note)


def of(units: Units) -> str:
    return f" of {units.name}" if units.name else ""


def place(claim: Stationary, units: Units, side: str, level: float) -> str:
    """The values on one `side` of a level of a margin's law, in the user's terms."""
    inner = claim.claim.tested_claim
    if isinstance(inner, Categorical):
        at, last = int(np.searchsorted(inner.probabilities.cumsum(), level)), len(inner.labels) - 1
        ends = {"up to": (0, at), "above": (at + 1, last), "around": (at, at)}[side]
        first, final = (inner.labels.name(min(i, last)) for i in ends)
        joint = "and" if ends[1] - ends[0] == 1 else "to"
        return f"the label {first}" if first == final else f"the labels {first} {joint} {final}"
    if not units.name:
        return f"values {side} {inner.locate(level)}"
    return (
        f"values of {units.name} {side} {units.mean + units.deviation * special.ndtri(level):.4g}"
    )


def _obstacle(averages: Averages, seen: Exploration) -> str:
    """Why the chains cannot be judged at all; empty if they can."""
    slowest = int(np.argmin(seen.size))
    size, length = seen.size[slowest] / seen.chains, seen.n // seen.chains
    if size < MIN_EFFECTIVE:
        return (
            f"Too slow a chain to judge: {length:,} draws{of(seen.units[slowest])} have an "
            f"effective sample size of about {size:.0f}, and it needs {MIN_EFFECTIVE}. Run it at "
            f"least {np.ceil(2 * MIN_EFFECTIVE / size):.0f} times as long, or check its kernel "
            "with Invariant"
        )
    if seen.copies:
        return "Different seeds gave the same chain: the generator may ignore its rng or seed"
    if averages.disagreement.max() > _DISAGREEING:
        return f"The {_disagree(averages.disagreement.max())}"
    return ""


def _disagree(disagreement: float) -> str:
    return (
        f"chains of different seeds disagree by {disagreement**0.5:,.1f} times their own errors, "
        "as if each were stuck in one part of the law, so their effective sample size is too "
        "small to judge. Check the kernel with Invariant"
    )


def _excuse(claim: Stationary, seen: Exploration) -> str:
    advice = "Run it longer, or check its kernel with Invariant"
    for units, level in zip(seen.units, seen.other_mode, strict=True):
        if not np.isnan(level):
            return (
                f"But it hardly visits {place(claim, units, 'around', level)}, and a correct chain "
                f"may be stuck in one mode, with too small an effective sample size. {advice}"
            )
    return (
        "But a correct chain may be as far off if it is sticky, drifts slowly or needs a burn-in: "
        f"{_worth(seen)}, with stays of up to {seen.longest_stay.max():,.0f}. {advice}"
    )


def _worth(seen: Exploration) -> str:
    least = "at least " if len(seen.units) > 1 else ""
    bulk, spread = (float(f"{size.min():.2g}") for size in (seen.bulk_size, seen.spread_size))
    slower = f" ({spread:,.0f} for the spread)" if spread < bulk / 2 else ""
    return f"the effective sample size is {least}{bulk:,.0f}{slower} of {seen.n:,} draws"
