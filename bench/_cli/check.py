"""`variatebench check`: check a data file, or a program in any language."""

import argparse
import shlex
from typing import TYPE_CHECKING, Any

from variatebench._cli import options
from variatebench._cli.conflicts import refuse_conflicts, refuse_for_claim
from variatebench._cli.loading import load_the_runner

if TYPE_CHECKING:
    from variatebench._inputs.samples import Reading
    from variatebench._inputs.table import Format
    from variatebench._suites.settings import Settings

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}
_REPLAYED = (
    "command unseeded law claim tolerance bits chain burn_in column flat transpose first_state "
    "dtype sheet where drop_missing counts path_column time_column start time_unit decimals "
    "digits separator decimal header skip encoding"
)


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="check a data file, or a program in any language",
        description="Check the numbers in a file, or those that a program prints, against a claim.",
    )
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("file", nargs="?", metavar="FILE", help="text, a workbook, .npy and more; - for stdin")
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
    add("--chain", action="store_true", help="the draws are one dependent chain, as from MCMC")
    add("--burn-in", type=options.count, metavar="N", help="draws to leave out at a chain's start")

    add = parser.add_argument_group("what the numbers mean").add_argument
    add("--column", action="append", metavar="C", help="by name, or by number from 1 (repeatable)")
    add("--flat", action="store_true", help="all the numbers, in reading order, are one column")
    add("--transpose", action="store_true", help="each column is a path or vector, not each row")
    add("--first-state", type=options.count, metavar="K", help="the first state or item (0)")
    add("--dtype", metavar="TYPE", help="read raw binary of this type: float64, uint32, '>f4', ...")

    add = parser.add_argument_group("the rows of a file").add_argument
    add("--sheet", "--array", metavar="NAME", help="one sheet of a workbook, or one of many arrays")
    add("--where", action="append", metavar="C=V", help="only these rows; also != < > (repeatable)")
    add("--drop-missing", action="store_true", help="leave out empty cells, NA and NaN")
    add("--counts", metavar="C", help="the column that tells how often each row was drawn")
    add("--path-column", metavar="C", help="in a long table, the column that names the path")
    add("--time-column", metavar="C", help="the column of a long table's times, or of arrivals")
    add("--start", metavar="TIME", help="when the recording of arrivals began")
    add("--time-unit", choices=("ms", "s", "min", "h", "day"), help="the claim's, for timestamps")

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
    refuse_conflicts(args)
    load_the_runner()

    from variatebench._cli.finish import finish
    from variatebench._inputs.checking import check_file, check_program
    from variatebench._suites.plugins import load_plugins
    from variatebench._suites.settings import resolve
    from variatebench.reports._output import prepare_folder, run_files
    from variatebench.validators._core.validator import require_known

    settings = resolve(options.given_settings(args))
    load_plugins(settings.plugins)
    require_known(settings.validators)
    reading = _reading(args)
    form = _format(args, reading)
    prepare_folder(settings.out, run_files(settings.html))
    replay = _replay(args, settings)
    if args.command is None:
        run = check_file(args.file, form, reading, settings, replay)
    else:
        run = check_program(args.command, form, reading, settings, replay, not args.unseeded)
    return finish(run, settings)


def _reading(args: argparse.Namespace) -> "Reading":
    from variatebench._inputs.arrivals import Clock
    from variatebench._inputs.claims import claim_of_law, parse_claim
    from variatebench._inputs.samples import Reading
    from variatebench.validators import Stationary
    from variatebench.validators._data.arguments import require
    from variatebench.validators._data.recorded import Rounding

    if args.claim is None:
        claim = claim_of_law(args.law, args.tolerance, args.bits)
    else:
        claim = parse_claim(args.claim)
    refuse_for_claim(args, claim)
    if args.chain:
        claim = Stationary(claim, burn_in=args.burn_in or 0)
    require(abs(args.first_state or 0) < 2**31, "--first-state", args.first_state, "be below 2**31")
    require(args.digits in (None, *range(1, 100)), "--digits", args.digits, "be from 1 to 99")
    require(args.decimals in (None, *range(100)), "--decimals", args.decimals, "be from 0 to 99")
    stated = args.decimals is not None or args.digits is not None
    rounding = Rounding(args.decimals, args.digits) if stated else None
    clock = Clock(args.start, args.time_unit, from_file=args.command is None)
    return Reading(claim, rounding, args.transpose, args.first_state, args.drop_missing, clock)


def _format(args: argparse.Namespace, reading: "Reading") -> "Format":
    from variatebench._inputs.binary import raw_dtype
    from variatebench._inputs.claims import labels_of, on_each_draw
    from variatebench._inputs.conditions import Condition
    from variatebench._inputs.table import Format
    from variatebench.validators import PoissonProcess
    from variatebench.validators._data.arguments import integer, require

    separator = _SEPARATORS.get(args.separator, args.separator)
    usable = separator is None or (len(separator) == 1 and separator not in '0123456789.+-eE"\r\n')
    require(usable, "--separator", separator, "be one character outside numbers, 'tab' or 'space'")
    if args.dtype is not None:
        raw_dtype(args.dtype)
    claim = on_each_draw(reading.claim)
    arrivals = isinstance(claim, PoissonProcess)
    columns, time_column = tuple(args.column or ()), args.time_column
    if arrivals and time_column is not None:  # the times are the draws
        columns, time_column = (time_column,), None
    return Format(
        columns=columns,
        dtype=args.dtype,
        encoding=args.encoding,
        separator=separator,
        decimal=args.decimal,
        header=args.header,
        skip=integer("--skip", args.skip or 0, minimum=0),
        flat=args.flat and not arrivals,
        paths=bool(reading.shape),
        ragged=arrivals and args.command is not None,
        arrivals=arrivals and args.command is None,
        labels=labels_of(claim),
        complex=type(getattr(claim, "law", None)).__name__.startswith("unitary_group"),
        part=args.sheet,
        where=tuple(map(Condition.parse, args.where or ())),
        drop_missing=args.drop_missing,
        counts=args.counts,
        path_column=args.path_column,
        time_column=time_column,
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
