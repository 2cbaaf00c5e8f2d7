"""A failure that another reading of the file would explain is refused, with the option for it.

These signs are too weak to stop a check that passes. Naming the columns overrules them.
"""

import re
from collections.abc import Sequence

import numpy as np

from variatebench._inputs.claims import is_about_counts
from variatebench._inputs.doubts import COUNT_NAMES
from variatebench._inputs.long_tables import number_paths
from variatebench._inputs.rounding import infer_rounding
from variatebench._inputs.table import Format, Table, fold, is_whole, shown
from variatebench.validators import Claim
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array
from variatebench.validators._statistics.evidence import MIN_VALUES

_BOOKKEEPING = re.compile(
    r"(\w+[_ .])?(id|index|seed|group|batch|block|chain|run|rep|replicate|trial|thread|worker)"
)
_FEW_LEVELS = 10  # values of a setting or a group
_NO_ACCIDENT = 8  # rows, which are in order by chance once in 20,000 times


def refuse_misread(
    table: Table, claim: Claim, form: Format, failed: Sequence[int], rounded: bool
) -> None:
    """`failed` are the places of the samples that failed; `rounded`, whether the user said how."""
    if form.path_column and not form.time_column and not form.arrivals:
        _refuse_unordered(table, claim)
    if claim.draw_shape != () or form.labels:
        return
    if not (form.columns or form.flat or form.beside):
        _refuse_counts(table, claim)
        _refuse_bookkeeping(table, claim, failed)
    if claim.scalar_law and not claim.scalar_law.integer and not rounded:
        if form.counts:
            raise UsageError(
                "the law is continuous, so these may be the bins of a histogram, which cannot be "
                "checked; if they are rounded draws, give --decimals or --digits"
            )
        _refuse_rounded(table, failed)


def _refuse_unordered(table: Table, claim: Claim) -> None:
    names, path = number_paths(table.beside["path"])
    in_turn = (np.diff(path) >= 0).all() or (path == np.arange(len(path)) % len(names)).all()
    starts = table.column(0)[np.unique(path, return_index=True)[1]]
    unlike_starts = getattr(claim, "times", [None])[0] == 0 and (starts != starts[0]).any()
    if not in_turn or (unlike_starts and table.width > len(table.names) + 1):
        raise UsageError("the rows of a path may be out of order; give --time-column")


def _refuse_counts(table: Table, claim: Claim) -> None:
    rows = len(table.values)
    if rows >= MIN_VALUES:
        return
    advice = "write each value with its count on a line, and give --counts"
    across = rows == 1 or (rows == 2 and _rises(table.values[0]))
    if across and len(table.names) > 1 and _may_count(table.values[-1]):
        raise UsageError(f"its last row may be counts: {advice}. If it is draws, give --flat")
    columns = [table.column(j) for j in range(len(table.names))]
    for name, column in zip(table.names, columns, strict=True):
        keys = [c for c in columns if c is not column and len(np.unique(c)) == rows]
        by_count = rows > 2 and (np.diff(column.astype(float)) <= 0).all()
        tallied = any(by_count or _rises(key) for key in keys)
        alone = len(columns) == 1 and rows == _number_of_values(claim)
        if _may_count(column) and (tallied or alone or COUNT_NAMES.fullmatch(fold(name))):
            how = advice if table.width == 1 else f"give --counts {shown(name)}"
            raise UsageError(
                f"column {shown(name)} may be counts: {how}. If it is draws, give --column"
            )


def _may_count(values: Array) -> bool:
    return is_whole(values) and values.min() >= 0


def _rises(values: Array) -> bool:
    return bool((values[1:] > values[:-1]).all())


def _number_of_values(claim: Claim) -> float:
    if (law := claim.scalar_law) and law.integer:
        return float(np.ptp(law.quantile(np.array([1e-9, 1 - 1e-9])))) + 1
    return len(getattr(claim, "labels", ()))


def _refuse_bookkeeping(table: Table, claim: Claim, failed: Sequence[int]) -> None:
    columns = [table.column(j) for j in range(len(table.names))]
    odd = [_is_bookkeeping(*pair, claim) for pair in zip(table.names, columns, strict=True)]
    # x3 beside x1 and x2 is of their kind, even if it is stuck.
    stems = [name.rstrip("0123456789") for name in table.names]
    of_draws = {stem for stem, is_odd in zip(stems, odd, strict=True) if not is_odd}
    for j in failed:
        if of_draws and odd[j] and stems[j] not in of_draws - {""}:
            raise UsageError(
                f"column {shown(table.names[j])} looks like ids, times or settings, and unlike "
                "draws; choose the columns of draws with --column"
            )


def _is_bookkeeping(name: str, column: Array, claim: Claim) -> bool:
    if _BOOKKEEPING.fullmatch(fold(name)):
        return True
    if len(column) < _NO_ACCIDENT or not np.isfinite(column).all():
        return False
    if (column[1:] >= column[:-1]).all() or (column[1:] <= column[:-1]).all():
        return True
    levels = np.unique(column)
    if is_whole(levels) and len(levels) == len(column) == float(levels[-1]) - float(levels[0]) + 1:
        return True
    few = len(levels) <= min(_FEW_LEVELS, len(column) / 2)
    return not is_about_counts(claim) and (is_whole(levels) or few)


def _refuse_rounded(table: Table, failed: Sequence[int]) -> None:
    """Named columns are often rounded before they are saved. A bare array is as it was drawn."""
    for j in failed if table.exact and not table.text else ():
        rounding = infer_rounding(table.column(j)).rounding
        if rounding and rounding.decimals is not None and table.column(j).dtype.kind == "f":
            raise UsageError(
                f"column {shown(table.names[j])} has only {rounding.decimals} decimals; give "
                f"--decimals {rounding.decimals} if it was rounded, and else --digits 17"
            )
