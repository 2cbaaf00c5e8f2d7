"""Records made to order, for reports that real runs would take too long to produce."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from variatebench import Run
from variatebench.reports._history.history import History
from variatebench.reports._history.tracks import Entry
from variatebench.reports._record.results import (
    CaseResult,
    CheckResult,
    Environment,
    Performance,
    RunSettings,
    SeedResult,
    combine,
)
from variatebench.reports._record.storage import to_json
from variatebench.validators._data.exhibits import Plot, series

FIXTURE = Path(__file__).parent / "format-1" / "run.json"


def check(verdict="pass", validator="ks", *, seed=1, **fields):
    fields.setdefault("message", f"The verdict of {validator} is {verdict}.")
    return CheckResult(validator, verdict, (SeedResult(seed, 0.01, 0.5, 0.02),), **fields)


def case(name="sampler", *checks, **fields):
    checks = checks or (check(),)
    fields.setdefault("fingerprint", "aaaa")
    fields.setdefault("replay", f"variatebench run {name}")
    return CaseResult(name, combine(c.verdict for c in checks), checks, **fields)


def run(*cases, night=0, environment="Python 3.11, numpy 2.4", **fields):
    started = datetime(2030, 1, 1, 2, tzinfo=UTC) + timedelta(days=night)
    return Run(
        combine(c.verdict for c in cases),
        cases,
        fields.pop("settings", RunSettings(n=1000, seeds=1, root_seed=81723)),
        Environment(environment, versions={"numpy": environment.rpartition(" ")[2]}),
        started.isoformat(),
        **fields,
    )


def history(*runs, **options):
    return History([Entry(Path(f"{i}/run.json"), one) for i, one in enumerate(runs)], **options)


def store(record, folder):
    folder.mkdir(parents=True)
    (folder / "run.json").write_text(to_json(record))
    return folder


def plot(rng, points=200):
    x = np.linspace(-3, 3, points)
    layers = (
        series("band", "95% band", x, low=-np.exp(-x * x), high=np.exp(-x * x)),
        series("line", "observed", x, rng.normal(size=points).cumsum() / 20),
        series("reference", "claimed", x, 0 * x),
    )
    return Plot("Difference function", "x", "Fₙ − F", layers)


def catalogue(cases, *, checks=18, seeds=30, plots=4):
    """A passing run with as many numbers as a real one, and none that repeat."""
    rng = np.random.default_rng(1)

    def one(index):
        keys = rng.integers(2**32, size=seeds).tolist()
        results = [
            replace(
                check(validator=f"validator_{k + index % 3 * 9}", p_value=rng.random()),
                message=f"The error of this quantity is below {rng.random():.2g} on every seed.",
                seeds=tuple(SeedResult(key, *rng.random(3).tolist()) for key in keys),
                exhibits=(plot(rng),) if k < plots else (),
                signals={"mean": rng.normal()},
                effect=rng.random(),
            )
            for k in range(checks)
        ]
        cost = Performance(10**6, rng.random())
        return case(f"generator[index={index}]", *results, performance=cost)

    return run(*map(one, range(cases)))
