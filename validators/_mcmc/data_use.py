"""A posterior must follow the data. The prior itself has perfect ranks, so those cannot show it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Floats
from variatebench.validators._mcmc.posterior import Posterior
from variatebench.validators._mcmc.ranks import (
    Ranks,
    parameter_ranks,
    spread_ranks,
    tally_ranks,
    tally_succession,
    with_dependence,
    with_enough,
)
from variatebench.validators._statistics.evidence import (
    BOUND_RISK,
    BOUND_Z,
    Evidence,
    Family,
    conclude,
    worst,
    z_of,
)

_SUMMARIES = ("the mean", "the spread", "the first value", "the last value")
_MAX_PARTS = 4  # of data that come as a tuple or a dictionary


def _summaries(data: list[Any]) -> dict[str, Floats]:
    """Some numbers from each data set, by name; none from what is not an array of numbers."""
    first, parts = data[0], {"y": data}
    if isinstance(first, Mapping):
        keys = [key for key in first if all(key in y for y in data)][:_MAX_PARTS]
        parts = {f"y[{key!r}]": [y[key] for y in data] for key in keys}
    elif isinstance(first, tuple):
        count = min(*map(len, data), _MAX_PARTS)
        parts = {f"y[{i}]": [y[i] for y in data] for i in range(count)}
    named = {}
    for name, part in parts.items():
        try:
            arrays = [np.asarray(y, dtype=float).ravel() for y in part]
        except (TypeError, ValueError):
            continue
        if len({len(y) for y in arrays}) > 1:
            named[f"the length of {name}"] = np.array([len(y) for y in arrays], float)
            columns = np.hstack([_summarise(y[None]) for y in arrays])
        else:
            columns = _summarise(np.array(arrays))
        if all(len(y) == 1 for y in arrays):
            named[name] = columns[0]
        else:
            named |= {f"{what} of {name}": c for what, c in zip(_SUMMARIES, columns, strict=True)}
    return named


def _summarise(rows: Floats) -> Floats:
    if not rows.size:
        return np.zeros((len(_SUMMARIES), len(rows)))
    return np.nan_to_num([rows.mean(axis=1), rows.std(axis=1), rows[:, 0], rows[:, -1]])


@register_validator
class DataUse(Validator[Posterior]):
    """The ranks of the log-likelihood must be uniform, and those of θ must not depend on the data.

    Guarantee: exact for the log-likelihood, and a bound that holds at every size for the rest.
    Without a log-likelihood it sees only what a few summaries of numeric data show, and it is
    inconclusive if the draws of some parameter do not follow the data at all.
    """

    name = "data_use"
    claims = (Posterior,)

    def tally(self, sample: Sample[Posterior]) -> Tally | None:
        fits = sample.observation.details
        if fits is None:
            return None
        # If the data are ignored, the truth is no nearer to its own draws than to another fit's.
        truths, draws = fits.parameters[:, :1], fits.parameters[:, 1:]
        own, other = (np.abs(d - truths).mean(axis=1) for d in (draws, np.roll(draws, 1, axis=0)))
        nearer = np.sign(other - own)
        tally: Tally = {
            "n": len(truths),
            "nearer": nearer.sum(axis=0),
            "compared": np.abs(nearer).sum(axis=0),
            "succession": sample.shared(tally_succession),
            "trends": {},
        }
        ranks = sample.shared(parameter_ranks) - 0.5
        for name, summary in _summaries(fits.data).items():
            weights = (stats.rankdata(summary) - 0.5) / len(summary) - 0.5
            tally["trends"][name] = np.append(weights @ ranks, weights @ weights)
        if fits.log_likelihoods is not None:
            tally["fit"] = tally_ranks(spread_ranks(fits.log_likelihoods, sample.noise)[:, None])
        return tally

    def judge(self, claim: Posterior, tally: Tally) -> Finding:
        n, size = tally["n"], len(tally["nearer"])
        follows = tally["nearer"] > z_of(BOUND_RISK / size) * np.sqrt(tally["compared"])
        idle = np.flatnonzero(~follows & (tally["compared"] > 0))  # a constant has nothing to learn
        fit = Ranks(tally["fit"]) if "fit" in tally else None
        settled = fit or (follows.any() and not idle.size)
        families, ruled_out = [], []
        if fit:
            told = _misfit(fit, follows.any())
            families += [worst(test, lambda *_: told) for test in (fit.location, fit.shape)]
            ruled_out.append(
                f"the CDF of the log-likelihood's ranks is within {fit.bound:.2g} of uniform"
            )
        if trends := {name: sums for name, sums in tally["trends"].items() if sums[-1] > 0}:
            family, bound = _trends(claim, trends, follows, n)
            families.append(family)
            ruled_out.append(f"no rank has a correlation of {bound:.2g} with a summary of the data")
        if not families and settled:
            return Finding.skipped("The data are not numbers, so it needs log_likelihood")
        finding = Finding()
        if families:
            finding = conclude(families, f"Over {n:,} data sets, {', and '.join(ruled_out)}")
            finding = with_dependence(finding, claim, tally["succession"], fit)
        if not settled:
            which = f" of {claim.name_column(idle[0])}" if idle.size else ""
            which += f" and {idle.size - 1} more" if idle.size > 1 else ""
            note = (
                f"The draws{which} do not seem to follow the data, which either say little about "
                "them or are ignored. Give log_likelihood to tell which, or leave out of θ what "
                "the data cannot inform"
            )
            finding = replace(finding, status="inconclusive", note=note)
        return with_enough(finding, claim, n)

    def exhibits(self, claim: Posterior, tally: Tally) -> Sequence[Exhibit]:
        return [Ranks(tally["fit"]).plot(0, "the log-likelihood")] if "fit" in tally else ()


def _misfit(fit: Ranks, follows: bool) -> str:
    seen = (
        f"the true θ fits the data better than the median draw in {fit.above_median(0):.1%} of the "
        "data sets, not 50%"
    )
    if fit.location.z[0] < BOUND_Z:
        return f"The draws' log-likelihood has the wrong law: {fit.coverage(0)}"
    if fit.mean[0] < 0:
        return f"The draws fit the data too well, as if these counted more than once: {seen}"
    if follows:
        return f"The draws fit the data too poorly, as if part of the data were ignored: {seen}"
    return f"The data are ignored: {seen}"


def _trends(
    claim: Posterior, trends: dict[str, Floats], follows: Any, n: int
) -> tuple[Family, float]:
    """Given the data, Σ weight × rank is a sum of uniforms, whose tails a normal's bound."""
    names, sums = list(trends), np.array(list(trends.values()))
    z = sums[:, :-1] / np.sqrt(sums[:, -1:] / 12)

    def describe(summary: int, i: int) -> str:
        name, side = claim.name_column(i), "low" if z[summary, i] > 0 else "high"
        seen = f"lies too {side} when {names[summary]} is high"
        if follows[i]:
            return f"The data are used wrongly or in part: the posterior of {name} {seen}"
        return f"The data are ignored: the posterior of {name} does not follow them, and {seen}"

    evidence = Evidence(np.minimum(2 * np.exp(-(z**2) / 2), 1), np.abs(z))
    return worst(evidence, describe), float((np.abs(z).max() + BOUND_Z) / np.sqrt(n))
