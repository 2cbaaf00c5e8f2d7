"""`variatebench audit`: measure the bench itself."""

import argparse
import sys
from functools import partial
from typing import Any

from variatebench._cli import options


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "audit",
        help="measure the bench's own power and false-alarm rate",
        description="Run the bench on generators known to be wrong and known to be right. "
        "It takes about eight minutes on two cores, and exits with 1 if the bench falls short.",
    )
    add = parser.add_argument
    add("--quick", action="store_true", help="one generator of each kind, and 10 healthy runs")
    add("--claim", action="append", default=[], metavar="NAME", help="only this claim (repeatable)")
    add("--runs", type=options.count, metavar="COUNT", help="healthy runs at alpha 0.1 (200)")
    add("-n", type=options.count, metavar="N", help="values drawn on each seed (200,000)")
    add("--seeds", type=options.count, metavar="COUNT", help="seeds at the first stage (5)")
    add("--seed", type=options.count, metavar="ROOT", help="the root seed")
    add("--jobs", type=options.count, metavar="J", help="worker processes (all cores)")
    add("--out", default="variatebench-audit", metavar="DIR", help="folder for the results")
    parser.set_defaults(handler=main)


def main(args: argparse.Namespace) -> int:
    from variatebench._audit.conduct import conduct
    from variatebench._suites.settings import resolve
    from variatebench.reports._output import prepare_folder
    from variatebench.reports._page.audit import write_audit
    from variatebench.validators._data.arguments import integer

    settings = resolve(options.given_settings(args), config={})
    usual = 10 if args.quick else 200
    runs = usual if args.runs is None else integer("--runs", args.runs, minimum=1)
    folder = prepare_folder(settings.out, ["audit.json", "report.html"])
    audit = conduct(
        settings, runs, args.quick, args.claim, partial(print, file=sys.stderr, flush=True)
    )
    write_audit(audit, folder)
    print(*audit.headlines, *audit.problems, sep="\n")
    verdict = "FAIL" if audit.problems else "PASS"
    print(f"{verdict}: root seed {audit.root_seed}, {audit.seconds:.0f} s.")
    print("Results:", folder / "report.html")
    return 1 if audit.problems else 0
