"""Searches of correct samplers, to measure how often a search cries wolf."""

from scipy import stats

from variatebench._execution.runner import run_cases
from variatebench._suites.settings import Settings
from variatebench.generators._between import Between
from variatebench.generators._registry import cases_of
from variatebench.reports._record.results import CaseResult

# numpy's samplers, over ranges in which they are right: a continuous law, counts, two parameters.
_HEALTHY = [
    *cases_of(
        lambda rng, n, a: rng.standard_gamma(a, n),
        stats.gamma,
        [{"a": Between(0.01, 1e9)}],
        None,
        "gamma",
    ),
    *cases_of(
        lambda rng, n, mu: rng.poisson(mu, n),
        stats.poisson,
        [{"mu": Between(0.01, 1e9)}],
        None,
        "poisson",
    ),
    *cases_of(
        lambda rng, n, a, b: rng.beta(a, b, n),
        stats.beta,
        [{"a": Between(0.5, 1000), "b": Between(0.5, 1000)}],
        None,
        "beta",
    ),
]


def healthy_search(settings: Settings) -> CaseResult:
    """One search, with all of `settings.alpha`. The root seed picks the sampler and the points.

    It runs where `settings.jobs` says: 0 within a worker. `settings.probes` sets its cost.
    """
    return run_cases([_HEALTHY[settings.seed % len(_HEALTHY)]], settings).cases[0]
