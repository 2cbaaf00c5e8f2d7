"""Read the numbers of a text, a block of lines at a time.

numpy's parser takes each block that it can. Any other block is read cell by cell, which knows
more spellings and can name the line of a fault.
"""

import itertools
import re
import warnings
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NoReturn

import numpy as np

from variatebench._inputs.cells import (
    is_blank,
    is_comment,
    is_missing,
    spell,
    split,
    truth,
    unbracket,
)
from variatebench._inputs.conditions import note_on_rows
from variatebench._inputs.dialect import Line
from variatebench._inputs.layout import Layout, find_layout
from variatebench._inputs.limits import require_few_values
from variatebench._inputs.table import Format, Table, is_whole, shown
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array, Floats

_HEAD_LINES = 300
_HEAD_CHARACTERS = 300_000
_SUMMARY = re.compile(r"\b(?:(?:sub|grand )?totals?|summ?e?|mean|average|count)\b", re.I)


def read_text(blocks: Iterator[list[str]], form: Format, enough: int | None = None) -> Table:
    """The table in these blocks of lines. Reading stops after `enough` values."""
    taken, size, whole = _take_head(blocks, form.skip)
    layout = find_layout(taken[:size], form, whole=whole)
    start = form.skip if layout.ragged else layout.first.number - 1
    reader = _Reader(layout, start + 1, form)
    for lines in itertools.chain([taken[start:]], blocks):
        reader.add(lines)
        require_few_values(reader.count)
        if enough is not None and reader.count >= enough:
            break
    return reader.table()


def _take_head(blocks: Iterator[list[str]], skip: int) -> tuple[list[str], int, bool]:
    """The first blocks as one, how many of its lines show the layout, and whether that is all."""
    taken: list[str] = []
    size = filled = characters = 0
    for block in blocks:
        taken += block
        for line in block:
            if filled >= _HEAD_LINES or (filled >= 12 and characters > _HEAD_CHARACTERS):
                return taken, size, False
            size += 1
            if size > skip and not is_blank(line) and not is_comment(line):
                filled += 1
                characters += len(line)
        if size - skip > 1_000_000:
            raise UsageError("its first million lines hold next to no numbers")
    return taken, size, True


