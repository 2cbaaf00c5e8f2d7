"""Measure the claims on structures and joint laws, and print the tables of docs/structures.md.

python benchmarks/structures.py scale
python benchmarks/structures.py false-alarms [RUNS]
"""

import multiprocessing
import resource
import sys
import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import stats

import variatebench as vb
from variatebench._audit import awkward  # noqa: F401
from variatebench._audit.specimens import AWKWARD
from variatebench._execution.runner import run_cases
from variatebench._suites.settings import Settings

SECONDS, MEGABYTES = 10, 500
SMALL_N, ALPHA = 2000, 0.05


def shuffles(m):
    return lambda rng, n: rng.permuted(np.tile(np.arange(m), (n, 1)), axis=1), vb.Permutation(m)


def labels(k, named=False):
    p = 1 / np.arange(1, k + 1)
    names = np.array([f"token{i}" for i in range(k)]) if named else np.arange(k)
    claim = vb.Categorical(dict(zip(names, p, strict=True)) if named else p)
    return lambda rng, n: rng.choice(names, n, p=p / p.sum()), claim


def matrices(law):
    return law.rvs, vb.Distribution(law)


WORK = {
    "shuffles of 10,000 items": lambda: shuffles(10_000),
    "100,000 labels, as numbers": lambda: labels(100_000),
    "100,000 labels, as words": lambda: labels(100_000, named=True),
    "20 × 20 `wishart`": lambda: matrices(stats.wishart(25, np.eye(20) + 0.5)),
    "20 × 20 `ortho_group`": lambda: matrices(stats.ortho_group(20)),
    "20 × 20 `LKJ`": lambda: (lambda rng, n: vb.generators.onion(rng, n, 20), vb.LKJ(20)),
}


def cost(name, n):
    started = time.process_time()
    run = vb.check(*WORK[name](), n=n)
    assert run.passed, run
    unit = 2**20 if sys.platform == "darwin" else 2**10
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    again = any(check.confirmations for check in run.cases[0].checks)
    return time.process_time() - started, memory, " (with fresh seeds)" if again else ""


def scale():
    print("| draws | CPU time | memory | met | with four times the values |")
    print("| --- " * 5 + "|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        for name in WORK:
            seconds, memory, note = fresh.apply(cost, (name, 200_000))
            longer, _, later_note = fresh.apply(cost, (name, 800_000))
            met = "yes" if seconds < SECONDS and memory < MEGABYTES else "**no**"
            times = f"{seconds:.1f} s{note}", f"{longer:.1f} s{later_note}"
            cells = name, times[0], f"{memory:.0f} MB", met, times[1]
            print("|", " | ".join(cells), "|", flush=True)


def false_alarms(runs=40):
    """Small samples and a large alpha, where limit laws are weakest and alarms can be counted."""
    ours = ("structures", "multivariate")
    cases = [s.case for s in AWKWARD.values() if s.case.module.endswith(ours)]
    failed, p_values = [], defaultdict(list)
    for case in cases:
        built = replace(case, claims=case.build_claims())
        for seed in range(int(runs)):
            settings = Settings(n=SMALL_N, seeds=2, seed=seed, alpha=ALPHA, jobs=0)
            (result,) = run_cases([built], settings).cases
            if result.verdict in ("fail", "error"):
                failed.append(f"{case.name}: {result.message or result.checks[0].message}")
            for check in (check for check in result.checks if check.p_value is not None):
                p_values[check.validator].append(check.p_value)
    print(f"{len(failed)} of {len(cases) * int(runs):,} runs failed at alpha = {ALPHA}")
    print(*failed, "| validator | p-values | at most 0.05 | at most 0.01 |", sep="\n")
    for name, p in sorted(p_values.items()):
        shares = (f"{np.mean(np.array(p) <= level):.1%}" for level in (0.05, 0.01))
        print(f"| `{name}` | {len(p):,} |", " | ".join(shares), "|")


if __name__ == "__main__":
    commands = {"scale": scale, "false-alarms": false_alarms}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](*sys.argv[2:])
