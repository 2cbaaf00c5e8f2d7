"""A point of a search as a command line has it: `n=100,p=0.5`. Importing this costs nothing."""

import argparse
import math
from collections.abc import Mapping

from variatebench.validators._data.spelling import spell_point


def write_point(point: Mapping[str, float]) -> str:
    return spell_point(point, ",")


def read_point(text: str) -> dict[str, float]:
    """Whole numbers are read exactly, however large."""
    point: dict[str, float] = {}
    for part in text.split(","):
        name, _, digits = (word.strip() for word in part.partition("="))
        try:
            value = int(digits) if digits.lstrip("-").isdecimal() else float(digits)
        except ValueError:
            value = math.nan
        if not name or name in point or not -math.inf < value < math.inf:
            raise argparse.ArgumentTypeError(
                f"{text!r} must give each parameter one finite number, as n=100,p=0.5 does"
            )
        point[name] = value
    return point
