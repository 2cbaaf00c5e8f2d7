"""The picture of a scheme's convergence, and what its constants say about cost."""

import numpy as np

from variatebench.validators._data.exhibits import Plot, Table, series
from variatebench.validators._data.types import Floats
from variatebench.validators._schemes.convergence import Convergence
from variatebench.validators._schemes.slopes import ErrorCurve


def error_plot(title: str, name: str, curve: ErrorCurve, order: float) -> tuple[Plot, ...]:
    if not len(curve.used):
        return ()
    h, size, reach = curve.step_sizes, np.abs(curve.mean), 1.96 * curve.errors
    used, anchor = curve.used, curve.used[-1]
    low, high = np.maximum(size - reach, size / 10), size + reach
    layers = [
        series("reference", f"order {order:g}", h, size[anchor] * (h / h[anchor]) ** order),
        series("errorbars", "fitted", h[used], size[used], low=low[used], high=high[used]),
    ]
    if (rest := np.setdiff1d(np.flatnonzero(size > 0), used)).size:
        layers.append(series("points", "left out", h[rest], size[rest]))
    return (Plot(title, "step size h", name, tuple(layers), log_x=True, log_y=True),)


def cheapest(claim: Convergence, bias: ErrorCurve, moments: Floats) -> tuple[Table, ...]:
    """Minimise paths × steps, given that (C·h^p)² + V/paths is the target error squared.

    `moments` are the count, sum and sum of squares of X(T).
    """
    if claim.weak is None or len(bias.used) < 2:
        return ()
    p, levels = claim.weak, bias.used[-3:]
    constant = np.exp(np.mean(np.log(np.abs(bias.mean[levels]) / bias.step_sizes[levels] ** p)))
    constant /= 1 if claim.exact else 1 - 2.0**-p  # two step sizes differ by this share of it
    _, mean, square = moments / moments[0]
    variance = max(square - mean**2, 0)
    size = 10 ** np.floor(np.log10(max(abs(mean), np.sqrt(variance), 1e-300)))
    rows = []
    for target in size * 10.0 ** -np.arange(2, 5):
        steps = float(np.ceil(claim.horizon / (target / constant / np.sqrt(2 * p + 1)) ** (1 / p)))
        paths = float(max(np.ceil(variance * (2 * p + 1) / (2 * p) / target**2), 1))
        rows.append((float(target), paths, claim.horizon / steps, paths * steps))
    columns = ("root mean square error", "paths", "step size", "paths × steps")
    power = "h" if p == 1 else f"h^{p:g}"
    caption = (
        f"For the mean, from the fitted bias {constant:.3g}·{power} and variance {variance:.3g}."
    )
    return (Table("Cheapest way to a target error", columns, tuple(rows), caption),)
