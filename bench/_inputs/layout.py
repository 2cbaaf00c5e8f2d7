"""Find, from the first lines of a text, where its numbers begin and which columns hold them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from variatebench._inputs.cells import is_blank, is_comment, is_missing, is_number, split
from variatebench._inputs.dialect import Line, counts_up, find_decimal, find_separator
from variatebench._inputs.header import Grid, find_headers
from variatebench._inputs.table import Format, find_columns, fold, listing, shown
from variatebench.validators._data.errors import UsageError

_INDEX_NAMES = re.compile(r"|unnamed: 0|index|\.\.\.1")
_DECIMAL_SAMPLE = 2_000  # cells
_LINE_SAMPLE = 10_000  # characters


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    grouped: bool  # whether 1,234 (or 1.234, with a decimal comma) is a whole number
    first: Line  # of the numbers
    width: int  # cells in a line
    filled: int  # of which those after this many are empty
    places: Sequence[int] | None  # of the chosen columns; None if all cells are one column
    names: Sequence[str]
    notes: Sequence[str]


def find_layout(head: Sequence[str], form: Format, *, whole: bool) -> Layout:
    """The layout of a text that begins with the lines `head`, or is `whole` in them."""
    lines = [Line(i, text) for i, text in enumerate(head, 1) if i > form.skip]
    lines = [line for line in lines if not is_blank(line.text)]
    notes = [f"Skipped the first {form.skip:,} line(s), as asked."] if form.skip else []
    separator = form.separator
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0].text, re.I)):
        separator = separator or hint[1]
        del lines[0]
    plain = [line for line in lines if not is_comment(line.text)]
    if not plain:
        raise UsageError("it holds no numbers")
    separator = separator or find_separator(plain, form.decimal)
    flat = form.flat or form.ragged or (whole and len(plain) == 1 and not form.columns)
    if flat:  # one line may hold millions of numbers
        lines = [Line(line.number, _first_cells(line.text, separator)) for line in lines]
        plain = [line for line in lines if not is_comment(line.text)]
    grid = _grid(plain, separator, flat)
    start, headers = find_headers(lines, grid, form)
    body = [line for line in lines[start:] if not is_comment(line.text)]
    if not body:
        raise UsageError("it holds no numbers below its header")
    if start:
        above = listing([line.text for line in lines[:start]])
        notes.append(f"The numbers begin on line {body[0].number}, below {above}.")
    rows = [(line.number, split(line.text, separator)) for line in body]
    places: list[int] | None = None
    names = [""]
    one_row = whole and len(body) == 1 and not headers and not form.columns
    if not flat and not one_row:
        regular = [row for _, row in rows if len(row) >= grid.filled]
        titles = [*headers[0], *[""] * grid.width] if headers else []
        if form.columns:
            places = find_columns(form.columns, headers, grid.width)
        else:
            places = _sample_columns(regular, titles, grid, notes)
        names = [titles[i] if titles and titles[i] else str(i + 1) for i in places]
    decimal, grouped = form.decimal, True
    if decimal is None:
        decimal, grouped = find_decimal(_some_cells(rows, places))
    if decimal == ",":
        notes.append("The comma is the decimal mark.")
    return Layout(
        separator, decimal, grouped, body[0], grid.width, grid.filled, places, names, notes
    )


def _first_cells(text: str, separator: str) -> str:
    if len(text) <= _LINE_SAMPLE:
        return text
    start = text[:_LINE_SAMPLE].lstrip("[")
    return start.rpartition(separator)[0] or start


def _grid(lines: Sequence[Line], separator: str, flat: bool) -> Grid:
    """The shape of the later lines, which are past any title."""
    rows = [split(line.text, separator) for line in lines]
    rows = [row for row in rows if any(map(is_number, row))]
    if not rows:
        raise UsageError(
            f"it holds no numbers: line {lines[-1].number} reads {shown(lines[-1].text)}"
        )
    if flat:
        return Grid(separator, 0, 0, ())
    width = Counter(map(len, rows[len(rows) // 3 :])).most_common(1)[0][0]
    rows = [row for row in rows if len(row) == width]
    columns = list(zip(*rows[len(rows) // 2 :], strict=True))
    filled = max(i for i, cells in enumerate(columns) if any(cells)) + 1
    numeric = tuple(i for i, cells in enumerate(columns) if any(map(is_number, cells)))
    return Grid(separator, width, filled, numeric)


def _sample_columns(
    rows: Sequence[Sequence[str]], titles: Sequence[str], grid: Grid, notes: list[str]
) -> list[int]:
    """Every column but those of row numbers, of labels, and of nothing at all."""
    places: list[int] = []
    left_out: list[str] = []
    numeric = set(grid.numeric)
    for i in range(grid.width):
        cells = [row[i] for row in rows if i < len(row)]
        title = titles[i] if titles else ""
        name = shown(title) if title else str(i + 1)
        if not title and not any(cells):
            continue
        named_index = i == 0 and any(titles[1:]) and _INDEX_NAMES.fullmatch(fold(title))
        if len(numeric) > 1 and (counts_up(cells) or (named_index and _all_digits(cells))):
            left_out.append(f"{name} (row numbers)")
        elif i in numeric or any(map(is_number, cells)) or all(map(is_missing, cells)):
            places.append(i)
        else:
            left_out.append(f"{name} (text)")
    if not places:
        raise UsageError("it holds only row numbers and text; choose a column with --column")
    if left_out:
        notes.append(f"Left out column {', '.join(left_out)}; --column chooses others.")
    return places


def _all_digits(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() for cell in cells)


def _some_cells(rows: Sequence[tuple[int, list[str]]], places: Sequence[int] | None) -> list[Line]:
    cells: list[Line] = []
    for number, row in rows:
        chosen = row if places is None else [row[i] for i in places if i < len(row)]
        cells += [Line(number, cell) for cell in chosen[:_DECIMAL_SAMPLE]]
        if len(cells) >= _DECIMAL_SAMPLE:
            break
    return cells
