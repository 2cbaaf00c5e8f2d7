"""Planning the audit's experiments, and drawing conclusions from them."""

import multiprocessing
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import cycle, islice, repeat

import numpy as np
from scipy import stats

from variatebench._audit import experiments
from variatebench._audit.outside import OUTSIDE
from variatebench._audit.search import healthy_search
from variatebench._audit.specimens import AWKWARD, FAULTS, Collection
from variatebench._execution import pools
from variatebench._execution.environment import environment
from variatebench._suites.settings import Settings
from variatebench.reports._page.audit import Audit, Calibration, Detection, FalseAlarms, Power
from variatebench.validators._data.errors import UsageError

LOOSE_ALPHA = 0.1
_CASES_PER_RUN = 3
_SHARES = (
    1,
    0.3,
    0.1,
    0.03,
    0.01,
    0.003,
    0.001,
)  # of the first stage's values, at which faults are tried
_SEARCH_N, _SEARCH_PROBES = 2000, 12  # the bound must hold for a search of any size
_SIGNIFICANT = 0.001  # the audit must not cry wolf either


def conduct(
    settings: Settings, runs: int, quick: bool, only: Sequence[str], say: Callable[[str], None]
) -> Audit:
    """A quick audit takes the first specimen of each kind, and only the two largest sizes.

    With `only`, it takes the specimens of those claims.
    """
    started = time.time()
    faults, awkward, outside = (_chosen(each, quick, only) for each in (FAULTS, AWKWARD, OUTSIDE))
    if not awkward:
        known = sorted(set(map(experiments.claim_of, AWKWARD)))
        raise UsageError(f"--claim must be one of {', '.join(known)}")
    total = settings.n * settings.seeds
    sizes = tuple(
        sorted({max(round(total * share), 1) for share in _SHARES[: 2 if quick else None]})
    )
    inside = replace(settings, jobs=0)
    turns, per_run = cycle(awkward), min(_CASES_PER_RUN, len(awkward))
    healthy = [tuple(islice(turns, per_run)) for _ in range(runs)]
    loose = [replace(inside, alpha=LOOSE_ALPHA, seed=settings.seed + 1 + i) for i in range(runs)]
    context = multiprocessing.get_context("fork" if pools.forking_is_safe() else "spawn")
    pool = ProcessPoolExecutor(settings.jobs or pools.cores(), context)
    try:
        say(f"Checking {len(faults)} faults at {len(sizes)} sizes")
        detections = tuple(pool.map(experiments.detect, faults, repeat(sizes), repeat(inside)))
        say(f"Checking {len(awkward)} correct but awkward generators")
        healthy_results = tuple(pool.map(experiments.check_healthy, awkward, repeat(inside)))
        say(f"Checking {len(outside)} samplers of scipy, numpy and random")
        foreign = tuple(pool.map(experiments.check_healthy, outside, repeat(inside)))
        say(f"Making {runs} healthy runs at alpha {LOOSE_ALPHA}")
        outcomes = list(pool.map(experiments.healthy_run, healthy, loose))
        small = [replace(each, n=_SEARCH_N, seeds=1, probes=_SEARCH_PROBES) for each in loose]
        searches = list(pool.map(healthy_search, [] if only else small[: -(-runs // 4)]))
    finally:
        pool.shutdown(cancel_futures=True)
    names = sorted({name for run in outcomes for name, p in run.p_values.items() if p})
    pooled = {name: [p for run in outcomes for p in run.p_values.get(name, ())] for name in names}
    return Audit(
        settings.n,
        settings.seeds,
        settings.seed,
        sizes,
        false_alarms(outcomes),
        (sum(result.verdict == "fail" for result in searches), len(searches)),
        tuple(calibrate(name, p, _SIGNIFICANT / len(names)) for name, p in pooled.items()),
        detections,
        power(detections, sizes),
        healthy_results,
        foreign,
        environment(),
        round(time.time() - started, 1),
    )


def _chosen(collection: Collection, quick: bool, only: Sequence[str]) -> list[str]:
    names = [name for name in collection if not only or experiments.claim_of(name) in only]
    firsts = {collection[name].kind: name for name in reversed(names)}
    return [name for name in names if not quick or name in firsts.values()]


def power(faults: Sequence[Detection], sizes: Sequence[int]) -> Power:
    """Of the faults that one design catches sooner than the other, the bench should have half."""
    ours = np.array([fault.bench or np.inf for fault in faults])
    plain = np.array([fault.plain or np.inf for fault in faults])
    sooner, later = int((ours < plain).sum()), int((ours > plain).sum())
    return Power(
        tuple((size, int((ours <= size).sum()), int((plain <= size).sum())) for size in sizes),
        sooner,
        later,
        bool(stats.binom.cdf(sooner, sooner + later, 0.5) < _SIGNIFICANT),
    )


def false_alarms(outcomes: Sequence[experiments.HealthyRun]) -> FalseAlarms:
    failures = tuple(run.failure for run in outcomes if run.failure)
    cases = Counter(case for run in outcomes for case in run.failed)
    low, high = stats.binomtest(len(failures), len(outcomes)).proportion_ci()
    return FalseAlarms(
        LOOSE_ALPHA,
        len(outcomes),
        len(outcomes[0].failed),
        failures,
        (float(low), float(high)),
        bool(stats.binom.sf(len(failures) - 1, len(outcomes), LOOSE_ALPHA) < _SIGNIFICANT),
        {
            claim: (cases[claim, True], cases[claim, True] + cases[claim, False])
            for claim, _ in sorted(cases)
        },
    )


def calibrate(validator: str, p_values: Sequence[float], level: float) -> Calibration:
    """Only small p-values decide verdicts, so "too small" is judged at 0.1 and below."""
    p = np.array(p_values)
    marks = np.array([0.001, 0.01, 0.05, 0.1])
    counts = (p[:, None] <= marks).sum(axis=0)
    if stats.binom.sf(counts - 1, len(p), marks).min() < level / len(marks):
        verdict = "too small"
    else:
        verdict = "uniform" if stats.kstest(p, "uniform").pvalue > 0.01 else "conservative"
    deciles = tuple(np.histogram(p, 10, (0, 1))[0].tolist())
    return Calibration(validator, len(p), counts[1] / len(p), counts[2] / len(p), deciles, verdict)
