"""`variatebench check`: check a data file, or a program in any language."""

import argparse
import shlex
from typing import TYPE_CHECKING, Any

from variatebench._cli import options
from variatebench.validators._data.errors import UsageError

if TYPE_CHECKING:
    from variatebench._inputs.samples import Reading
    from variatebench._inputs.table import Format
    from variatebench._suites.settings import Settings

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}
_REPLAYED = (
    "command unseeded law claim tolerance bits column flat transpose first_state dtype decimals "
    "digits separator decimal header skip encoding"
)


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="check a data file, or a program in any language",
        description="Check the numbers in a file, or those that a program prints, against a claim.",
    )
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("file", nargs="?", metavar="FILE", help="text, CSV, .npy or raw binary; - for stdin")
    source("--command", help="a program to run for each seed, as in './sampler {seed} {n}'")
    parser.add_argument(
        "--unseeded", action="store_true", help="the program is a secure or hardware source"
    )

    group = parser.add_argument_group("the claim")
    claim = group.add_mutually_exclusive_group(required=True).add_argument
    claim("--law", help="a law of scipy.stats, as in 'gamma(2.5, scale=3)'")
    claim("--claim", help="any other claim, as in 'BrownianMotion(linspace(0, 1, 101))'")
    add = group.add_argument
    add("--tolerance", type=float, metavar="T", help="CDF error that the method is allowed")
    add("--bits", type=options.count, metavar="B", help="resolution that the generator promises")

    add = parser.add_argument_group("what the numbers mean").add_argument
    add("--column", action="append", metavar="C", help="by name, or by number from 1 (repeatable)")
    add("--flat", action="store_true", help="all the numbers, in reading order, are one column")
    add("--transpose", action="store_true", help="each column is a path or vector, not each row")
    add("--first-state", type=options.count, metavar="K", help="the first state of a chain (0)")
    add("--dtype", metavar="TYPE", help="read raw binary of this type: float64, uint32, '>f4', ...")

    add = parser.add_argument_group("how a text is written (detected if not given)").add_argument
    add("--decimals", type=options.count, metavar="D", help="rounded to D decimals")
    add("--digits", type=options.count, metavar="D", help="rounded to D significant digits")
    add("--separator", metavar="CHARACTER", help="between cells; also 'tab' or 'space'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--header", action=argparse.BooleanOptionalAction, help="whether names precede the data")
    add("--skip", type=options.count, metavar="LINES", help="leave out this many lines at the top")
    add("--encoding", metavar="NAME", help="such as cp1251")

    options.add_plugin(parser)
    options.add_run_options(parser)
    parser.set_defaults(handler=main)


def main(args: argparse.Namespace) -> int:
    _refuse_conflicts(args)

    from variatebench._cli.finish import finish
    from variatebench._inputs.checking import check_file, check_program
    from variatebench._suites.plugins import load_plugins
    from variatebench._suites.settings import resolve
    from variatebench.reports._output import prepare_folder
    from variatebench.validators._core.validator import require_known

    settings = resolve(options.given_settings(args))
    load_plugins(settings.plugins)
    require_known(settings.validators)
    reading = _reading(args)
    form = _format(args, reading)
    prepare_folder(settings.out)
    replay = _replay(args, settings)
    if args.command is None:
        run = check_file(args.file, form, reading, settings, replay)
    else:
        run = check_program(args.command, form, reading, settings, replay, not args.unseeded)
    return finish(run, settings)


def _refuse_conflicts(args: argparse.Namespace) -> None:
    if args.command is None and (args.n is not None or args.seeds is not None):
        raise UsageError("-n, --seeds and --seed-list are for --command: a file is read whole")
    if args.command is None and args.unseeded:
        raise UsageError("--unseeded is for --command: a file has no seeds")
    if args.command is not None and args.transpose:
        raise UsageError("--transpose is for files: a program prints one draw after another")
    if args.claim is not None and (args.tolerance is not None or args.bits is not None):
        raise UsageError("--tolerance and --bits go with --law; with --claim, write them inside it")
    if args.flat and args.column:
        raise UsageError("--flat and --column exclude each other")


