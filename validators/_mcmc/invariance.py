"""Nothing may drift while a kernel moves states that began on its target."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Table
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._mcmc.invariant import Invariant, Moves
from variatebench.validators._statistics.evidence import Family, binomial, conclude, worst
from variatebench.validators._statistics.paired import (
    PairedTest,
    quantities,
    standardised,
    tally_pairs,
)

_LEVELS = (0.01, 0.25, 0.75, 0.99)  # with the mean and the spread, these outline a shape
_FEW_VALUES = 12  # a coordinate with no more has the share of each value followed
_FEW_COORDINATES = 8  # of more, the shapes are left to the battery
_MOST_BIAS = 0.5  # standard deviations: a pass that leaves more possible says too little
_LOG_DENSITY = "the mean log density"
_DERIVED_WEIGHT = 0.6  # beside a moment's 1, in choosing what the message names
_PLAIN = 6  # standard errors, which chance does not reach in any number of calls
_MAX_ROWS = 12


def coordinate_names(size: int) -> list[str]:
    return ["x"] if size == 1 else [f"x[{i}]" for i in range(size)]


def _among(x: Floats, values: Floats) -> Array:
    return np.isin(x, np.append(values, values.astype(np.float32)))


def _tally_strays(claim: Invariant, moves: Moves) -> Tally:
    """The ensembles that take or give up an unusual value, in a coordinate that has few values."""
    both, examples = np.array([moves.start, moves.end]), []
    stray = np.zeros(both.shape[:2], bool)
    for i, name in enumerate(coordinate_names(both.shape[2])):
        if len(values := np.unique(claim.typical_states[:, i])) <= _FEW_VALUES:
            unusual = ~_among(both[..., i], values)
            examples += [f"{name} = {v:.10g}" for v in moves.end[unusual[1], i][:1]]
            stray |= unusual
    before, after = np.asarray(stray.reshape(2, -1, claim.group).any(axis=2))
    counts = np.array([before.sum(), after.sum(), (before != after).sum(), (before < after).sum()])
    return {"counts": counts, "examples": examples[:1]}


def _strays(claim: Invariant, tally: Tally) -> tuple[Family, str]:
    """A kernel that keeps its target enters any set as often as it leaves it, reversible or not."""
    starts, ends, changed, entered = tally["counts"]
    example = next(iter(tally["examples"]), "those that start seldom gives")
    seen = f"{ends:,} chains ended on values such as {example}, where {starts or 'none'} began"
    family = worst(
        binomial(entered, changed, 0.5), lambda: f"The kernel does not keep its target: {seen}"
    )
    unsure = ends and not (starts or claim.claim or claim.log_density)
    return family, f". But {seen}: give log_density to tell if they may" if unsure else ""


def _shares(claim: Invariant, start: Floats, end: Floats) -> dict[str, Floats]:
    """Indicators of single values, or of ranges that end at the target's quantiles."""
    shares: dict[str, Array] = {}
    for i, name in enumerate(coordinate_names(start.shape[1])):
        both, typical = np.array([start[:, i], end[:, i]]), claim.typical_states[:, i]
        if len(values := np.unique(typical)) <= _FEW_VALUES:
            shares |= {
                f"the share of states with {name} = {v:.10g}": _among(both, v) for v in values
            }
        else:
            for cut in np.quantile(typical, _LEVELS, method="lower"):
                digits = 4 + int(np.log10(1 + abs(cut) / np.ptp(values)))
                shares[f"the share of states with {name} ≤ {cut:.{digits}g}"] = both <= cut
    return {name: holds.astype(float) for name, holds in shares.items()}


def _tally(named: dict[str, Floats], group: int) -> Tally:
    levels = {name: values[0].sum() / group for name, values in named.items()}
    tally = {**tally_pairs(named, group), "levels": levels}
    sums = tally["sums"].items()
    tally["by_call"] = {name: [s[1] / np.sqrt(max(s[2], 1e-300))] for name, s in sums}
    return tally


def _change(tally: Tally, name: str) -> str:
    """How a quantity changed, on a scale that suits its kind."""
    n, total, squares = tally["sums"][name][:3]
    level, change, error = tally["levels"][name] / n, total / n, np.sqrt(squares) / n
    verb = "rises" if change > 0 else "falls"
    if name.startswith("the share"):
        return f"{name} {verb} from {100 * level:.4g}% to {100 * (level + change):.4g}%"
    if name.startswith("the spread") and level > 0:
        size = f"{100 * abs(change) / level:.3g}% ± {100 * error / level:.2g}%"
        return f"{name.replace('spread', 'variance', 1)} {verb} by {size}"
    unit = " standard deviations" if name.startswith("the mean") else ""
    return f"{name} {verb} by {abs(change):.3g} ± {error:.2g}{unit}"


def _listed(chosen: Array) -> str:
    names = np.array(coordinate_names(len(chosen)))[chosen]
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _steps(count: int) -> str:
    return "one step" if count == 1 else f"{count:,} steps"


