"""Find the separator and the decimal mark of a text, or say why they cannot be told."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from variatebench._inputs.cells import is_number, spell, split
from variatebench._inputs.table import shown
from variatebench.validators._data.errors import UsageError

_SAMPLE = 2_000  # characters of a line that are looked at


class Line(NamedTuple):
    number: int
    text: str


def find_separator(lines: Sequence[Line], decimal: str | None) -> str:
    """The separator under which most digits belong to numbers."""
    texts = [_start(line.text) for line in lines[len(lines) // 2 :][-40:]]

    def digits(separator: str) -> int:
        cells = (cell for text in texts for cell in split(text, separator))
        return sum(sum(map(str.isdigit, cell)) for cell in cells if is_number(cell))

    marks = "\t;|" if decimal == "," else "\t;|,"
    present = [mark for mark in marks if 2 * sum(mark in text for text in texts) > len(texts)]
    for mark in present:  # spaces inside a quoted cell separate nothing
        beside_quote = re.compile(rf'[{mark}]"[^"]* [^"]*"|^"[^"]* [^"]*"[{mark}]')
        if 2 * sum(bool(beside_quote.search(text)) for text in texts) > len(texts):
            return mark
    best = max([*present, " "], key=digits)
    if best == "," and digits(" ") == digits(",") and not _commas_separate(lines, decimal):
        return " "
    return best


def _start(text: str) -> str:
    return text if len(text) <= _SAMPLE else text[:_SAMPLE].lstrip("[")


def _commas_separate(lines: Sequence[Line], decimal: str | None) -> bool:
    """Whether lines such as 12,5 are two columns, and not one number."""
    first = next((i for i, line in enumerate(lines) if _one_number(line.text)), None)
    if first is None:
        return True
    body = [line for line in lines[first:] if _one_number(line.text)]
    rows = [split(line.text, ",") for line in body]
    widths = {len(row) for row in rows}
    if widths == {1} or counts_up([row[0] for row in rows]):
        return True
    padded = any(row[0] == "-0" or re.match(r"0[0-9]", row[-1]) for row in rows if len(row) > 1)
    names = len(split(lines[first - 1].text, ",")) if first else 0
    prose = first and ", " in lines[first - 1].text  # such as "Weight, kg"
    if names == max(widths) and not padded and not prose:
        return True
    if names != max(widths) and (padded or len(widths) > 1):
        return False
    if decimal == ".":
        return True
    example = next(line for line in body if "," in line.text)
    raise UsageError(
        f"line {example.number}: {shown(example.text)} may be one number or two columns; "
        "give --decimal , or --separator ,"
    )


def _one_number(text: str) -> bool:
    return len(text) < 400 and text[0] != "," and is_number(text.strip().strip('"'))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are row numbers: 0, 1, 2, ... or 1, 2, 3, ..."""
    if len(cells) < 8 or not all(re.fullmatch(r"[0-9]{1,15}(?:\.0*)?", cell) for cell in cells):
        return False
    start = float(cells[0])
    return start <= 1 and all(float(cell) == start + i for i, cell in enumerate(cells))


def find_decimal(cells: Sequence[Line]) -> tuple[str, bool]:
    """The decimal mark of these cells, and whether they prove that thousands are separated."""
    votes = {".": 0, ",": 0}
    doubtful: list[Line] = []
    for cell in cells:
        point, comma = spell(cell.text, "."), spell(cell.text, ",")
        if point and comma and point != comma:
            doubtful.append(cell)
        elif bool(point) != bool(comma):
            votes["." if point else ","] += 1
    if any(votes.values()):
        decimal = max(votes, key=votes.__getitem__)
        other = "," if decimal == "." else "."
        proofs = (c.text for c in cells if other in c.text and c not in doubtful)
        return decimal, any(spell(text, decimal) for text in proofs)
    # 1.234 is taken as written, unless it stands among whole numbers such as 987.
    among_whole = any(re.fullmatch(r"-?[0-9]{3}", cell.text) for cell in cells)
    for cell in doubtful:
        if "," in cell.text or among_whole:
            raise UsageError(
                f"line {cell.number}: {shown(cell.text)} may have a decimal mark or a thousands "
                "separator; give --decimal , or --decimal ."
            )
    return ".", False
