"""Measure the false alarms of Stationary, Invariant and Posterior on correct samplers.

    python benchmarks/mcmc.py [--chains 200] [--runs 400] [--lengths 1000 10000 50000]

Each chain is judged alone and in one stage, as a file is; so is each group of five, as in the
first stage of a run. No confirmation on fresh seeds helps them. Kernels and posterior samplers
are the audit's awkward ones, in whole runs at a loose alpha.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from scipy import signal, special, stats

import variatebench as vb
from variatebench._audit import awkward  # noqa: F401
from variatebench._audit.specimens import AWKWARD
from variatebench._judging.measure import Task, checks_for, judge, tally_calls
from variatebench.generators import hmc, random_walk_metropolis
from variatebench.validators._core.validator import VALIDATORS, merge

ALPHAS = (0.001, 0.1)
GROUP = 5
Simulation = Callable[[np.random.Generator, int, int], np.ndarray]  # gives (chains, length)


def autoregression(rng, chains, length, rho):
    noise = rng.standard_normal((chains, length))
    noise[:, 1:] *= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], noise)


def oscillation(rng, chains, length):
    """Not reversible: its autocorrelation is a damped cosine."""
    noise = rng.standard_normal((chains, length, 2)) @ [1, 1j]
    noise[:, 1:] *= np.sqrt(1 - 0.95**2)
    return signal.lfilter([1], [1, -0.95 * np.exp(0.5j)], noise).real


def hidden_drift(rng, chains, length, share=0.05, rho=0.99):
    """Nearly independent draws, of whose variance a `share` changes slowly."""
    slow = autoregression(rng, chains, length, rho)
    return np.sqrt(share) * slow + np.sqrt(1 - share) * rng.standard_normal(slow.shape)


def iterate(start, kernel, column=None) -> Simulation:
    def simulate(rng, chains, length):
        x, path = start(rng, chains), np.empty((length, chains))
        for t in range(length):
            x = kernel(rng, x)
            path[t] = x if column is None else x[:, column]
        return path.T

    return simulate


def walk(law, log_density, scale, at=None) -> Simulation:
    def start(rng, chains):
        return law.rvs(chains, random_state=rng) if at is None else np.full(chains, float(at))

    return iterate(start, partial(random_walk_metropolis, log_density=log_density, scale=scale))


def independence_sampler(rng, x, scale):
    """Its proposal has lighter tails than the target, so it goes there rarely and stays long."""
    y = scale * rng.standard_normal(len(x))
    gain = (y * y - x * x) * (scale**-2 - 1) / 2
    return np.where(-rng.standard_exponential(len(x)) < gain, y, x)


def log_funnel(x):
    return -(x[:, 0] ** 2) / 8 - x[:, 0] / 2 - x[:, 1] ** 2 * np.exp(-x[:, 0]) / 2


def gradient_funnel(x):
    pull = x[:, 1] * np.exp(-x[:, 0])
    return np.column_stack([-x[:, 0] / 4 - 0.5 + x[:, 1] * pull / 2, -pull])


class TwoModes:
    """Unit normals at 0 and at `gap`, which has the share `weight`."""

    def __init__(self, gap, weight):
        self.gap, self.weight = gap, weight

    def cdf(self, x):
        return (1 - self.weight) * special.ndtr(x) + self.weight * special.ndtr(x - self.gap)

    def log_density(self, x):
        return np.logaddexp(-(x**2) / 2, special.logit(self.weight) - (x - self.gap) ** 2 / 2)

    def rvs(self, size, random_state):
        return random_state.normal(self.gap * (random_state.random(size) < self.weight))


def two_modes(gap, weight, at=None):
    law = TwoModes(gap, weight)
    return law, walk(law, law.log_density, 1.5, at)


def zeros(rng, chains):
    return np.zeros(chains)


def switch(rng, x):
    return np.where(rng.random(len(x)) < np.where(x, 0.09, 0.01), 1 - x, x)


NORMAL = stats.norm()
CHAINS: dict[str, tuple[object, Simulation]] = {
    "independent draws": (NORMAL, partial(autoregression, rho=0)),
    "slow: autoregression, ρ = 0.8": (NORMAL, partial(autoregression, rho=0.8)),
    "slow: autoregression, ρ = 0.98": (NORMAL, partial(autoregression, rho=0.98)),
    "slow: a small hidden drift": (NORMAL, hidden_drift),
    "slow: a drift that outlasts the chain": (
        NORMAL,
        partial(hidden_drift, share=0.02, rho=1 - 1e-6),
    ),
    "slow: two states": (stats.bernoulli(0.1), iterate(zeros, switch)),
    "slow: a walk from x = 30": (NORMAL, walk(NORMAL, lambda x: -(x**2) / 2, 2.4, at=30)),
    "antithetic: ρ = −0.9": (NORMAL, partial(autoregression, rho=-0.9)),
    "antithetic: an oscillation": (NORMAL, oscillation),
    **{
        f"sticky: independent proposals of scale {scale}": (
            NORMAL,
            iterate(zeros, partial(independence_sampler, scale=scale)),
        )
        for scale in (0.4, 0.6, 0.8)
    },
    "sticky: a walk on Cauchy's law": (
        stats.cauchy(),
        walk(stats.cauchy(), lambda x: -np.log1p(x * x), 3),
    ),
    "sticky: a walk on a lognormal": (
        stats.lognorm(1),
        walk(stats.lognorm(1), lambda x: -np.log(x) - np.log(x) ** 2 / 2, 2),
    ),
    "sticky: HMC in a funnel": (
        stats.norm(0, 2),
        iterate(
            lambda rng, chains: np.zeros((chains, 2)),
            partial(hmc, log_density=log_funnel, gradient=gradient_funnel, h=0.7),
            column=0,
        ),
    ),
    "two modes, 6 apart": two_modes(6, 0.5),
    "two modes, 9 apart": two_modes(9, 0.3),
    "two modes, 9 apart, one of 2%": two_modes(9, 0.02, at=0),
    "stuck: two modes, 20 apart": two_modes(20, 0.5),
    "stuck: in a mode of 10%": two_modes(20, 0.9, at=0),
    "stuck: by an unseen label, modes 4 apart": (
        TwoModes(4, 0.3),
        partial(autoregression, rho=0.5),
    ),
}


def verdicts(claim, tallies) -> list[str]:
    """The verdict at each alpha, as the bench gives it in one stage."""
    findings = [judge(VALIDATORS[name], claim, tally) for (_, name), tally in tallies.items()]
    p = min(1 if finding.p_value is None else finding.p_value for finding in findings)
    otherwise = "inconclusive" if any(f.status == "inconclusive" for f in findings) else "pass"
    return ["fail" if p <= alpha / (len(findings) - 1) else otherwise for alpha in ALPHAS]


def measure_chains(chains: int, lengths: list[int]) -> None:
    print("| chain | verdicts | pass | inconclusive | fail | fail at alpha 0.1 |")
    for name, (law, simulate) in CHAINS.items():
        claim, strict, loose = vb.Stationary(law), Counter(), Counter()
        with np.errstate(all="ignore"):
            paths = simulate(np.random.default_rng(list(name.encode())), chains, max(lengths))
        for n in lengths:
            task = Task(name, 0, n, checks_for([claim]), first_stage=False)
            alone = [tally_calls([(n, path[:n])], [claim], task).tallies for path in paths]
            pooled = [reduce(merge, alone[i : i + GROUP]) for i in range(0, chains, GROUP)]
            for tallies in alone + pooled:
                for counts, verdict in zip((strict, loose), verdicts(claim, tallies), strict=True):
                    counts[verdict] += 1
        cells = strict.total(), strict["pass"], strict["inconclusive"], strict["fail"]
        print(f"| {name} | {' | '.join(map(str, cells))} | {loose['fail']} |", flush=True)


def measure_runs(runs: int) -> None:
    print("| claim | runs | pass | inconclusive | fail at alpha 0.1 |")
    for kind, n in (vb.Invariant, 5_000), (vb.Posterior, 30_000):
        cases = [s.case for s in AWKWARD.values() if s.case.module.endswith("mcmc")]
        built = [(case, case.build_claims()[0]) for case in cases]
        chosen = [(case, claim) for case, claim in built if isinstance(claim, kind)]
        counts = Counter()
        for seed in range(runs):
            case, claim = chosen[seed % len(chosen)]
            options = {"params": case.params, "n": n, "seeds": 2, "seed": seed, "alpha": 0.1}
            counts[vb.check(case.function, claim, **options).cases[0].verdict] += 1
        cells = runs, counts["pass"], counts["inconclusive"], counts["fail"] + counts["error"]
        print(f"| {kind.__name__} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--chains", type=int, default=200)
    parser.add_argument("--lengths", type=int, nargs="+", default=[1000, 10_000, 50_000])
    parser.add_argument("--runs", type=int, default=400)
    arguments = parser.parse_args()
    measure_chains(arguments.chains, arguments.lengths)
    measure_runs(arguments.runs)
