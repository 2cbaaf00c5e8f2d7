"""The orders of convergence of an SDE scheme."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from scipy import special

from variatebench.generators._claims import Convergence
from variatebench.generators._claims.convergence import Levels
from variatebench.generators._types import Floats
from variatebench.validators._base import Finding, Tally, Validator, register_validator
from variatebench.validators._evidence import Evidence, Family, conclude, normal, worst
from variatebench.validators._exhibits import Exhibit, Plot, Table, series
from variatebench.validators._processes.slopes import ErrorCurve, tally_errors
from variatebench.validators._sample import Sample

# Finite step sizes cannot tell apart orders closer than this.
_RESOLUTION = 0.1
# Orders come in halves: a pass must rule out the next lower one.
_STEP = 0.5
_MIN_PATHS = 100
_MAX_COMPONENTS = 4


class _Order(Validator):
    claims = (Convergence,)
    telling = 1.5
    ladder: ClassVar[str]
    kind: ClassVar[str]  # the claim's attribute that holds the order

    def errors(self, levels: Levels) -> dict[str, Floats]:
        """By name, the quantities `(levels, paths)` whose means should shrink."""
        raise NotImplementedError

    def required(self, name: str, order: float) -> float:
        """The order at which the named error must shrink."""
        return order

    def tally(self, sample: Sample) -> Tally | None:
        ladder, levels = sample.observation.details
        if ladder != self.ladder or getattr(sample.claim, self.kind) is None:
            return None
        if sample.observation.impossible:
            return None
        target = levels.targets[-1]
        single = np.array_equal(levels.values[-1], levels.values[-1].astype(np.float32))
        distance = np.linalg.norm(levels.values - levels.targets, axis=2)
        return {
            "errors": {name: tally_errors(e) for name, e in self.errors(levels).items()},
            "distance": tally_errors(distance),
            "bias": tally_errors((levels.values - levels.targets)[:, :, 0]),
            "moments": np.array([len(target), target[:, 0].sum(), target[:, 0] @ target[:, 0]]),
            "floor": [(3e-5 if single else 1e-11) * float(np.abs(target).mean())],
            "step_sizes": [levels.step_sizes],
        }

    def curves(self, tally: Tally) -> dict[str, ErrorCurve]:
        return {name: _curve(tally, sums) for name, sums in tally["errors"].items()}

    def judge(self, claim: Any, tally: Tally) -> Finding:
        order, distance = getattr(claim, self.kind), _curve(tally, tally["distance"])
        if distance.paths < _MIN_PATHS:
            return Finding.too_few(distance.paths, _MIN_PATHS, "paths")
        if distance.vanishes:
            return Finding(None, 1.0, ruled_out="The scheme is exact up to rounding")
        curves = self.curves(tally)
        families = [
            _too_slow(name, curve, self.required(name, order), claim)
            for name, curve in curves.items()
            if curve.slopes
        ]
        if claim.exact:
            families.append(_wrong_limit(_curve(tally, tally["bias"]), order))
        in_full = [curve for name, curve in curves.items() if self.required(name, order) == order]
        lead = next((curve for curve in in_full if curve.least_order > order - _STEP), in_full[0])
        # No smooth function of X(T) can converge more slowly than X(T) itself.
        least = max(lead.least_order, distance.least_order if self.kind == "weak" else -np.inf)
        finding = conclude(families, "") if families else Finding()
        finding = replace(
            finding,
            statistic=lead.slopes[0].value if lead.slopes else None,
            critical_value=order - _RESOLUTION - 1.645 * lead.slopes[0].error
            if lead.slopes
            else None,
            interval=lead.interval,
            effect=lead.slopes[0].value - order if lead.slopes else None,
            ruled_out=f"The order is above {least:.2f}",
        )
        if lead.slopes and lead.interval:
            measured = f"slope {lead.slopes[0].value:.2f}, 95% interval " + "{:.2f} to {:.2f}"
            finding = replace(
                finding, ruled_out=f"{finding.ruled_out} ({measured.format(*lead.interval)})"
            )
        if lead.least_order > order - _STEP or least > order - _STEP / 2:
            return finding
        note = (
            f"The error is lost in Monte Carlo noise: it needs about "
            f"{min(curve.paths_needed(order) for curve in in_full):,} paths, not {lead.paths:,}"
        )
        if len(lead.mean) < 3 or (lead.slopes and lead.slopes[0].error < _RESOLUTION / 2):
            note = "The step sizes are too coarse to show the order: give the claim a refinement"
        return replace(finding, status="inconclusive", note=note)

    def exhibits(self, claim: Any, tally: Tally) -> Sequence[Exhibit]:
        order = getattr(claim, self.kind)
        name, curve = max(self.curves(tally).items(), key=lambda item: len(item[1].used) >= 3)
        if not len(curve.used):
            return ()
        h, size, reach = curve.step_sizes, np.abs(curve.mean), 1.96 * curve.errors
        used, anchor = curve.used, curve.used[-1]
        low = np.maximum(size - reach, size / 10)
        layers = [
            series("reference", f"order {order:g}", h, size[anchor] * (h / h[anchor]) ** order),
            series(
                "errorbars", "fitted", h[used], size[used], low=low[used], high=(size + reach)[used]
            ),
        ]
        if (rest := np.setdiff1d(np.flatnonzero(size > 0), used)).size:
            layers.append(series("points", "left out", h[rest], size[rest]))
        title = f"{self.kind.replace('_', '-').capitalize()} convergence"
        return (Plot(title, "step size h", name, tuple(layers), log_x=True, log_y=True),)


def _curve(tally: Tally, sums: Tally) -> ErrorCurve:
    return ErrorCurve.of(sums, tally["step_sizes"][0], max(tally["floor"]))


def _too_slow(name: str, curve: ErrorCurve, order: float, claim: Convergence) -> Family:
    assert curve.slopes and curve.interval
    z = min((order - _RESOLUTION - slope.value) / slope.error for slope in curve.slopes)
    told = "The {} shrinks with order {:.2f} (95% interval {:.2f} to {:.2f}), not {:g}".format(
        name, curve.slopes[0].value, *curve.interval, order
    )
    if curve.interval[1] < _STEP / 2 and claim.exact:
        last = curve.used[-1]
        told += f": it stays near {abs(curve.mean[last]):.3g}, so the scheme has the wrong limit"
    return worst(Evidence(special.ndtr(-z), z), lambda: told)


def _wrong_limit(bias: ErrorCurve, order: float) -> Family:
    """Extrapolate the mean error to h = 0, and forgive twice as much as that adds."""
    if len(bias.mean) < 2:
        return worst(normal(0.0), lambda: "")
    onward = np.zeros(len(bias.mean))
    onward[-2:] = np.array([-1, 1]) / (2 ** min(order, 1) - 1)
    row = onward + np.eye(len(onward))[-1]
    limit, error = row @ bias.mean, np.sqrt(max(row @ bias.covariance @ row, 1e-300))
    excess = max(abs(limit) - 2 * abs(onward @ bias.mean) - bias.floor, 0)
    told = f"The scheme has the wrong limit: its mean error tends to {limit:.3g} ± {error:.2g}"
    return worst(normal(excess / error), lambda: told)


@register_validator
class StrongOrder(_Order):
    """E|X_h(T) − X(T)| must shrink at least like h to the claimed order, and to the right limit.

    Guarantee: asymptotic in the paths. It fails only if both the slope at the finest steps and
    the limit that the bend points to are more than 0.1 too low.
    Assumes steps small enough for the bend to show. Blind to a slow term that they do not reach.
    """

    name = "strong_order"
    ladder = kind = "strong"

    def errors(self, levels: Levels) -> dict[str, Floats]:
        return {"mean absolute error": np.linalg.norm(levels.values - levels.targets, axis=2)}


@register_validator
class MeanSquareOrder(_Order):
    """As `strong_order`, for the root of E|X_h(T) − X(T)|²."""

    name = "mean_square_order"
    ladder, kind = "strong", "mean_square"

    def errors(self, levels: Levels) -> dict[str, Floats]:
        return {"root mean square error": ((levels.values - levels.targets) ** 2).sum(axis=2)}

    def curves(self, tally: Tally) -> dict[str, ErrorCurve]:
        return {name: curve.root() for name, curve in super().curves(tally).items()}


@register_validator
class WeakOrder(_Order):
    """The error in the mean of what the scheme returns, and in the mean of its square.

    Above order 1, the square need only converge: an extrapolated estimator promises no more.
    Guarantee: as for `strong_order`; levels within 5 standard errors of zero are left out.
    Blind to other functions of X(T): return f(X(T)) to test one.
    """

    name = "weak_order"
    ladder = kind = "weak"

    def errors(self, levels: Levels) -> dict[str, Floats]:
        errors = {}
        components = min(levels.values.shape[2], _MAX_COMPONENTS)
        for power, moment in (1, "mean"), (2, "mean square"):
            for i in range(components):
                name = f"error in the {moment}" + (f" of component {i}" if components > 1 else "")
                errors[name] = levels.values[:, :, i] ** power - levels.targets[:, :, i] ** power
        return errors

    def required(self, name: str, order: float) -> float:
        return _STEP if order > 1 and "square" in name else order

    def exhibits(self, claim: Any, tally: Tally) -> Sequence[Exhibit]:
        return (*super().exhibits(claim, tally), *_cheapest(claim, tally))


def _cheapest(claim: Any, tally: Tally) -> tuple[Table, ...]:
    """Minimise paths × steps, given that (C·h^p)² + V/paths is the target error squared."""
    bias, p = _curve(tally, tally["bias"]), claim.weak
    if len(bias.used) < 2:
        return ()
    levels = bias.used[-3:]
    constant = np.exp(np.mean(np.log(np.abs(bias.mean[levels]) / bias.step_sizes[levels] ** p)))
    constant /= 1 if claim.exact else 1 - 2.0**-p  # two step sizes differ by this share of it
    paths, total, squares = tally["moments"]
    variance = max(squares / paths - (total / paths) ** 2, 0)
    size = 10 ** np.floor(np.log10(max(abs(total / paths), np.sqrt(variance), 1e-300)))
    rows = []
    for target in size * 10.0 ** -np.arange(2, 5):
        h = (target / constant / np.sqrt(2 * p + 1)) ** (1 / p)
        steps = int(np.ceil(claim.horizon / h))
        needed = float(np.ceil(variance * (2 * p + 1) / (2 * p) / target**2))
        rows.append((float(target), needed, claim.horizon / steps, needed * steps))
    power = "h" if p == 1 else f"h^{p:g}"
    columns = ("root mean square error", "paths", "step size", "paths × steps")
    caption = (
        f"For the mean, from the fitted bias {constant:.3g}·{power} and variance {variance:.3g}."
    )
    return (Table("Cheapest way to a target error", columns, tuple(rows), caption),)
