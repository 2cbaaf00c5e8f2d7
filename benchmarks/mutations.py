"""Plant small changes in the catalogue by rule, and count those that `variatebench run` catches.

python benchmarks/mutations.py [--mutants 100] [--seed 1] [--only TEXT] [--unreached]

The mutants are a seeded sample of all that mutation_rules.py finds in the functions which the
registered cases enter while they draw. Each is planted in a temporary copy, and judged in a process
of its own with bounds on time and memory, which takes Linux. docs/mutations.md has the outcomes.
"""

import argparse
import ast
import importlib
import inspect
import multiprocessing
import random
import resource
import shutil
import sys
import tempfile
import traceback
import warnings
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pebble
from mutation_rules import Mutant, lines_of, mutants_of
from scipy import stats
from threadpoolctl import threadpool_limits

from variatebench import generators
from variatebench._execution.runner import run_cases
from variatebench._suites.selection import known_cases
from variatebench._suites.settings import DEFAULT_ALPHA, resolve
from variatebench.generators._registry import Case
from variatebench.validators._data.draws import Draws, values_of

ROOT = Path(generators.__file__).parent
MOST_CASES = 5  # that are run on a mutant; all the others could only catch more
TRACED, COMPARED, TESTED = 5_000, 40_000, 400_000  # values, to see lines, streams and laws
LEVEL = 1e-5  # of the test of one case's law, over all its features
CPU_SECONDS, WALL_SECONDS, SPARE_BYTES = 20, 600, 2**31

FAILED = "caught: a claim failed"
BROKE = "caught: an error, a hang, or an inconclusive verdict"
MISSED = "missed: the law changed in a registered case"
ELSEWHERE = "missed: the law changed only at other parameters"
UNREACHED = "missed: no case reaches the line"
UNSEEN = "other values, but no change of law was seen"
SAME = "the same values"
OUTCOMES = (FAILED, BROKE, MISSED, ELSEWHERE, UNREACHED, UNSEEN, SAME)


class Coverage:
    """Which cases execute each line of the catalogue while they draw."""

    def __init__(self, cases: list[Case]) -> None:
        self.cases_at: dict[tuple[str, int], set[str]] = defaultdict(set)
        self.claims = {case.name: case.build_claims()[0] for case in cases}
        self.sizes: dict[str, float] = {}
        self._inputs = {code for case in cases for code in _examples(case)}
        for case in cases:
            self.sizes[case.name] = self.claims[case.name].values_per_draw() or (
                _numbers(self.draw(case, 64, 0, whole=True)).size / 64
            )
            self._trace(case)

    def draw(self, case: Case, values: int, seed: int, *, whole: bool = False) -> object:
        n = values if whole else max(int(values / self.sizes[case.name]), 128)
        return self.claims[case.name].open_stream(case.function, case.params, seed).draw(n)

    def _trace(self, case: Case) -> None:
        inside = False

        def on_call(frame, event, _):
            if not (inside and frame.f_code.co_filename.startswith(str(ROOT))):
                return None
            in_example = any(f.f_code in self._inputs for f, _ in traceback.walk_stack(frame))
            return None if in_example else on_line

        def on_line(frame, event, _):
            self.cases_at[frame.f_code.co_filename, frame.f_lineno].add(case.name)
            return on_line

        def traced(*args, **params):
            nonlocal inside
            inside = True
            try:
                return case.function(*args, **params)
            finally:
                inside = False

        traced.__signature__ = inspect.signature(case.function)
        sys.settrace(on_call)
        try:
            self.draw(replace(case, function=traced), TRACED, 0)
        finally:
            sys.settrace(None)

    def reaching(self, path: str, lines: range) -> set[str]:
        return {name for line in lines for name in self.cases_at.get((str(ROOT / path), line), ())}

    def mutants(self) -> list[Mutant]:
        found = []
        for file in sorted(ROOT.glob("_*/*.py")):
            path, tree = str(file.relative_to(ROOT)), ast.parse(file.read_text("utf-8"))
            members = [m for c in tree.body if isinstance(c, ast.ClassDef) for m in c.body]
            for node in (*tree.body, *members):
                if isinstance(node, ast.FunctionDef) and _computes(node):
                    body = lines_of(*node.body)
                    found += mutants_of(path, node) if self.reaching(path, body) else ()
        return found


def _computes(function: ast.FunctionDef) -> bool:
    return not function.name.lstrip("_").startswith(("refuse", "check", "require"))


