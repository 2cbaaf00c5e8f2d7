"""Judge a file in one stage, or a program as any other generator."""

import contextlib
import time
from dataclasses import replace
from pathlib import Path

from variatebench._execution.progress import Progress
from variatebench._execution.runner import Interrupted, assemble, judge_recorded, run_cases
from variatebench._inputs.claims import describe_claim
from variatebench._inputs.program import Program
from variatebench._inputs.reading import read_file
from variatebench._inputs.samples import Reading
from variatebench._inputs.table import Format
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._record.results import CaseResult
from variatebench.reports._run import Run
from variatebench.validators._data.errors import OutputError


def check_file(path: str, form: Format, reading: Reading, settings: Settings, replay: str) -> Run:
    """Each column of scalars is a case, with an equal share of the budget."""
    started = time.time()
    table = read_file(path, form)
    count = reading.count(table)
    share = replace(settings, alpha=settings.alpha / count)
    understood = describe_claim(reading.claim)
    source = "standard input" if path == "-" else Path(path).name
    repeated = len(set(table.names)) < len(table.names)
    results: list[CaseResult] = []
    try:
        for number, sample in enumerate(reading.samples(table), 1):
            label = sample.label or ",".join(form.columns)
            label = f"{number}:{label}" if repeated and count > 1 else label
            name = f"{source}[{label}]" if label else source
            result = judge_recorded(name, sample.recorded, [reading.claim], share)
            notes = (understood, *sample.notes, *result.notes)
            results.append(replace(result, notes=notes, replay=replay))
    except KeyboardInterrupt:
        if not results:
            raise
        stopped = "The run was stopped before these columns were checked."
        results.append(CaseResult(f"{source}[the rest]", "inconclusive", message=stopped))
        complete = False
    else:
        complete = True
    settings = replace(settings, n=table.values.size // count, seeds=1)
    return assemble(results, settings, started=started, complete=complete, one_stage=True)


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
