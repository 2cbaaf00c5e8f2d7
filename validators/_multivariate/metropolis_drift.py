"""Draws of a joint density must stay as they are, in law, under a Metropolis kernel for it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, Table, series
from variatebench.validators._data.types import Floats
from variatebench.validators._multivariate.crossings import crossing_families, tally_crossings
from variatebench.validators._multivariate.joint_density import JointDensity, hint_on_counts
from variatebench.validators._multivariate.metropolis import Metropolis
from variatebench.validators._statistics.evidence import MIN_VALUES, Evidence, Family, worst
from variatebench.validators._statistics.paired import (
    PairedTest,
    quantities,
    standardised,
    tally_pairs,
)
from variatebench.validators._statistics.shares import conclude_plainly

_PILOT_SHARE, _MIN_PILOT, _MAX_PILOT = 0.1, 4, 2000  # 2,000 draws fix a rate to 0.01
_TAIL = 2.5  # deviations, beyond which a normal law has 1% of its mass
_ALL_PAIRS = 4  # up to this dimension, each coordinate's spread is tested against each other one
_MAX_BIAS = 0.5  # standard deviations: a larger bound says less than a glance at the draws
_LOG_DENSITY = "the log density"
_PLAIN = ("the mean", "the spread", "the correlation")
# One fault moves several quantities. A later kind names it only if it moves that much more.
_SAY = (1, 0.8, 0.65, 0)
_SAY_CROSSINGS = (2, 0.65, 0.65)  # ties are a cause, and tails and cells mostly symptoms
_SWAP_Z = 5  # standard errors by which swapped coordinates must fit better before it is said


def _quantities(start: Floats, end: Floats, logs: Floats, end_logs: Floats) -> dict[str, Floats]:
    names = [f"coordinate {i}" for i in range(start.shape[1])]
    named = quantities(start, end, names)
    z = [named[f"the mean of {name}"] for name in names]
    for name, values in zip(names, z, strict=True):
        named[f"the skewness of {name}"] = values * (values * values - 3)
        named[f"the mass in the tails of {name}"] = (np.abs(values) > _TAIL).astype(float)
    for i, j in permutations(range(len(z) if len(z) <= _ALL_PAIRS else 0), 2):
        named[f"the scatter of {names[i]} where {names[j]} is high"] = (z[i] ** 2 - 1) * z[j]
    return {**named, _LOG_DENSITY: standardised(logs, end_logs)}


@register_validator
class MetropolisDrift(Validator[JointDensity]):
    """Ten Metropolis steps must not change means, spreads, correlations, tails or the log density.

    As many draws must also enter as leave each of 128 cells of a coordinate, the far tails, and
    any repeated values. The kernel is tuned on a tenth of each call's draws, and moves the rest.
    Guarantee: conservative at every n, by the paired test under Bonferroni's rule. Assumes
    independent draws. Blind to a mode that is never drawn, to draws that are too regular, as in a
    Latin hypercube, and to fine structure that no single coordinate shows.
    """

    name = "metropolis_drift"
    claims = (JointDensity,)
    headline_weight = 1.5

    def tally(self, sample: Sample[JointDensity]) -> Tally | None:
        claim, found = sample.claim, sample.observation.details
        if found is None:
            return None
        pilot = int(np.clip(_PILOT_SHARE * len(found.x), _MIN_PILOT, _MAX_PILOT))
        if len(found.x) <= pilot:
            return {"rows": len(found.x), "moved": 0}
        start, logs = found.x[pilot:], found.logs[pilot:]
        kernel = Metropolis(claim.evaluate, found.x[:pilot], sample.noise)
        end, end_logs = kernel.move(start, logs)
        gain = np.nan_to_num(claim.evaluate(start[:_MAX_PILOT, ::-1]) - logs[:_MAX_PILOT])
        gain = gain.clip(-1e6, 1e6)
        return {
            "rows": len(found.x),
            "moved": len(start),
            "pairs": tally_pairs(_quantities(start, end, logs, end_logs)),
            "crossings": tally_crossings(start, end, found.resolution),
            "hints": [hint_on_counts(sample.observation.values)],
            "swapped": np.array([gain.sum(), gain @ gain]),
            "slack": [sample.observation.slack],
            "pictures": [_picture(start, end)] if sample.first_of_case else [],
        }

    def judge(self, claim: JointDensity, tally: Tally) -> Finding:
        if not tally["moved"]:
            return Finding.too_few(tally["rows"], MIN_VALUES, "draws")
        slack = max(tally["slack"])
        test = PairedTest(tally["pairs"], allowed=slack)
        kinds = np.array([_kind(name) for name in test.names])
        core = kinds < 2
        bound = (test.bias_bound + slack / test.renewed.clip(1e-300))[core].max()
        families = [(_family(test, kinds == k), _SAY[k]) for k in np.unique(kinds).tolist()]
        families += zip(crossing_families(tally["crossings"], slack), _SAY_CROSSINGS, strict=True)
        hint = tally["hints"][0]
        finding = conclude_plainly(
            [family for family, _ in sorted(families, key=lambda f: -f[0].strength * f[1])],
            f"Every coordinate's mean and mean square are right to about {bound:.2g} of their "
            "standard deviations, within the modes that were drawn",
            effect=float(np.abs(test.drift).max()),
            advice=hint,
        )
        gain, squares = tally["swapped"]
        if gain > _SWAP_Z * np.sqrt(squares):
            told = "The draws fit the density better with their coordinates in reverse order"
            finding = replace(finding, problem=f"{told}. {finding.problem}")
        if bound < _MAX_BIAS:
            return finding
        note = (
            f"No error below {_MAX_BIAS} standard deviations is ruled out: there are "
            f"{test.n:,} draws, and Metropolis steps renew {test.renewed[core].min():.1%} of the "
            "slowest coordinate. It needs more draws or digits, and a support that has volume"
        )
        return replace(finding, status="inconclusive", note=hint or note)

    def exhibits(self, claim: JointDensity, tally: Tally) -> Sequence[Exhibit]:
        test = PairedTest(tally["pairs"])
        rows = tuple(
            (test.names[i], float(test.drift[i]), float(test.error[i]), float(test.renewed[i]))
            for i in np.argsort(-np.abs(test.t))[:6]
        )
        columns = ("quantity", "drift", "standard error", "share renewed")
        caption = "The drift is the change in ten steps, in standard deviations of the quantity."
        return (*tally["pictures"], Table("The largest drifts", columns, rows, caption))


def _kind(name: str) -> int:
    """The place of a quantity in `_PLAIN`; all others come after them."""
    return next((i for i, start in enumerate(_PLAIN) if name.startswith(start)), len(_PLAIN))


def _family(test: PairedTest, chosen: Floats) -> Family:
    at = np.flatnonzero(chosen)

    def describe(k: int) -> str:
        name, drift = test.names[at[k]], test.drift[at[k]]
        moved = f"by {abs(drift):.2g} ± {test.error[at[k]]:.1g} standard deviations"
        if name == _LOG_DENSITY:
            place = "low" if drift > 0 else "high"
            told = f"Too many draws lie where the density is {place}"
        else:
            told = f"{name[0].upper()}{name[1:]} is too {'low' if drift > 0 else 'high'}"
        return f"{told}: steps toward the density {'raise' if drift > 0 else 'lower'} it {moved}"

    return worst(Evidence(test.evidence.p[at], test.evidence.z[at]), describe)


def _picture(start: Floats, end: Floats) -> Plot:
    """Quantiles before and after the steps, for the coordinate in which they differ most."""
    levels = np.linspace(0.02, 0.98, 25)
    before, after = (np.quantile(x, levels, axis=0) for x in (start, end))
    i = int(np.nan_to_num(np.abs(after - before).mean(axis=0) / np.ptp(before, axis=0)).argmax())
    layers = (
        series("reference", "claimed", before[[0, -1], i], [0, 0]),
        series("points", "observed", before[:, i], (after - before)[:, i]),
    )
    return Plot("How the steps move the quantiles", f"coordinate {i}", "shift", layers)
