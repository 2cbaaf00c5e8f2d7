"""`variatebench run`: check registered generators."""

import argparse
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from variatebench._cli import options
from variatebench._cli.loading import load_the_runner
from variatebench.validators._data.errors import UsageError

if TYPE_CHECKING:
    from variatebench.reports._run import Run
    from variatebench.validators._data.exhibits import Table


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "run",
        help="check registered generators and write the report",
        description="Check generators against their claims, under one false-alarm budget.",
    )
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME_OR_GLOB",
        help="generators or cases; by default the plugins' generators, or else all",
    )
    options.add_plugin(parser)
    options.add_suite(parser)
    options.add_run_options(parser)
    parser.add_argument(
        "--probes", type=options.count, metavar="P", help="points that a search of ranges explores"
    )
    options.add_at(parser)
    parser.add_argument(
        "--threads", type=options.count, metavar="T", help="BLAS and OpenMP threads a worker (1)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--resume", action="store_true", help="go on with the unfinished run in the --out folder"
    )
    parser.add_argument(
        "--history",
        metavar="DIR",
        help="add this run to the history in DIR, and report on all its runs",
    )
    parser.set_defaults(handler=main)


def main(args: argparse.Namespace) -> int:
    load_the_runner()
    from variatebench._cli.finish import finish, finish_night
    from variatebench._execution.journal import Journal
    from variatebench._execution.progress import Progress
    from variatebench._execution.runner import Interrupted, run_cases
    from variatebench._suites.selection import select
    from variatebench._suites.settings import resolve
    from variatebench.reports._nightly import Nightly
    from variatebench.reports._output import prepare_folder
    from variatebench.reports._record.results import CaseResult
    from variatebench.validators._core.validator import require_known

    if args.scheduler and args.jobs:
        raise UsageError("--jobs and --scheduler exclude each other: a cluster has its own workers")
    settings = resolve(options.given_settings(args))
    cases = select(args.names, settings)
    require_known(settings.validators)
    nightly = None if args.history is None else Nightly(args.history, settings.out)
    if nightly:
        settings = replace(settings, witnesses=nightly.folder.witnesses())
    journal = Journal(prepare_folder(settings.out))
    if args.resume and args.seed in (None, "random") and journal.root_seed is not None:
        settings = replace(settings, seed=journal.root_seed)
    finished = journal.start(cases, settings, args.resume)
    if args.resume:
        print(f"Resuming: {len(finished)} of {len(cases)} cases are finished", file=sys.stderr)
    progress = Progress(len(cases), settings, len(finished))

    def keep(result: CaseResult) -> None:
        journal.add(result)
        progress.case(result)

    try:
        run = run_cases(cases, settings, finished=finished, on_result=keep, on_task=progress.task)
    except Interrupted as stop:
        run = stop.run
    except UsageError:
        if not finished:
            journal.remove()
        raise
    finally:
        progress.close()
    if settings.suite == "textbook" and run.complete:
        run = replace(run, tables=_textbook_tables(run))
    if nightly:
        return finish_night(run, settings, nightly, on_filed=journal.remove)
    status = finish(run, settings)
    if run.complete:
        journal.remove()
    return status


def _textbook_tables(run: "Run") -> tuple["Table", ...]:
    """They take longer than the suite's checks, so each is announced as it is finished."""
    from variatebench._suites import textbook

    print("Making the textbook's tables", file=sys.stderr, flush=True)
    tables = []
    for table in textbook.make_tables(run):
        tables.append(table)
        print(f"[table {len(tables)}] {table.title}", file=sys.stderr, flush=True)
    return tuple(tables)
