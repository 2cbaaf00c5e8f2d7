"""The `variatebench` command. Nothing heavy is imported until a command runs."""

import argparse
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from variatebench._execution.threads import one_thread
from variatebench._version import __version__
from variatebench.validators._data.errors import UsageError

_COMMANDS = ("run", "listing", "sample", "check", "report", "audit")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="variatebench",
        description="Test whether a random generator or process simulator does what it claims.",
        epilog="Exit status: 0 all as expected; 1 a check failed; 2 bad usage or input; "
        "3 nothing failed, but something errored or was inconclusive.",
    )
    parser.add_argument("--version", action="version", version=f"variatebench {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        importlib.import_module(f"{__name__}.{name}").add_parser(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        args = _parser().parse_args(arguments)
        with one_thread():
            status: int = args.handler(args)
        sys.stdout.flush()
    except UsageError as error:
        print("variatebench: error:", *str(error).split("\n"), file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print("variatebench: interrupted", file=sys.stderr)
        return 3
    finally:
        signal.signal(signal.SIGTERM, previous)
    return status
