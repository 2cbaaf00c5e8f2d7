"""Tell a title and a header from the first row of numbers, so that no damaged row is lost."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from variatebench._inputs.cells import is_comment, is_missing, is_number, split
from variatebench._inputs.dialect import Line, counts_up
from variatebench._inputs.table import Format, fold, shown
from variatebench.validators._data.errors import UsageError

# Begins like a number, or ends in one with a fraction: "0.5 kg", "(0.5)", "about 0.5".
_DAMAGED = re.compile(
    r"[-+−(<>~$€£'=\s]*[.,]?\d[^a-z]*(?: ?[a-z%]{1,2}\d*)?|.*\s-?\d+[.,]\d+", re.I
)
_REMARK = re.compile(r"#|.*[(\[]|[\s|:=-]{3,}$")  # a comment, a row of units, or a rule


class Grid(NamedTuple):
    """The shape of a typical row. A width of 0 stands for any."""

    separator: str
    width: int
    filled: int
    numeric: tuple[int, ...]

    def numeric_cells(self, line: Line) -> list[str]:
        """The cells that stand where a typical row has numbers."""
        row = split(line.text, self.separator)
        if not self.width:
            return [cell for cell in row[:100] if cell] or [""]
        return [row[i] for i in self.numeric if i < len(row)]

    def fits(self, line: Line) -> bool:
        row = split(line.text, self.separator)
        return not self.width or (len(row) >= self.filled and not any(row[self.width :]))


def find_headers(lines: Sequence[Line], grid: Grid, form: Format) -> tuple[int, list[list[str]]]:
    """The place in `lines` of the first row of data, and the rows of names, the likeliest first."""
    if form.header is False or form.ragged:
        return 0, []
    start = next((i for i, line in enumerate(lines) if _is_sound(line, grid)), 0)
    if form.header:
        if all(is_comment(line.text) for line in lines[:start]):
            start += 1
    elif grid.width > (1 if form.paths else 0) and _is_numbering(lines[start:], grid):
        start += 1
    else:
        while start and _is_damaged(lines[start - 1 :], grid):
            start -= 1
        for i, line in enumerate(lines[:start]):
            cells = [cell for cell in split(line.text, grid.separator) if cell]
            names = _is_numbering([line], grid) or _is_numbering(lines[i:], grid)
            if all(map(is_number, cells)) and cells and not names:
                return i, []
        start = _below_chosen_names(lines[:start], grid, [*form.columns, *form.beside.values()])
    return start, _names(lines[:start], lines[start:], grid) if grid.width else []


def _below_chosen_names(above: Sequence[Line], grid: Grid, columns: Sequence[str]) -> int:
    """Where the data begin: right below the row that has the user's names, but for units."""
    wanted = {fold(name) for name in columns}
    for i, line in reversed(list(enumerate(above))):
        if wanted and wanted <= {*map(fold, split(line.text, grid.separator)), fold(line.text)}:
            rest = range(i + 1, len(above))
            return next((j for j in rest if not _REMARK.match(above[j].text)), len(above))
    return len(above)


def _is_sound(line: Line, grid: Grid) -> bool:
    if is_comment(line.text) or not grid.fits(line):
        return False
    return all(map(is_number, grid.numeric_cells(line)))


def _is_damaged(lines: Sequence[Line], grid: Grid) -> bool:
    """Whether the first of these lines is a row of data with a fault, rather than words."""
    line = lines[0]
    if is_comment(line.text) or _is_numbering(lines, grid):
        return False
    cells = grid.numeric_cells(line)
    if grid.width <= 1 and _DAMAGED.fullmatch(line.text.strip().strip('"')):
        return grid.width == 1 or not re.search(r"[a-z]{3}", line.text, re.I)
    if not grid.fits(line):
        return False
    if not grid.width:
        return is_number(cells[0]) or all(map(is_missing, cells))
    return any(map(is_number, cells)) or all(
        is_missing(cell) or _DAMAGED.fullmatch(cell) for cell in cells
    )


def _is_numbering(lines: Sequence[Line], grid: Grid) -> bool:
    """Whether the first of these lines is a header of numbers, such as pandas' 0, 1, 2."""
    row = split(lines[0].text, grid.separator)
    indexed = len(row) > 1 and not is_number(row[0])
    numbers = row[indexed:]
    below = [split(line.text, grid.separator) for line in lines[1:20]]
    if indexed and not row[0] and counts_up([cells[0] for cells in below]):
        return True  # any names, even numbers, may stand beside the corner of an index
    if not all(cell == str(i) for i, cell in enumerate(numbers)):
        return False
    if indexed:
        return not row[0] or len(numbers) > 1
    fractions = all(re.search(r"[.,]", cell) for cells in below for cell in cells[:20])
    return bool(below) and (fractions or (len(numbers) > 5 and row not in below))


def _names(above: Sequence[Line], body: Sequence[Line], grid: Grid) -> list[list[str]]:
    if not above or not body:
        return []
    headers: list[list[str]] = []
    for line in reversed(above):
        text = line.text.lstrip("# ") if is_comment(line.text) else line.text
        row = split(text, grid.separator)
        if grid.width == 1:
            row = [text.strip().strip('"')]
        elif not headers and len(row) == grid.filled - 1 and _has_row_names(text, body, grid):
            row = ["", *row]
        if len(row) >= grid.filled and not any(row[grid.width :]):
            headers.append(row[: grid.width])
        elif not headers:
            _refuse_misfit(line, row, body[0], grid)
    # Rows of units and of group names have brackets, gaps or repeats.
    return sorted(headers, key=lambda row: _oddities(row[: grid.filled]))


def _oddities(row: Sequence[str]) -> int:
    unnamed = sum(not cell or cell[0] in "([" or is_missing(cell) for cell in row[1:] or row)
    return unnamed + len(row) - len(set(row))


def _has_row_names(header: str, body: Sequence[Line], grid: Grid) -> bool:
    """R's write.table gives no name to its column of row names."""
    if grid.separator == "," and '"' not in header:
        return False  # as likely, a decimal comma has split a column in two
    firsts = [split(line.text, grid.separator)[0] for line in body]
    return body[0].text.startswith('"') or counts_up(firsts) or 0 not in grid.numeric


def _refuse_misfit(line: Line, row: Sequence[str], first: Line, grid: Grid) -> None:
    """Names right above the numbers, but too few or too many, leave the columns in doubt."""
    adjacent = line.number + 1 == first.number and not is_comment(line.text)
    if adjacent and grid.separator != " " and len(row) > 1:
        raise UsageError(
            f"line {line.number}: {shown(line.text)} has {len(row)} cells, but the rows below it "
            f"have {grid.width}; if it is a title, give --skip {line.number}"
        )