def _examples(case: Case) -> list[object]:
    """The code of the example densities and integrands: they are input, and not under test."""
    defaults = [p.default for p in inspect.signature(case.function).parameters.values()]
    given = [*case.params.values(), *defaults]
    given += [part for value in given if isinstance(value, list | tuple) for part in value]
    public = [getattr(generators, name) for name in generators.__all__]
    return [f.__code__ for f in given if inspect.isfunction(f) and f not in public]


def _numbers(output: object) -> np.ndarray:
    """A row for each draw. A list of events is summed up by its length, ends and total."""

    def summary(draw: object) -> list[float]:
        if isinstance(draw, tuple):
            return [number for part in draw for number in summary(part)]
        return [len(draw), draw[0], draw[-1], draw.sum()] if len(draw) else [0, 0, 0, 0]

    values = values_of(output)
    table = np.array([*map(summary, values)] if isinstance(values, list) else values, dtype=float)
    table = table.reshape(len(table), -1)
    if isinstance(output, Draws) and output.trials is not None:
        return np.column_stack([table, output.trials])
    return table


def _same_values(a: np.ndarray, b: np.ndarray) -> bool:
    rounding = 0 if (a % 1 == 0).all() else 1e-12
    return a.shape == b.shape and np.allclose(a, b, rtol=rounding, atol=0, equal_nan=True)


def laws_differ(a: np.ndarray, b: np.ndarray) -> bool:
    """scipy's two-sample K-S test on columns, on their differences, and on pairs of draws."""
    if a.shape[1] != b.shape[1] or np.isnan(b).any():
        return True

    def features(x: np.ndarray) -> list[np.ndarray]:
        columns = np.unique(np.linspace(0, x.shape[1] - 1, 6).astype(int))
        steps = [x[:, j] - x[:, j - 1] for j in columns[1:]]
        pairs = x[1::2, -1] - x[:-1:2, -1]
        found = np.frexp(np.column_stack([*x[:, columns].T, *steps])), np.frexp(pairs[:, None])
        # Rounding to nine digits keeps an atom from counting as moved by its last bit.
        return [column for m, e in found for column in np.ldexp(m.round(9), e).T]

    tests = [
        stats.ks_2samp(x, y, method="asymp") for x, y in zip(features(a), features(b), strict=True)
    ]
    return min(test.pvalue for test in tests) < LEVEL / len(tests)


def _moved(case: Case) -> list[dict[str, object]]:
    """Other parameters: each number in turn, given or by default, is moved a little."""
    signature = inspect.signature(case.function).parameters
    known = {**{name: p.default for name, p in signature.items()}, **case.params}
    return [
        {name: value + 1 if signature[name].annotation is int else 1.25 * value + 0.125}
        for name, value in known.items()
        if type(value) in (int, float) and np.isfinite(value)
    ]


def _load(folder: Path) -> dict[str, Case]:
    """The catalogue in `folder`. The original's functions keep working beside it."""
    for name in [n for n, m in sys.modules.items() if _in_a_family(getattr(m, "__file__", None))]:
        del sys.modules[name]
    generators.__path__ = [str(folder)]
    importlib.invalidate_caches()
    return {case.name: case for case in known_cases()}


def _in_a_family(file: str | None) -> bool:
    return file is not None and Path(file).parent.parent == ROOT


def judge(folder: Path, originals: list[Case], coverage: Coverage) -> tuple[str, str]:
    """The outcome of the mutant in `folder`, and the case that decided it."""
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + SPARE_BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _allow(CPU_SECONDS)
    mutated = _load(folder)
    settings = resolve({"alpha": DEFAULT_ALPHA / len(mutated)}, config={})

    def differs(case: Case, change: dict[str, object], *, in_law: bool = False) -> bool:
        _allow(CPU_SECONDS)
        ours, theirs = (
            replace(c, params={**c.params, **change}) for c in (case, mutated[case.name])
        )
        size = TESTED if in_law else COMPARED
        try:
            before = coverage.draw(ours, size, 1)
        except ValueError:  # the parameter was moved out of its range
            return False
        try:
            after = coverage.draw(theirs, size, 2 if in_law else 1)
            tables = _numbers(before), _numbers(after)
        except Exception:
            return True
        if in_law:
            return laws_differ(*tables)
        work = [getattr(output, "proposals", 0) for output in (before, after)]
        return work[0] != work[1] or not _same_values(*tables)

    changed = []
    for case in originals:
        if len(changed) < MOST_CASES and differs(case, {}):
            changed.append(case)
            _allow(CPU_SECONDS)
            verdict = run_cases([mutated[case.name]], replace(settings, jobs=0)).verdict
            if verdict != "pass":  # whichever it is, the command ends with a code other than 0
                return FAILED if verdict == "fail" else BROKE, f"{case.name}, {verdict}"
    for case in changed:
        if differs(case, {}, in_law=True):
            return MISSED, case.name
    others = [
        (c, move) for c in originals[: 2 * MOST_CASES] if c not in changed for move in _moved(c)
    ]
    others = [pair for pair in others if differs(*pair)]
    for case, move in others[:MOST_CASES]:
        if differs(case, move, in_law=True):
            return ELSEWHERE, f"{case.name} with {move}"
    return UNSEEN if changed or others else SAME, ""


