"""Cells that are draws without being numbers: labels, TRUE and FALSE, and timestamps."""

import re
from collections.abc import Sequence

from variatebench._inputs.cells import truth
from variatebench._inputs.table import Format

# Day-first and month-first dates are recognised too, so that they can be refused by name.
TIMESTAMP = re.compile(
    r"(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?/\d\d?/\d\d"
    r"|\d\d?[ -][A-Z][a-z]{2,8}[ -]\d{4}|[A-Z][a-z]{2,8} \d\d?,? \d{4})"
    r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M|Z| ?[+-]\d\d(?::?\d\d)?| UTC)?)?"
)
_STAND_IN = "7"  # any number that does not look like a row's or a column's


def as_numbers(lines: Sequence[str], form: Format) -> list[str]:
    """The lines with a number for each such cell, so that they show their layout as usual."""
    kinds = [re.escape(label) for label in sorted(form.labels, key=len, reverse=True) if label]
    kinds += [TIMESTAMP.pattern] if form.arrivals else []
    edge = rf"\s,;|\"\[\]{re.escape(form.separator or '')}"
    cell = re.compile(rf"(?<![^{edge}])(?:{'|'.join([*kinds, '(?i:true|false)'])})(?![^{edge}])")
    return [cell.sub(_STAND_IN, line) if _may_hold(line, form) else line for line in lines]


def _may_hold(line: str, form: Format) -> bool:
    """A quick look, since one line may hold millions of numbers."""
    return bool(form.labels or form.arrivals or any(letter in line for letter in "uUlL"))


def mostly_labels(cells: Sequence[str], labels: Sequence[str]) -> bool:
    known = set(labels)
    return 2 * sum(cell in known for cell in cells) >= len(cells) > 0


def all_truths(cells: Sequence[str]) -> bool:
    return any(map(truth, cells)) and not any(cell[:1].isdigit() for cell in cells)


def any_timestamp(cells: Sequence[str]) -> bool:
    return any(map(TIMESTAMP.fullmatch, cells))
