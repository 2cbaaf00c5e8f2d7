"""`variatebench report`: render stored runs again, or merge them."""

import argparse
from typing import Any


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "report",
        help="render a stored run, or merge runs across environments and nights",
        description="Write report.html, summary.md, results.csv and junit.xml from run.json alone.",
    )
    parser.add_argument(
        "runs",
        nargs="+",
        metavar="RUN_DIR",
        help="a run's folder, its run.json, a history, or a folder of those",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="where the report goes")
    parser.add_argument(
        "--alpha",
        type=float,
        metavar="A",
        help="false-alarm budget of the evidence across runs, for all time (default 0.001)",
    )
    parser.set_defaults(handler=main)


def main(args: argparse.Namespace) -> int:
    from pathlib import Path

    from variatebench._cli.finish import exit_status
    from variatebench.reports._formats.text import summary
    from variatebench.reports._history.evidence import ALPHA
    from variatebench.reports._merge import merge, write_merged
    from variatebench.reports._summary.wording import printable
    from variatebench.validators._data.arguments import require

    alpha = ALPHA if args.alpha is None else args.alpha
    require(0 < alpha < 1, "--alpha", alpha, "lie between 0 and 1")
    merged = merge(args.runs, alpha)
    write_merged(merged, args.out)
    print(summary(merged.run, merged.history, merged.unread))
    print(printable(f"Report: {Path(args.out, 'report.html')}"))
    return exit_status(merged.run)