def _allow(seconds: int) -> None:
    """End this process once it has used so much more CPU time."""
    usage = resource.getrusage(resource.RUSAGE_SELF)
    limit = int(usage.ru_utime + usage.ru_stime) + seconds
    resource.setrlimit(resource.RLIMIT_CPU, (limit, resource.getrlimit(resource.RLIMIT_CPU)[1]))


def outcome(
    mutant: Mutant, pristine: Path, cases: list[Case], coverage: Coverage
) -> tuple[str, str]:
    reached = coverage.reaching(mutant.path, lines_of(mutant.old))
    # A rare branch may yet be taken in more draws than were traced.
    names = reached or coverage.reaching(mutant.path, lines_of(*mutant.function.body))
    # The cases of the mutated file come first, and one of each generator before the second of any.
    turns, rank = Counter(), {}
    for case in (case for case in cases if case.name in names):
        turns[case.generator] += 1
        rank[case] = not inspect.getfile(case.function).endswith(mutant.path), turns[case.generator]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(shutil.copytree(pristine, Path(temporary, "generators")))
        file = folder / mutant.path
        file.write_text(mutant.planted_in(file.read_text("utf-8")), "utf-8")
        fork = multiprocessing.get_context("fork")
        isolated = pebble.concurrent.process(timeout=WALL_SECONDS, context=fork)(judge)
        try:
            found, where = isolated(folder, sorted(rank, key=rank.get), coverage).result()
        except (pebble.ProcessExpired, TimeoutError) as error:
            return BROKE, repr(error)
    return UNREACHED if found == SAME and not reached else found, where


def share(caught: int, missed: int) -> str:
    if not caught + missed:
        return "there are none"
    low, high = stats.binomtest(caught, caught + missed).proportion_ci()
    found = caught / (caught + missed)
    return f"{caught} of {caught + missed}, {found:.1%} (95% interval {low:.1%} to {high:.1%})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--mutants", type=int, default=100, help="the size of the sample")
    parser.add_argument("--seed", type=int, default=1, help="of the sample")
    parser.add_argument("--only", default="", help="text in the mutant's path or code")
    parser.add_argument("--unreached", action="store_true", help="list lines that no case reaches")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    cases, counts = known_cases(), Counter()
    coverage = Coverage(cases)
    every = [mutant for mutant in coverage.mutants() if arguments.only in str(mutant)]
    if arguments.unreached:
        lost = (m for m in every if not coverage.reaching(m.path, lines_of(m.old)))
        print(*dict.fromkeys(f"{m.path}:{m.old.lineno}" for m in lost), sep="\n")
        return
    random.Random(arguments.seed).shuffle(every)
    print(f"{len(every):,} mutants by rule, {len(cases)} cases", flush=True)
    with tempfile.TemporaryDirectory() as temporary:
        pristine = Path(shutil.copytree(ROOT, Path(temporary, "generators")))
        for mutant in every[: arguments.mutants]:
            found, where = outcome(mutant, pristine, cases, coverage)
            counts[found] += 1
            print(f"{found} | {mutant} | {where}", flush=True)
    print("\n| outcome | mutants |\n| --- | --- |")
    print(*(f"| {name} | {counts[name]} |" for name in OUTCOMES), sep="\n")
    caught = counts[FAILED] + counts[BROKE]
    missed = counts[MISSED] + counts[ELSEWHERE] + counts[UNREACHED]
    print("\nCaught, of those that change the law:", share(caught, missed))
    print("Without the errors, hangs and inconclusive verdicts:", share(counts[FAILED], missed))
    print("If all other values meant another law:", share(caught, missed + counts[UNSEEN]))


if __name__ == "__main__":
    main()
