"""The textbook suite's table of delta hedging at a wrong volatility."""

import numpy as np
from scipy import stats

from variatebench.generators._processes.hedging import HALF_YEAR, delta_hedge
from variatebench.generators._processes.hedging_claims import expected_pnl
from variatebench.validators._data.exhibits import Plot, Table, series

PATHS = 100_000


def hedging_table(seed: int, paths: int = PATHS) -> Table:
    rows = []
    for implied in (0.2, 0.4):
        pnl = delta_hedge(np.random.default_rng(seed), paths, HALF_YEAR, implied=implied)
        theory = expected_pnl(implied, volatility=0.3, forward=100, strike=100, t=0.5)
        counts, edges = np.histogram(pnl, 100)
        layers = (
            series("bars", "", (edges[:-1] + edges[1:]) / 2, counts),
            series("reference", "mean in theory", [theory, theory], [0, counts.max()]),
        )
        mean = f"{pnl.mean():+.3f} ± {1.96 * stats.sem(pnl):.3f}"
        histogram = Plot("", "final P&L", "paths", layers)
        rows.append((f"{implied:.0%}", histogram, mean, f"{theory:+.3f}", f"{pnl.std():.3f}"))
    columns = "implied volatility", "histogram", "mean (95%)", "in theory", "standard deviation"
    caption = (
        "A short call with S = K = 100, T = 0.5 and r = q = 1%, hedged every 1/2000 of a year at "
        "the implied volatility while the true one is 30%. Both rows use the same "
        f"{paths:,} paths, from numpy's generator with the seed {seed}. The mean is the error in "
        "the option's price. The spread remains however often one hedges, since each path meets "
        "another dollar gamma."
    )
    return Table("Delta hedging at a wrong volatility", columns, tuple(rows), caption)
