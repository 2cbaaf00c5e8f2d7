"""Options of `variatebench check` that would have no effect. None is passed over in silence."""

import argparse
import sys
from typing import TYPE_CHECKING

from variatebench.validators._data.errors import UsageError

if TYPE_CHECKING:
    from variatebench.validators import Claim

_FOR_FILES = "sheet where drop_missing counts path_column time_column start time_unit"
_EXCLUDED = {
    "flat": "column where counts path_column time_column",
    "transpose": "counts path_column time_column",
    "counts": "path_column time_column chain",
    "chain": "path_column",
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _given(args: argparse.Namespace, names: str) -> list[str]:
    values = {name: getattr(args, name) for name in names.split()}
    return [_flag(name) for name, v in values.items() if v is not None and v is not False]


def _refuse(args: argparse.Namespace, names: str, reason: str) -> None:
    if given := _given(args, names):
        raise UsageError(f"{given[0]} {reason}")


def _remark(args: argparse.Namespace, names: str, where: str) -> None:
    """For options that are harmless, and often shared between commands."""
    for flag in _given(args, names):
        print(f"variatebench: {flag} has no effect {where}", file=sys.stderr)


def refuse_conflicts(args: argparse.Namespace) -> None:
    if args.command is None:
        if args.n is not None or args.seeds is not None:
            raise UsageError("-n, --seeds and --seed-list are for --command: a file is read whole")
        _refuse(args, "unseeded", "is for --command: a file has no seeds")
        _remark(args, "jobs timeout", "on a file")
    else:
        _refuse(args, "transpose", "is for files: a program prints one draw after another")
        _refuse(args, _FOR_FILES, "is for files: a program prints its draws and nothing else")
    if args.claim is not None and _given(args, "tolerance bits"):
        raise UsageError("--tolerance and --bits go with --law; with --claim, write them inside it")
    if not args.chain:
        _refuse(args, "burn_in", "goes with --chain")
    if args.flat:
        _remark(args, "transpose", "beside --flat")
    for name, others in _EXCLUDED.items():
        if _given(args, name):
            _refuse(args, others, f"and {_flag(name)} exclude each other")


def refuse_for_claim(args: argparse.Namespace, claim: "Claim") -> None:
    from variatebench._inputs.claims import labels_of, numbered_items, on_each_draw
    from variatebench.validators import MarkovChain, PoissonProcess

    if on_each_draw(claim) is not claim:
        _refuse(args, "chain", "is not needed: the claim is about a chain already")
        _refuse(args, "counts path_column", "does not apply to one chain")
        claim = on_each_draw(claim)
    if not numbered_items(claim):
        _refuse(args, "first_state", "goes with MarkovChain, or with items numbered from 0")
    if numbered_items(claim) or labels_of(claim):
        _remark(args, "decimals digits", "on states and labels")
    if isinstance(claim, MarkovChain | PoissonProcess):
        _refuse(args, "chain counts", f"does not apply to {type(claim).__name__}")
    if isinstance(claim, PoissonProcess):
        _refuse(args, "transpose", "does not apply to arrival times")
        if args.column:
            _refuse(args, "time_column", "and --column both name the arrival times; give one")
        if args.command is not None:
            _refuse(args, "column dtype", "does not apply: print a realisation a line")
            _remark(args, "header", "on a program's arrival times")
        _remark(args, "flat", "on arrival times")
        return
    _refuse(args, "start time_unit", "goes with --claim 'PoissonProcess(...)'")
    if claim.draw_shape == ():
        _refuse(args, "transpose", "is for paths and vectors; --flat reads rows as one sample")
        _refuse(args, "path_column time_column", "is for paths and vectors; --where picks rows")
    if args.path_column is None:
        _refuse(args, "time_column", "goes with --path-column")
