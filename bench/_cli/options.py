"""Options that several commands share."""

import argparse
from typing import Any

from variatebench._suites.points import read_point


def count(text: str) -> int:
    """A whole number, also as 1e6 or 200_000."""
    try:
        return int(text) if text.replace("_", "").lstrip("-").isdigit() else _whole(float(text))
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None


def _whole(value: float) -> int:
    if value != int(value):
        raise ValueError
    return int(value)


def root_seed(text: str) -> int | str:
    return text if text == "random" else count(text)


def seed_list(text: str) -> list[int]:
    return [count(part.strip()) for part in text.split(",")]


def add_plugin(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plugin",
        dest="plugins",
        action="append",
        metavar="FILE_OR_MODULE",
        help="import generators, claims and validators from here (repeatable)",
    )


def add_at(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--at",
        type=read_point,
        metavar="NAME=VALUE,...",
        help="put these values in place of ranges, to take one point of a search alone",
    )


def add_suite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--suite",
        metavar="quick|nightly|textbook",
        help="quick (the default): 5 seeds of 200,000 values; nightly: 30 of 1,000,000, on a "
        "fresh root seed; textbook: the classic tables",
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """How much is drawn, how it is judged, and where the results go."""
    add = parser.add_argument
    add("-n", type=count, metavar="N", help="values drawn on each seed")
    seeds = parser.add_mutually_exclusive_group().add_argument
    seeds("--seeds", type=count, metavar="COUNT", help="seeds at the first stage")
    seeds(
        "--seed-list", dest="seeds", type=seed_list, metavar="A,B,C", help="those seeds, as given"
    )
    add("--seed", type=root_seed, metavar="ROOT", help="the root of all seeds, or 'random'")
    add("--alpha", type=float, metavar="A", help="false-alarm budget of the whole run (0.001)")
    add(
        "--validator",
        dest="validators",
        action="append",
        metavar="NAME",
        help="run only this validator (repeatable)",
    )
    add("--jobs", type=count, metavar="J", help="worker processes (all cores)")
    add("--timeout", type=float, metavar="SECONDS", help="bound on one case on one seed")
    add("--no-html", dest="html", action="store_false", default=None, help="skip report.html")
    add("--out", metavar="DIR", help="folder for the results (variatebench-report)")


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments that are settings, for `variatebench._settings.resolve`."""
    names = "suite n seeds seed alpha validators plugins jobs scheduler timeout html out threads"
    return {name: getattr(args, name, None) for name in [*names.split(), "probes", "at"]}
