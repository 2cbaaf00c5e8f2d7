"""`variatebench list`: the registered generators."""

import argparse
import json
from typing import Any

from variatebench._cli import options


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("list", help="list the generators, with their methods")
    parser.add_argument("names", nargs="*", metavar="NAME_OR_GLOB", help="only these")
    options.add_plugin(parser)
    options.add_suite(parser)
    parser.add_argument("--json", action="store_true", help="a list of objects, with the cases")
    parser.set_defaults(handler=main)


def main(args: argparse.Namespace) -> int:
    from variatebench._suites.selection import select
    from variatebench._suites.settings import resolve

    entries: dict[str, dict[str, Any]] = {}
    for case in select(args.names or ["*"], resolve(options.given_settings(args))):
        about = {"name": case.generator, "family": case.family, "method": case.method}
        entries.setdefault(case.generator, {**about, "cases": []})["cases"].append(case.name)
    if args.json:
        print(json.dumps(list(entries.values()), indent=2))
        return 0
    width = max(map(len, entries))
    for name, entry in entries.items():
        cases = len(entry["cases"])
        print(
            f"{name:{width}}  {cases:2} case{'s' if cases > 1 else ' '}  {entry['method']}".rstrip()
        )
    return 0
