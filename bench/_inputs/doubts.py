"""Layouts that can be read in two ways. They are refused with the option that settles them."""

import re

import numpy as np

from variatebench._inputs.table import Format, Table, fold, is_whole, listing, shown
from variatebench.validators import Claim
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array
from variatebench.validators._statistics.evidence import MIN_VALUES

COUNT_NAMES = re.compile(r"n|counts?|freq\w*|obs|observed|tally|occurrences|times|total")
_ENOUGH_ROWS = 50  # for an order among draws to be no accident
_FAR = 1e-6  # a tail in which half of a sample does not lie, even if the law is somewhat wrong


def refuse_doubtful(table: Table, claim: Claim, form: Format) -> None:
    """`table` is a file's, read without --transpose."""
    if form.counts and claim.draw_shape == () and len(table.names) > 1 and not form.columns:
        raise UsageError(f"any of {listing(table.names)} may be what was counted; give --column")
    if form.flat or form.arrivals or form.beside:
        return
    if not form.columns:
        _refuse_counts(table, claim, form)
        _refuse_bookkeeping(table, claim)
    usual = _usual_width(claim) if form.columns else 2
    if claim.draw_shape and len(table.names) == 1 and table.width > usual:
        starts = table.column(0)[:: int(np.prod(claim.draw_shape))]
        if (starts != starts[0]).any():  # else the paths plainly follow one another
            raise UsageError(
                f"column {shown(table.names[0])} does not show which rows belong to one draw; "
                "give --path-column, and --time-column unless each draw's rows are in order"
            )


def _usual_width(claim: Claim) -> int:
    """Of draws laid end to end. Where no common start shows them, an index column is excused."""
    return 1 if getattr(claim, "times", [None])[0] == 0 else 2


def _refuse_counts(table: Table, claim: Claim, form: Format) -> None:
    last, name = table.column(len(table.names) - 1), table.names[-1]
    if table.width < 2 or claim.draw_shape != ():
        return
    if form.labels:
        if 1 < len(last) == len(set(last.tolist())) and not table.numbered:
            raise UsageError(
                "no label stands twice; if another column counts them, name it with --counts, "
                f"and else give --column {shown(name)}"
            )
        return
    few, named = len(last) < MIN_VALUES, COUNT_NAMES.fullmatch(fold(name))
    if not (few or named) or not is_whole(last) or last.min() < 0:
        return
    if law := claim.scalar_law:
        low, high = law.quantile(np.array([_FAR, 1 - _FAR]))
        unlike_draws = np.mean((last < low) | (last > high)) > 0.5
    else:
        unlike_draws = few and named
    if unlike_draws or (few and named):
        raise UsageError(
            f"column {shown(name)} may be counts or draws; give --counts {shown(name)} or "
            f"--column {shown(name)}"
        )


def _refuse_bookkeeping(table: Table, claim: Claim) -> None:
    """A column of times or of ids, beside the draws, is no sample that failed."""
    if len(table.values) < _ENOUGH_ROWS or len(table.names) < 2:
        return
    ordered = [_is_ordered(column) for column in table.values.T]
    if any(ordered) and not all(ordered):
        paths = "" if claim.draw_shape == () else "; for a long table also give --path-column"
        raise UsageError(
            f"column {shown(table.names[ordered.index(True)])} runs in order, like times or ids "
            f"and unlike draws; choose the columns of draws with --column{paths}"
        )


def _is_ordered(column: Array) -> bool:
    """Rising throughout, or the same rising stretch over and over."""
    head = column[: 10 * _ENOUGH_ROWS]
    if np.mean(head[1:] < head[:-1]) > 0.4 and len(np.unique(head)) > 2:
        return False  # the usual case, told without reading a long column
    falls = np.flatnonzero(column[1:] < column[:-1])
    if not falls.size:
        return bool(np.mean(column == column[0]) < 0.9 and np.isfinite(column).all())
    period = falls[0] + 1
    return bool(2 * period <= len(column) and np.array_equal(column[period:], column[:-period]))