def _reading(args: argparse.Namespace) -> "Reading":
    from variatebench._inputs.claims import claim_of_law, parse_claim
    from variatebench._inputs.samples import Reading
    from variatebench.validators import MarkovChain
    from variatebench.validators._data.arguments import require
    from variatebench.validators._data.recorded import Rounding

    if args.claim is None:
        claim = claim_of_law(args.law, args.tolerance, args.bits)
    else:
        claim = parse_claim(args.claim)
    if args.first_state is not None and not isinstance(claim, MarkovChain):
        raise UsageError("--first-state goes with --claim 'MarkovChain(...)'")
    require(abs(args.first_state or 0) < 2**31, "--first-state", args.first_state, "be below 2**31")
    require(args.digits in (None, *range(1, 100)), "--digits", args.digits, "be from 1 to 99")
    require(args.decimals in (None, *range(100)), "--decimals", args.decimals, "be from 0 to 99")
    stated = args.decimals is not None or args.digits is not None
    rounding = Rounding(args.decimals, args.digits) if stated else None
    reading = Reading(claim, rounding, args.transpose, args.first_state or 0)
    if args.transpose and reading.shape == ():
        raise UsageError("--transpose is for paths and vectors; --flat reads rows as one sample")
    return reading


def _format(args: argparse.Namespace, reading: "Reading") -> "Format":
    from variatebench._inputs.binary import raw_dtype
    from variatebench._inputs.table import Format
    from variatebench.validators import PoissonProcess
    from variatebench.validators._data.arguments import integer, require

    separator = _SEPARATORS.get(args.separator, args.separator)
    usable = separator is None or (len(separator) == 1 and separator not in '0123456789.+-eE"\r\n')
    require(usable, "--separator", separator, "be one character outside numbers, 'tab' or 'space'")
    if args.dtype is not None:
        raw_dtype(args.dtype)
    ragged = isinstance(reading.claim, PoissonProcess)
    if ragged and (args.column or args.transpose or args.dtype):
        raise UsageError("arrival times are read from text, one realisation a line")
    return Format(
        columns=tuple(args.column or ()),
        dtype=args.dtype,
        encoding=args.encoding,
        separator=separator,
        decimal=args.decimal,
        header=args.header,
        skip=integer("--skip", args.skip or 0, minimum=0),
        flat=args.flat,
        paths=bool(reading.shape),
        ragged=ragged,
    )


def _replay(args: argparse.Namespace, settings: "Settings") -> str:
    """The same check again, with whatever pyproject.toml or a fresh root seed supplied."""
    from variatebench._suites.settings import DEFAULT_ALPHA

    pairs = [(f"--{name.replace('_', '-')}", getattr(args, name)) for name in _REPLAYED.split()]
    pairs += [("--plugin", settings.plugins), ("--validator", settings.validators)]
    pairs += [("--no-header", args.header is False), ("--seed", settings.seed)]
    if settings.alpha != DEFAULT_ALPHA:
        pairs.append(("--alpha", settings.alpha))
    if args.command is not None:
        listed = ",".join(map(str, settings.seed_list))
        pairs += [("-n", settings.n), ("--timeout", settings.timeout)]
        pairs.append(("--seed-list", listed) if listed else ("--seeds", settings.seeds))
    words = ["variatebench", "check"]
    if args.file is not None:
        words.append(f"./{args.file}" if args.file[:1] == "-" != args.file else args.file)
    for flag, value in pairs:
        for one in value if isinstance(value, list | tuple) else [value]:
            if one is True:
                words.append(flag)
            elif one is not None and one is not False:
                words += [f"{flag}={one}"] if str(one).startswith("-") else [flag, str(one)]
    return shlex.join(words)
