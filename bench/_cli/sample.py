"""`variatebench sample`: write a generator's draws."""

import argparse
import sys
from typing import Any

from variatebench._cli import options
from variatebench.validators._data.errors import UsageError


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "sample",
        help="write a generator's draws to a file or a pipe",
        description="Write the draws that `run` sees on the seed S: as text with one draw a line "
        "(commas, or tabs for .tsv), as .npy, or as raw little-endian values (.bin, .raw).",
    )
    parser.add_argument("name", metavar="NAME", help="a case, or a generator for its first case")
    options.add_plugin(parser)
    options.add_suite(parser)
    options.add_at(parser)
    add = parser.add_argument
    add("-n", dest="draws", type=options.count, metavar="N", help="values, vectors or paths (1000)")
    add("--seed", type=options.count, default=0, metavar="S", help="as in run.json's tables (0)")
    add("--out", dest="file", default="-", metavar="FILE", help="by default, standard output")
    add("--raw32", action="store_true", help="uniforms as raw 32-bit words; without -n, endlessly")
    parser.set_defaults(handler=main)


def main(args: argparse.Namespace) -> int:
    from variatebench._cli.export import export
    from variatebench._suites.selection import select
    from variatebench._suites.settings import resolve

    given = {**options.given_settings(args), "n": args.draws}
    if args.name.startswith("textbook_"):
        given["suite"] = "textbook"
    settings = resolve(given)
    cases = select([args.name], settings)
    if len({case.generator for case in cases}) > 1:
        raise UsageError(f"{args.name!r} matches several generators; name one")
    if args.raw32 and args.draws is None and args.file != "-":
        raise UsageError("--raw32 without -n never ends, so it cannot go to a file")
    if args.raw32 and args.file == "-" and sys.stdout.isatty():
        raise UsageError("--raw32 writes binary words: pipe them to a program, or give --out")
    draws = args.draws or (None if args.raw32 else 1000)
    export(cases[0], draws, settings.seed, args.file, args.raw32)
    if len(cases) > 1:
        print(f"Drew {cases[0].name}, the first of {len(cases)} cases", file=sys.stderr)
    return 0