@register_validator
class Invariance(Validator[Invariant]):
    """The paired test on each chain's start and end, and the share of chains that moved.

    It follows means, variances, correlations, the shares of some ranges, and the log density. The
    first three are also tested after one step, since a periodic kernel may be back where it began.
    Guarantee: for a reversible kernel, a bound that holds at every size; otherwise asymptotic.
    Assumes that `start` draws exactly from the target. It is inconclusive if a coordinate moves,
    but too little. Blind to mixing: a kernel that never leaves a mode keeps its target too.
    """

    name = "invariance"
    claims = (Invariant,)
    headline_weight = 4.0  # the battery on the end states sees only the symptoms

    def tally(self, sample: Sample[Invariant]) -> Tally | None:
        if sample.observation.details is None:
            return None
        claim, (moves, densities) = sample.claim, sample.observation.details
        names = coordinate_names(moves.start.shape[1])
        named = quantities(moves.start, moves.end, names)
        if len(names) <= _FEW_COORDINATES:
            named |= _shares(claim, moves.start, moves.end)
        if len(names) > 1:
            spreads = [named[f"the spread of {name}"] for name in names]
            named["the spread of all coordinates together"] = np.mean(spreads, axis=0)
        if densities is not None:
            named[_LOG_DENSITY] = standardised(*densities)
        after = {claim.steps: _tally(named, claim.group)}
        if claim.steps > 1:
            after[1] = _tally(quantities(moves.start, moves.first, names), claim.group)
        at_once = moves.first != moves.start
        in_all = moves.end != moves.start
        return {
            "after": after,
            "chains": len(in_all),
            "strays": _tally_strays(claim, moves),
            "moved": int(in_all.any(axis=1).sum()),
            "moved_at_once": int(at_once.any(axis=1).sum()),
            "changes": (at_once | in_all).sum(axis=0),
        }

    def judge(self, claim: Invariant, tally: Tally) -> Finding:
        chains, moved, changes = tally["chains"], tally["moved"], tally["changes"]
        metrics = {"moved": moved / chains, "moved_in_one_step": tally["moved_at_once"] / chains}
        if not changes.any():
            note = (
                f"The kernel never moved: all {chains:,} chains ended where they began, which "
                "keeps any target. It may reject every proposal, or return its input"
            )
            return Finding(status="inconclusive", note=note, metrics=metrics)
        tests = {
            steps: PairedTest(part, claim.reversible) for steps, part in tally["after"].items()
        }
        families = [_family(test, tally["after"][steps], steps) for steps, test in tests.items()]
        final = tests[claim.steps]
        strays, remark = _strays(claim, tally["strays"])
        share = f"{100 * moved / chains:.3g}% of {chains:,} chains ended away from their start"
        if claim.steps > 1:
            share += f", and {100 * metrics['moved_in_one_step']:.3g}% moved in the first step"
        if not changes.all():
            share += f", but never in {_listed(changes == 0)}"
        finding = conclude(
            [*families, strays],
            f"In {_steps(claim.steps)} from the target, none of {len(final.names)} quantities "
            f"drifts by {max(test.bound.max() for test in tests.values()):.2g} standard "
            f"deviations; {share}. This shows nothing about mixing{remark}",
            effect=float(np.abs(final.drift).max()),
            metrics=metrics,
        )
        # The first quantities are the mean of each coordinate, and then the spread of each.
        bounds = [np.where(t.varies, t.bias_bound, 0)[: 2 * len(changes)] for t in tests.values()]
        vague = (np.min(bounds, axis=0).reshape(2, -1) > _MOST_BIAS) & (changes > 0)
        if vague.any():
            which = _listed(vague[0]) if vague[0].any() else f"the spread of {_listed(vague[1])}"
            note = (
                f"The kernel moved too little for a wrong target to show in {which}: {share}. It "
                "needs more chains or steps, or moves that change more"
            )
            return replace(finding, status="inconclusive", note=note)
        return finding

    def exhibits(self, claim: Invariant, tally: Tally) -> Sequence[Exhibit]:
        test = PairedTest(tally["after"][claim.steps], claim.reversible)
        rows = tuple(
            (test.names[i], float(test.drift[i]), float(test.error[i]), float(test.renewed[i]))
            for i in np.argsort(-np.abs(test.t), kind="stable")[:_MAX_ROWS]
        )
        caption = (
            "Drifts are in standard deviations of the quantity, the clearest first. Renewed is one "
            "minus the correlation of start and end."
        )
        columns = ("quantity", "drift", "standard error", "renewed")
        return (Table(f"Drift in {_steps(claim.steps)}", columns, rows, caption),)


def _family(test: PairedTest, tally: Tally, steps: int) -> Family:
    """Shares and the log density follow the moments, so they are named only if much clearer."""
    derived = ("the share", _LOG_DENSITY)
    plainness = np.array([_DERIVED_WEIGHT if n.startswith(derived) else 1 for n in test.names])
    name = test.names[int(np.argmax(np.abs(test.t) * plainness))]
    told = f"The kernel does not keep its target: in {_steps(steps)}, {_change(tally, name)}"
    if max(tally["by_call"][name]) > _PLAIN and min(tally["by_call"][name]) < -_PLAIN:
        told = (
            f"The chains of one call move together, as if they shared a random number: {name} "
            "rises in some calls and falls in others"
        )
    return test.family(lambda _: told)
