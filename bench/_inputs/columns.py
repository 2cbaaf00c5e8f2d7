"""The columns of a text that hold draws, where the user names none."""

import re
from collections.abc import Sequence

from variatebench._inputs.cells import is_missing, is_number
from variatebench._inputs.dialect import counts_up
from variatebench._inputs.header import Grid
from variatebench._inputs.table import NO_DRAW_NAMES, Format, choose_by_kind, fold, shown
from variatebench._inputs.words import all_truths, mostly_labels

_INDEX_NAMES = re.compile(r"|unnamed: 0|index|\.\.\.1")


def sample_columns(
    rows: Sequence[Sequence[str]],
    titles: Sequence[str],
    grid: Grid,
    taken: set[int],
    tested: Sequence[int],
    form: Format,
    notes: list[str],
) -> list[int]:
    """Every column but those of row numbers and of text; TRUE and FALSE if there is no other."""
    kinds: dict[int, str] = {}  # why a column holds no draws; empty if it does
    names: dict[int, str] = {}
    several = len(set(grid.numeric) - taken) > 1
    for i in sorted(set(range(grid.width)) - taken):
        cells = [row[i] for row in rows if i < len(row)]
        title = titles[i] if titles else ""
        if not title and not any(cells):
            continue
        names[i] = shown(title) if title else str(i + 1)
        named_index = i == 0 and any(titles[1:]) and _INDEX_NAMES.fullmatch(fold(title))
        index = named_index and all(cell.isdecimal() for cell in cells)
        if form.labels:
            kinds[i] = "" if mostly_labels(cells, form.labels) else "other values"
        elif several and (index or (counts_up(cells) and not form.counts)):
            kinds[i] = "row numbers"
        elif all_truths(cells):
            kinds[i] = "TRUE or FALSE"
        elif NO_DRAW_NAMES.fullmatch(title) or all(map(is_missing, cells)):
            kinds[i] = "no draws"
        else:
            kinds[i] = "" if i in grid.numeric or any(map(is_number, cells)) else "text"
    return choose_by_kind(kinds, names, tested, notes)