class _Reader:
    def __init__(self, layout: Layout, number: int, form: Format) -> None:
        self.count = 0
        self._layout = layout
        self._form = form
        self._number = number  # of the next line
        self._blocks: list[Floats] = []
        self._large: dict[tuple[int, int], Array] = {}  # exact integers, by block and column
        self._lengths: list[int] = []
        self._skipped = self._dropped = self._unwanted = 0
        self._codes: dict[str, int] = {}  # the number that stands for each word
        self._exponents = False
        self._not_finite = ""
        self._last = layout.first

    def add(self, lines: list[str]) -> None:
        if self._form.where or self._form.drop_missing:
            lines = [
                self._if_wanted(number, text) for number, text in enumerate(lines, self._number)
            ]
        if self._layout.ragged:
            self._lengths += [len(self._chosen(0, text)) for text in lines if not is_comment(text)]
        values = self._parse_quickly(lines)
        if values is None or not (self._not_finite or np.isfinite(values).all()):
            values = np.array(self._cells(lines), dtype=float).reshape(-1, len(self._layout.names))
        if self._layout.places is None:
            values = values.reshape(-1, 1)
        large = np.flatnonzero(np.abs(values).max(axis=0, initial=0) >= 2**53)
        if columns := [int(j) for j in large if is_whole(values[:, j])]:
            for j, exact in zip(columns, self._exact(lines, columns), strict=True):
                self._large[len(self._blocks), j] = exact
        self._exponents = self._exponents or "e+" in "".join(lines[:_HEAD_LINES]).lower()
        self._note_skipped(lines, len(values))
        self._blocks.append(values)
        self._number += len(lines)
        self.count += values.size

    def _if_wanted(self, number: int, text: str) -> str:
        """The line, or a blank one if a condition or a missing value leaves its row out."""
        layout, form = self._layout, self._form
        if layout.places is None or not (cells := self._chosen(number, text)):
            return text
        row = [*split(text, layout.separator), *[""] * layout.width]
        tested = zip(form.where, layout.tested, strict=True)
        if not all(condition.holds(row[i], layout.decimal) for condition, i in tested):
            self._unwanted += 1
            return ""
        missing = [is_missing(cell) and cell not in form.labels for cell in cells]
        draws = len(cells) - len(form.beside)
        # Of several columns of numbers, each keeps its own values; NaN marks the gaps.
        gone = any(missing[draws:]) or (any if layout.words else all)(missing[:draws])
        if form.drop_missing and gone:
            self._dropped += 1
            return ""
        return text

    def _exact(self, lines: list[str], columns: Sequence[int]) -> list[Array]:
        """These columns again, as integers that a double would round."""
        width = len(self._layout.names)
        for kind in ("i8", "u8"):
            if (parsed := self._parse_quickly(lines, kind)) is not None:
                return [parsed.reshape(-1, width)[:, j] for j in columns]
        cells = self._cells(lines)
        return [_integers(cells[j::width]) for j in columns]

    def _note_skipped(self, lines: Sequence[str], rows: int) -> None:
        if self._layout.places is not None:
            self._skipped += len(lines) - rows
        for i in reversed(range(len(lines))):
            if not is_blank(lines[i]) and not is_comment(lines[i]):
                self._last = Line(self._number + i, lines[i])
                break

    def _parse_quickly(self, lines: list[str], kind: str = "f8") -> Array | None:
        layout = self._layout
        if layout.words:
            return None
        text = "\n".join(lines)
        if "[" in text:
            lines = [unbracket(line) for line in lines]
            text = "\n".join(lines)
        if layout.separator == " " and not text.isascii():
            return None  # numpy would split at a no-break space
        if layout.decimal == ",":
            if "." in text or layout.separator == ",":
                return None
            lines = text.replace(",", ".").split("\n")
        elif "D" in text and layout.separator != "D":
            lines = text.replace("D", "E").split("\n")
        chosen = set(layout.places or ())
        everything = layout.places is None or list(layout.places) == list(range(layout.width))
        fields = [(str(i), kind if i in chosen else "U1") for i in range(layout.width)]
        try:
            # numpy warns of a blank block, and in older versions of an integer read as a float.
            with warnings.catch_warnings(action="error"):
                parsed = np.loadtxt(
                    lines,
                    dtype=kind if everything else np.dtype(fields),
                    delimiter=None if layout.separator == " " else layout.separator,
                    comments=None,
                    quotechar='"',
                    ndmin=2 if everything else 1,
                )
        except (ValueError, TypeError, Warning):
            return None
        if layout.places is None:
            return parsed
        # An unclosed quote swallows lines, and a comment may have numbers in the chosen columns.
        if len(parsed) != len(lines) - lines.count("") or "#" in text:
            return None
        if everything:
            return parsed if parsed.shape[1] == layout.width else None
        return np.column_stack([parsed[str(i)] for i in layout.places])

    def _cells(self, lines: Sequence[str]) -> list[str]:
        """The chosen cells in reading order, as Python spells numbers."""
        layout = self._layout
        numbers: list[str] = []
        for number, text in enumerate(lines, self._number):
            for i, cell in enumerate(self._chosen(number, text)):
                if (0 if layout.places is None else i) in layout.words:
                    numbers.append(self._code(number, i, cell))
                    continue
                spelled = spell(cell, layout.decimal, layout.grouped) or truth(cell)
                if spelled is None and self._form.drop_missing and is_missing(cell):
                    spelled = "nan"
                if spelled is None:
                    self._refuse_cell(number, i, cell)
                if spelled[-1] in "nf" and not self._not_finite:
                    self._not_finite = f"{self._place(number, i)} holds {shown(cell)}"
                numbers.append(spelled)
        return numbers

    def _code(self, number: int, index: int, cell: str) -> str:
        if cell not in self._codes:
            if is_missing(cell) and cell not in self._form.labels:
                self._refuse_cell(number, index, cell)
            self._codes[cell] = len(self._codes)
        return str(self._codes[cell])

    def _chosen(self, number: int, text: str) -> list[str]:
        if is_blank(text) or is_comment(text):
            return []
        layout = self._layout
        row = split(text, layout.separator)
        if layout.places is None:
            return row[:-1] if len(row) > 1 and not row[-1] else row
        if len(row) < layout.filled or any(row[layout.width :]):
            numeric = all(spell(cell, layout.decimal) for cell in row)
            if layout.width == 1 and not numeric:
                return [text.strip()]
            may_be_flat = numeric and not self._form.needs_columns
            raise UsageError(
                f"line {number}: {shown(text)} has {len(row)} cell(s), where other lines have "
                f"{layout.width}"
                + ("; if all the numbers are one sample, give --flat" if may_be_flat else "")
            )
        return [row[i] if i < len(row) else "" for i in layout.places]

    def _place(self, number: int, index: int) -> str:
        layout = self._layout
        if layout.places is None or layout.width == 1:
            return f"line {number}"
        name = layout.names[index]
        return f"line {number}, column {name if name.isdecimal() else shown(name)}"

    def _refuse_cell(self, number: int, index: int, cell: str) -> NoReturn:
        decimal = self._layout.decimal
        if not cell:
            cause = "the cell is empty"
        elif is_missing(cell):
            cause = f"{shown(cell)} is a missing value, not a number"
        elif spell(cell, ".") or spell(cell, ","):
            cause = f"{shown(cell)} does not fit the decimal mark {decimal!r}"
            cause += "" if self._form.decimal else "; see --decimal"
        else:
            cause = f"{shown(cell)} is not a number"
        if is_missing(cell) and self._form.file and not self._form.drop_missing:
            cause += "; --drop-missing leaves such values out"
        may_be_names = cell or not (index or self._layout.headed)  # pandas leaves the corner empty
        if may_be_names and number == self._layout.first.number and self._form.header is None:
            cause += "; if this line belongs to the header, give --header"
        raise UsageError(f"{self._place(number, index)}: {cause}")

    def table(self) -> Table:
        layout = self._layout
        exact = {j: self._exact_column(j) for j in {j for _, j in self._large}}
        values = np.concatenate(self._blocks)
        self._refuse_total(values)
        form, notes = self._form, list(layout.notes)
        if form.where:
            kept = len(values) + self._dropped
            notes.append(note_on_rows(form.where, kept, kept + self._unwanted))
        if not values.size and self._dropped:
            raise UsageError("all its values are missing")
        between = self._skipped - (self._number - 1 - self._last.number)
        if between > 0 and not form.where and not self._dropped:
            notes.append(f"Skipped {between:,} blank or comment line(s) among the numbers.")
        if self._not_finite and not form.drop_missing:
            notes.append(f"The first value that is not finite: {self._not_finite}.")
        columns = {j: column for j, column in exact.items() if column is not None}
        words = np.array(list(self._codes), dtype=str)
        columns |= {j: words[values[:, j].astype(int)] for j in layout.words}
        draws = len(layout.names) - len(form.beside)
        beside = {role: columns.pop(j, values[:, j]) for j, role in enumerate(form.beside, draws)}
        first = split(layout.first.text, layout.separator)
        unnamed = form.header is None and not layout.headed and layout.places is not None
        return Table(
            values[:, :draws],
            layout.names[:draws],
            tuple(notes),
            columns,
            text=True,
            exponents=self._exponents,
            lengths=self._lengths,
            beside=beside,
            width=layout.filled,
            dropped=self._dropped,
            numbered=unnamed and first == [str(i) for i in range(len(first))],
        )

    def _exact_column(self, j: int) -> Array | None:
        """The column as 64-bit integers, if it fits them."""
        parts = [self._large.get((i, j), block[:, j]) for i, block in enumerate(self._blocks)]
        parts = [part for part in parts if part.size]
        if not all(part.dtype.kind != "f" or is_whole(part) for part in parts):
            return None
        low, high = min(int(p.min()) for p in parts), max(int(p.max()) for p in parts)
        for dtype in (np.int64, np.uint64):
            if np.iinfo(dtype).min <= low and high <= np.iinfo(dtype).max:
                return np.concatenate([part.astype(dtype) for part in parts])
        return None

    def _refuse_total(self, values: Floats) -> None:
        """A spreadsheet's row of totals would pass for one wild draw."""
        few = len(values) < (3 if self._form.counts else 10)
        if self._layout.places is None or few or self._form.where:
            return
        last, rest = values[-1], values[:-1]
        with np.errstate(all="ignore"):
            sums = np.isclose(last, rest.sum(axis=0), rtol=1e-7, atol=0)
            wild = (last > rest.max(axis=0)) | (last < rest.min(axis=0))
        word = _SUMMARY.search(self._last.text)
        labelled = (
            word
            and word[0] not in self._form.labels
            and not _SUMMARY.search(self._layout.first.text)
        )
        if labelled or (sums.all() and wild.any() and not self._layout.words):
            raise UsageError(
                f"line {self._last.number}: {shown(self._last.text)} sums up the rows above it "
                "and is not a draw; delete it"
            )


def _integers(cells: Sequence[str]) -> Array:
    exact = [int(cell) if cell.isdecimal() else int(Decimal(cell)) for cell in cells]
    for dtype in (np.int64, np.uint64):
        if np.iinfo(dtype).min <= min(exact) and max(exact) <= np.iinfo(dtype).max:
            return np.array(exact, dtype=dtype)
    return np.array(cells, dtype=float)
