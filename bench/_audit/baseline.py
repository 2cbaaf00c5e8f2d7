"""What a plain scipy script makes of the same draws."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from scipy import stats

from variatebench._judging import drawing
from variatebench._judging.seeds import seeds_of, settings_for
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.validators import Claim, Distribution
from variatebench.validators._core.stream import call_sizes, draws_for
from variatebench.validators._vectors.gaussian import Gaussian

_CELLS = 100


def scipy_rejects(case: Case, claims: Sequence[Claim], settings: Settings) -> bool | None:
    """`chisquare`, and `kstest` unless the law is on the integers. None if neither applies."""
    claim = claims[0]
    if not isinstance(claim, Distribution | Gaussian):
        return None
    size = drawing.values_per_draw(case, claims)
    calls = []
    for seed in islice(seeds_of(case.name, settings_for(case, settings)), settings.seeds):
        stream = drawing.open_stream(case, claims, seed)
        for n in call_sizes(draws_for(settings.n, size), size):
            calls.append(np.reshape(drawing.plain(stream.draw(n)), (n, -1))[:, -1])
    x = np.concatenate(calls).astype(float)
    if isinstance(claim, Gaussian):
        variance = claim.covariance_at(np.array([claim.expected_draw.size - 1])).item()
        if variance < 1e-12:
            return None
        claim = Distribution(stats.norm(claim.expected_draw.flat[-1], np.sqrt(variance)))
    p_values = [_chi_square(x, claim)]
    if not claim.scalar_law.integer:
        p_values.append(stats.kstest(x, claim.scalar_law.cdf, method="asymp").pvalue)
    return any(p < settings.alpha / len(p_values) for p in p_values)


def _chi_square(x: Any, claim: Distribution) -> float:
    cells = int(np.clip(len(x) // 20, 2, _CELLS))
    edges = np.unique(claim.scalar_law.quantile(np.arange(1, cells) / cells))
    expected = np.diff(claim.scalar_law.cdf(edges), prepend=0, append=1) * len(x)
    observed = np.bincount(np.searchsorted(edges, x), minlength=len(expected))
    used = expected > 0
    if used.sum() < 2 or not observed[used].any():
        return 1.0
    scale = observed[used].sum() / len(x)
    return float(stats.chisquare(observed[used], expected[used] * scale).pvalue)
