"""Judge a file in one stage, or a program as any other generator."""

import contextlib
import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from variatebench._execution.progress import Progress
from variatebench._execution.runner import Interrupted, assemble, judge_recorded, run_cases
from variatebench._inputs.claims import describe_claim, on_each_draw
from variatebench._inputs.counts import blind_to_order
from variatebench._inputs.doubts import refuse_doubtful
from variatebench._inputs.misreadings import refuse_misread
from variatebench._inputs.program import Program
from variatebench._inputs.reading import read_file
from variatebench._inputs.samples import Reading, Sample
from variatebench._inputs.table import Format, Table
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._record.results import CaseResult
from variatebench.reports._run import Run
from variatebench.validators import Claim, Stationary
from variatebench.validators._data.errors import OutputError, UsageError


def check_file(path: str, form: Format, reading: Reading, settings: Settings, replay: str) -> Run:
    """Each column of scalars is a case, with an equal share of the budget."""
    started = time.time()
    table = read_file(path, form)
    count = reading.count(table)
    if not reading.transpose:
        refuse_doubtful(table, on_each_draw(reading.claim), form)
    share = replace(settings, alpha=settings.alpha / count)
    if form.counts is not None:
        share = replace(share, validators=blind_to_order(settings.validators))
    understood = describe_claim(reading.claim)
    source = "standard input" if path == "-" else Path(path).name
    repeated = len(set(table.names)) < len(table.names)
    results: list[CaseResult] = []
    try:
        for number, sample in enumerate(reading.samples(table), 1):
            label = sample.label or ",".join(form.columns)
            label = f"{number}:{label}" if repeated and count > 1 else label
            name = f"{source}[{label}]" if label else source
            result = _judge(name, sample, reading.claim, share)
            results.append(replace(result, notes=(understood, *result.notes), replay=replay))
    except KeyboardInterrupt:
        if not results:
            raise
        stopped = "The run was stopped before these columns were checked."
        results.append(CaseResult(f"{source}[the rest]", "inconclusive", message=stopped))
        complete = False
    else:
        complete = True
    failed = [j for j, result in enumerate(results) if result.verdict == "fail"]
    if complete and failed and table.numbered:
        _refuse_numbered_header(table, reading, share, len(failed))
    if complete and failed and not reading.transpose:
        rounded = reading.rounding is not None
        refuse_misread(table, on_each_draw(reading.claim), form, failed, rounded)
    draws = table.beside["counts"].sum() if form.counts is not None else len(table.values)
    settings = replace(settings, n=int(draws) * len(table.names) // count, seeds=1)
    return assemble(results, settings, started=started, complete=complete, one_stage=True)


def _judge(name: str, sample: Sample, claim: Claim, settings: Settings) -> CaseResult:
    recorded, notes = sample.recorded, sample.notes
    if isinstance(claim, Stationary) and claim.burn_in:
        # A long chain is judged in stretches, of which only the first has a burn-in.
        if claim.burn_in >= len(recorded.values):
            raise UsageError(
                f"a burn-in of {claim.burn_in:,} leaves none of the {len(recorded.values):,} draws"
            )
        recorded = replace(recorded, values=recorded.values[claim.burn_in :])
        notes = (*notes, f"Left out the first {claim.burn_in:,} draws, as the burn-in.")
        claim = Stationary(claim.claim)
    result = judge_recorded(name, recorded, [claim], settings)
    return replace(result, notes=(*notes, *result.notes))


def _failures(results: Iterable[CaseResult]) -> int:
    return sum(result.verdict == "fail" for result in results)


def _refuse_numbered_header(table: Table, reading: Reading, share: Settings, failures: int) -> None:
    """pandas heads unnamed columns with 0, 1, 2. A failure must not hang on that line alone."""
    if len(table.values) < 2:
        return
    samples = reading.samples(table.take(slice(1, None)))
    try:
        doubtful = _failures(_judge("", one, reading.claim, share) for one in samples) < failures
    except UsageError:  # the rest is no whole number of draws, or has a doubt of its own
        doubtful = reading.shape == ()
    if doubtful:
        raise UsageError(
            "the first line, which counts from 0, may be the header that pandas writes, and the "
            "verdict hangs on it; give --header or --no-header"
        )


def check_program(
    command: str, form: Format, reading: Reading, settings: Settings, replay: str, seeded: bool
) -> Run:
    program = Program(command, form, reading, seeded)
    understood = describe_claim(reading.claim)
    case = Case(program.name, program, reading.claim, method=command, seeded=seeded)
    progress = Progress(1, settings)
    try:
        run = run_cases([case], settings, on_task=progress.task, replay=lambda _: replay)
    except Interrupted as stop:
        run = stop.run
    finally:
        progress.close()
    (result,) = run.cases
    notes = (understood, *_notes_on_output(program, result), *result.notes)
    return replace(run, cases=(replace(result, notes=notes),))


def _notes_on_output(program: Program, result: CaseResult) -> tuple[str, ...]:
    """Workers return only tallies, so a short call on the first seed shows how output is read."""
    seeds = [row.seed for check in result.checks for row in check.seeds]
    if seeds and result.performance:
        with contextlib.suppress(OutputError):
            return program.sample(seeds[0], program.short_call).notes
    return ()
