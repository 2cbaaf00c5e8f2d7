"""Cells that are draws without being numbers: labels, TRUE and FALSE, and timestamps."""

import re
from collections.abc import Sequence

import numpy as np

from variatebench._inputs.cells import truth
from variatebench._inputs.table import Format
from variatebench.validators._data.types import Array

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
    known = {truth(label) or label for label in labels}
    return 2 * sum((truth(cell) or cell) in known for cell in cells) >= len(cells) > 0


def respell_truths(cells: Array, labels: Sequence[str]) -> Array:
    """TRUE and FALSE in the claim's letter case, since each program has its own."""
    spellings = {label.lower(): label for label in labels if truth(label)}
    if not spellings:
        return cells
    found, index = np.unique(cells, return_inverse=True)
    respelled = [cell if cell in labels else spellings.get(cell.lower(), cell) for cell in found]
    return np.array(respelled)[index].reshape(cells.shape)


def all_truths(cells: Sequence[str]) -> bool:
    return any(map(truth, cells)) and not any(cell[:1].isdigit() for cell in cells)


def any_timestamp(cells: Sequence[str]) -> bool:
    return any(map(TIMESTAMP.fullmatch, cells))
