"""The orders of convergence of an SDE scheme."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy import special

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Floats
from variatebench.validators._schemes.controls import MAX_COMPONENTS, rough_parts, without_noise
from variatebench.validators._schemes.convergence import MIN_PATHS, Convergence, Levels
from variatebench.validators._schemes.exhibits import cheapest, error_plot
from variatebench.validators._schemes.slopes import ErrorCurve, tally_errors
from variatebench.validators._statistics.evidence import (
    SYMPTOM,
    Evidence,
    Family,
    conclude,
    normal,
    worst,
)

_RESOLUTION = 0.1  # finite step sizes cannot tell apart orders closer than this
_STEP = 0.5  # orders come in halves: a pass must rule out the next lower one
# Coefficients that vary within one step's noise give a steady but too low slope for a while, so a
# strong order is failed only after the bench has refined this often.
_REFINED_BEFORE_FAILING = 2
_SUSPICIOUS = 0.1  # a p-value that no stage's threshold is above, at any sensible alpha
_ROBUST = 0.25  # distances are averaged in this power, so that a few wild paths do not decide


class _Order(Validator[Convergence]):
    claims = (Convergence,)
    headline_weight = 1.5
    ladder: ClassVar[str]
    kind: ClassVar[str]  # the claim's attribute that holds the order

    def tally(self, sample: Sample[Convergence]) -> Tally | None:
        ladder, _ = sample.observation.details
        claimed = ladder == self.ladder and getattr(sample.claim, self.kind)
        if not claimed or sample.observation.impossible:
            return None
        return sample.shared(_tally_levels)

    def curves(self, tally: Tally, order: float) -> dict[str, ErrorCurve]:
        """By name, the errors that must shrink with the claimed order."""
        raise NotImplementedError

    def shortfall(self, claim: Convergence, curve: ErrorCurve, order: float) -> float:
        return curve.shortfall(order - _RESOLUTION)

    def judge(self, claim: Convergence, tally: Tally) -> Finding:
        order, distance = getattr(claim, self.kind), _curve(tally, tally["distance"])
        if tally["distance"]["paths"] < MIN_PATHS:
            return Finding.too_few(tally["distance"]["paths"], MIN_PATHS, "paths")
        if (every := _all_levels(tally, tally["distance"])).vanishes:
            if every.mean[0] > 4 * every.mean[-1] and every.mean[0] > every.floor / 1e3:
                note = "The error still shrinks with the step, but is lost in the result's rounding"
                return Finding(status="inconclusive", note=note)
            if claim.exact or tally["varies"]:
                return Finding(None, 1.0, ruled_out="The scheme is exact up to rounding")
            note = "The scheme returns the same on every path and step size, which shows no order"
            return Finding(status="inconclusive", note=note)
        if not len(distance.mean):
            if drift := min(tally["drifts"]):
                told = (
                    "The scheme does not converge: its steps do not shrink with h. Where h is all "
                    f"but zero, eight more steps still move the result by {drift:.3g}"
                )
                return Finding(None, 0.0, told)
            return _too_coarse(claim, Finding())
        curves = self.curves(tally, order)
        families = [
            _too_slow(name, curve, order, self.shortfall(claim, curve, order), claim)
            for name, curve in curves.items()
        ]
        rough = [c for sums in tally["rough"].values() if (c := _curve(tally, sums)).slopes]
        if rough:
            slowest = max(rough, key=lambda curve: curve.shortfall(order - _STEP / 2))
            name = "part of the error that goes with Σdw² or the Lévy areas"
            family = _too_slow(name, slowest, order, slowest.shortfall(order - _STEP / 2), claim)
            families.append(replace(family, count=len(rough), precedence=SYMPTOM))
        if claim.exact:
            signed = tally["signed"].items()
            families += [_wrong_limit(name, _curve(tally, sums), order) for name, sums in signed]
        lead = _lead(curves, order)[1]
        least = lead.least_order
        shown = least > order - _STEP
        if self.kind == "weak" and not shown:
            # No smooth function of X(T) can converge more slowly than X(T) itself.
            least, shown = distance.least_order, distance.least_order > order - _STEP / 2
        # A slope above the claim is no proof of a higher order: a slower term may yet take over.
        least = np.floor(100 * (min(least, order) - _RESOLUTION / 2)) / 100
        reach = f"down to the step {distance.step_sizes[-1]:.3g}"
        ruled_out = f"The order is above {least:.2f}, {reach}"
        finding = _with_slope(conclude(families, ruled_out, provisional=True), lead, order)
        # The differences between levels are free of any error in `exact`.
        own = [curve.differences() if claim.exact else curve for curve in curves.values()]
        own += rough if order > _STEP else []
        if finding.p_value is not None and finding.p_value < _SUSPICIOUS:
            unsure = replace(finding, p_value=None)
            if self.ladder == "strong" and min(tally["refinements"]) < _REFINED_BEFORE_FAILING:
                return _too_coarse(claim, unsure)
            if (inexact := np.mean(tally["inexact"])) > distance.mean[
                -1
            ] / 3 and self.ladder == "strong":
                note = (
                    f"`exact` is itself off by about {inexact:.2g}, since it moves that much with "
                    "its step size. Leave it out, and successive step sizes are compared"
                )
                return replace(unsure, status="inconclusive", note=note)
        if any(curve.may_settle_below(order - _STEP / 2) for curve in own):
            return _too_coarse(claim, finding)
        if shown:
            return finding
        if lead.slopes and lead.slopes[0].error < _RESOLUTION / 2:
            return _too_coarse(claim, finding)
        needed = min(curve.paths_needed(order) for curve in curves.values())
        note = (
            f"The error is lost in Monte Carlo noise: it needs about {needed:,} paths, "
            f"not {lead.paths:,}"
        )
        return replace(finding, status="inconclusive", note=note)

    def exhibits(self, claim: Convergence, tally: Tally) -> Sequence[Exhibit]:
        order = getattr(claim, self.kind)
        title = f"{self.kind.replace('_', '-').capitalize()} convergence"
        return error_plot(title, *_lead(self.curves(tally, order), order), order)


def _tally_levels(sample: Sample[Convergence]) -> Tally:
    ladder, levels = sample.observation.details
    target = levels.targets[-1]
    single = np.array_equal(levels.values[-1], levels.values[-1].astype(np.float32))
    distance = np.linalg.norm(levels.values - levels.targets, axis=2)
    apart = (
        np.linalg.norm(np.diff(levels.values, axis=0), axis=2) if sample.claim.exact else distance
    )
    rough = rough_parts(levels) if ladder == "strong" and len(target) >= MIN_PATHS / 2 else []
    signed = _signed_errors(levels, powers=(1, 2) if ladder == "weak" else (1,))
    return {
        "distance": tally_errors(distance),
        "apart": tally_errors(apart**_ROBUST),
        "rough": {str(i): tally_errors(part) for i, part in enumerate(rough)},
        "refinements": [levels.refinements],
        "inexact": [levels.inexact],
        "drifts": [levels.drift],
        "pathwise": [ladder == "strong"],
        "varies": int(np.ptp(target, axis=0).any()),
        "square": tally_errors(distance**2),
        "signed": {name: tally_errors(errors) for name, errors in signed.items()},
        "moments": np.array([len(target), target[:, 0].sum(), target[:, 0] @ target[:, 0]]),
        "floor": [
            (3e-5 if single else 1e-11) * float(np.nan_to_num(np.abs(target).mean(), posinf=0))
        ],
        "step_sizes": [levels.step_sizes],
    }


def _signed_errors(levels: Levels, powers: tuple[int, ...]) -> dict[str, Floats]:
    errors = {}
    components = min(levels.values.shape[2], MAX_COMPONENTS)
    for power in powers:
        for i in range(components):
            name = "error in the mean square" if power == 2 else "error in the mean"
            if components > 1:
                name += f" of component {i}"
            errors[name] = levels.values[:, :, i] ** power - levels.targets[:, :, i] ** power
    return dict(zip(errors, without_noise(np.array(list(errors.values())), levels), strict=True))


def _all_levels(tally: Tally, sums: Tally) -> ErrorCurve:
    return ErrorCurve.of(sums, tally["step_sizes"][0][: len(sums["sum"])], max(tally["floor"]))


def _curve(tally: Tally, sums: Tally) -> ErrorCurve:
    """The levels whose steps are fine enough.

    The scheme itself tells which: from there on, each halving brings it closer to its own limit
    by about the same factor (which is 1 for a scheme that converges only in law).
    That needs no exact solution, and holds if the limit is wrong.
    """
    apart = _all_levels(tally, tally["apart"]).power(1 / _ROBUST)
    # Where the results agree to rounding at the finest steps, no step is too coarse to judge by.
    agree = len(apart.mean) and apart.mean[-1] <= apart.floor
    coarsest = np.inf if agree else apart.coarsest_fine_step(tally["pathwise"][0])
    return _all_levels(tally, sums).from_step(coarsest)


def _too_coarse(claim: Convergence, finding: Finding) -> Finding:
    note = (
        f"At refinement={claim.refinement}, the results do not yet settle as the step is halved. "
        "If the equation is stiff or its horizon long, give the claim "
        f"refinement={4 * claim.refinement} or more; otherwise the scheme does not converge"
    )
    return replace(finding, status="inconclusive", note=note, too_coarse=True)


def _lead(curves: dict[str, ErrorCurve], order: float) -> tuple[str, ErrorCurve]:
    """The first curve that shows the order, or else the first that shows anything."""
    return max(
        curves.items(),
        key=lambda item: (item[1].least_order > order - _STEP, item[1].slopes is not None),
    )


def _with_slope(finding: Finding, curve: ErrorCurve, order: float) -> Finding:
    if not (curve.slopes and curve.interval):
        return replace(finding, statistic=None, critical_value=None)
    slope, (low, high) = curve.slopes[0], curve.interval
    measured = f"slope {slope.value:.2f}, 95% interval {low:.2f} to {high:.2f}"
    return replace(
        finding,
        statistic=slope.value,
        critical_value=order - _RESOLUTION - 1.645 * slope.error,
        interval=curve.interval,
        effect=slope.value - order,
        ruled_out=f"{finding.ruled_out} ({measured})",
    )


def _too_slow(name: str, curve: ErrorCurve, order: float, z: float, claim: Convergence) -> Family:
    told = ""
    if curve.slopes and curve.interval:
        told = "The {} shrinks with order {:.2f} (95% interval {:.2f} to {:.2f}), not {:g}".format(
            name, curve.slopes[0].value, *curve.interval, order
        )
        if curve.interval[1] < _STEP / 2 and claim.exact:
            size = abs(curve.mean[curve.used[-1]])
            told += f": it stays near {size:.3g}, so the scheme has the wrong limit"
    return worst(Evidence(special.ndtr(-z), max(z, 0)), lambda: told)


def _wrong_limit(name: str, curve: ErrorCurve, order: float) -> Family:
    """Extrapolate a signed error to h = 0, and forgive twice as much as that adds.

    Where the error's steps do not yet shrink, nothing can be extrapolated; then the larger of
    the last two is forgiven many times over.
    """
    if len(curve.mean) < 3:
        return worst(normal(0.0), lambda: "")
    onward = np.zeros(len(curve.mean))
    onward[-2:] = np.array([-1, 1]) / (2 ** min(order, 1) - 1)
    row = onward + np.eye(len(onward))[-1]
    limit, error = row @ curve.mean, np.sqrt(max(row @ curve.covariance @ row, 1e-300))
    before, last = np.abs(np.diff(curve.mean[-3:]))
    allowed = 2 * abs(onward @ curve.mean) if last < before / 1.3 else 20 * max(before, last)
    told = f"The scheme has the wrong limit: the {name} tends to {limit:.3g} ± {error:.2g}"
    return worst(normal(max(abs(limit) - allowed - curve.floor, 0) / error), lambda: told)


@register_validator
class StrongOrder(_Order):
    """E|X_h(T) − X(T)| must shrink at least like h to the claimed order, and to the right limit.

    Guarantee: asymptotic in the paths. It fails only if both the slope at the finest steps and
    the limit that the bend points to are more than 0.1 too low.
    Assumes steps small enough for the bend to show. Blind to a slow term that they do not reach.
    """

    name = "strong_order"
    ladder = kind = "strong"

    def curves(self, tally: Tally, order: float) -> dict[str, ErrorCurve]:
        return {"mean absolute error": _curve(tally, tally["distance"])}


@register_validator
class MeanSquareOrder(_Order):
    """As `strong_order`, for the root of E|X_h(T) − X(T)|²."""

    name = "mean_square_order"
    ladder, kind = "strong", "mean_square"

    def curves(self, tally: Tally, order: float) -> dict[str, ErrorCurve]:
        return {"root mean square error": _curve(tally, tally["square"]).power(0.5)}


@register_validator
class WeakOrder(_Order):
    """The error in the mean of what the scheme returns, and in the mean of its square.

    Above order 1, the square need only converge: an extrapolated estimator promises no more.
    Guarantee: as for `strong_order`; levels within 5 standard errors of zero are left out. The
    differences of successive levels must be too slow as well, in case `exact` has a small error
    of its own. Blind to other functions of X(T): return f(X(T)) to test one.
    """

    name = "weak_order"
    ladder = kind = "weak"

    def curves(self, tally: Tally, order: float) -> dict[str, ErrorCurve]:
        return {
            name: _curve(tally, sums)
            for name, sums in tally["signed"].items()
            if order <= 1 or "square" not in name
        }

    def shortfall(self, claim: Convergence, curve: ErrorCurve, order: float) -> float:
        own = super().shortfall(claim, curve, order)
        return min(own, curve.differences().shortfall(order - _RESOLUTION)) if claim.exact else own

    def exhibits(self, claim: Convergence, tally: Tally) -> Sequence[Exhibit]:
        bias = _curve(tally, next(iter(tally["signed"].values())))
        return (*super().exhibits(claim, tally), *cheapest(claim, bias, tally["moments"]))
