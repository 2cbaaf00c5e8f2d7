"""Find, from the first lines of a text, where its numbers begin and which columns hold them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from variatebench._inputs.cells import is_blank, is_comment, is_number, spell, split
from variatebench._inputs.columns import sample_columns
from variatebench._inputs.dialect import Line, counts_up, find_decimal, find_separator
from variatebench._inputs.header import Grid, find_headers
from variatebench._inputs.table import Format, find_columns, listing, require_one_role, shown
from variatebench._inputs.words import any_timestamp, as_numbers
from variatebench.validators._data.errors import UsageError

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
    places: Sequence[int] | None  # of the chosen columns, then of those beside; None if flat
    names: Sequence[str]
    notes: Sequence[str]
    ragged: bool
    tested: Sequence[int]  # the place of each condition's column
    words: frozenset[int]  # which of the chosen columns stay text
    headed: bool  # whether a row of names was found


def find_layout(head: Sequence[str], form: Format, *, whole: bool) -> Layout:
    """The layout of a text that begins with the lines `head`, or is `whole` in them."""
    lines = [Line(i, text) for i, text in enumerate(as_numbers(head, form), 1) if i > form.skip]
    lines = [line for line in lines if not is_blank(line.text)]
    notes = [f"Skipped the first {form.skip:,} line(s), as asked."] if form.skip else []
    separator = form.separator
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0].text, re.I)):
        separator = separator or hint[1]
        del lines[0]
    plain = [line for line in lines if not is_comment(line.text)]
    if not plain:
        raise UsageError("it holds no numbers")
    if form.labels and not any(line.text != head[line.number - 1] for line in plain):
        raise UsageError(f"it holds none of the claim's labels, {listing(form.labels)}")
    separator = separator or find_separator(plain, form.decimal)
    if form.arrivals and _is_ragged(plain, head, separator, form):
        form = replace(form, ragged=True)
    flat = form.flat or form.ragged or (whole and len(plain) == 1 and not form.needs_columns)
    if flat:  # one line may hold millions of numbers
        lines = [Line(line.number, _first_cells(line.text, separator)) for line in lines]
        plain = [line for line in lines if not is_comment(line.text)]
    grid = _grid(plain, separator, flat)
    start, headers = find_headers(lines, grid, form)
    body = [line for line in lines[start:] if not is_comment(line.text)]
    if not body:
        raise UsageError("it holds no numbers below its header")
    written = {line.number: head[line.number - 1] for line in lines}
    if start:
        above = listing([written[line.number] for line in lines[:start]])
        notes.append(f"The numbers begin on line {body[0].number}, below {above}.")
    if not flat:
        if grid.width == 1 and separator == " " and (form.labels or form.arrivals):
            separator = "\t"  # a label or a timestamp may have spaces
        body = [Line(line.number, written[line.number]) for line in body]
    rows = [(line.number, split(line.text, separator)) for line in body]
    places: list[int] | None = None
    names, tested, words = [""], list[int](), {0} if form.labels else set()
    one_row = whole and len(body) == 1 and not headers and not form.needs_columns
    if not flat and not one_row:
        regular = [row for _, row in rows if len(row) >= grid.filled]
        titles = [*headers[0], *[""] * grid.width] if headers else []
        beside = find_columns(list(form.beside.values()), headers, grid.width)
        tested = [find_columns([one.column], headers, grid.width)[0] for one in form.where]
        places = find_columns(form.columns, headers, grid.width) or sample_columns(
            regular, titles, grid, set(beside), tested, form, notes
        )
        require_one_role(places, beside)
        words = set(range(len(places))) if form.labels else set()
        if form.path_column is not None:
            words.add(len(places) + list(form.beside).index("path"))
        places += beside
        for j, i in enumerate(places):
            if (form.arrivals or i in beside) and any_timestamp([r[i] for r in regular if r[i:]]):
                words.add(j)
        names = [titles[i] if titles and titles[i] else str(i + 1) for i in places]
    decimal, grouped = form.decimal, True
    if decimal is None:
        numeric = places and [i for j, i in enumerate(places) if j not in words]
        decimal, grouped = find_decimal(_some_cells(rows, numeric))
    if decimal == ",":
        notes.append("The comma is the decimal mark.")
    return Layout(
        *(separator, decimal, grouped, body[0], grid.width, grid.filled, places, names, notes),
        ragged=form.ragged,
        tested=tested,
        words=frozenset(words),
        headed=bool(headers),
    )


def _is_ragged(lines: Sequence[Line], head: Sequence[str], separator: str, form: Format) -> bool:
    """Whether arrival times stand one realisation a line, and not in a column."""
    if form.needs_columns or form.header or form.flat:
        return False
    if any(line.text != head[line.number - 1] for line in lines):  # timestamps
        return False
    rows = [
        [c for c in split(_first_cells(line.text, separator), separator) if c] for line in lines
    ]
    indexed = lines[0].text.startswith(separator) and separator != " "  # pandas' header: ",0"
    if indexed or not all(map(is_number, rows[0])) or counts_up([row[0] for row in rows if row]):
        return False
    if any(len(row) > 1 for row in rows):
        return True
    # One time a line is a column, unless empty realisations stand between times out of order.
    times = [float(spell(row[0], ".") or "nan") for row in rows if row]
    return lines[-1].number - lines[0].number >= len(lines) and times != sorted(times)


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


def _some_cells(rows: Sequence[tuple[int, list[str]]], places: Sequence[int] | None) -> list[Line]:
    cells: list[Line] = []
    for number, row in rows:
        chosen = row if places is None else [row[i] for i in places if i < len(row)]
        cells += [Line(number, cell) for cell in chosen[:_DECIMAL_SAMPLE]]
        if len(cells) >= _DECIMAL_SAMPLE:
            break
    return cells
