"""Rows that span lines: a quoted cell with a line break, and an array as a language prints it."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from variatebench._inputs.cells import is_comment
from variatebench._inputs.table import Format
from variatebench.validators._data.errors import UsageError

_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*$')
_LONGEST_CELL = 100  # lines; a quote that stays open longer is a stray one
_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_QUOTED = re.compile(r"'([^']*)'")
_ARRAY = re.compile(r"\s*(?:(?:np\.)?array\(|tensor\(|Array\()?((?:\[\s*)+)")
_R_COUNTER = re.compile(r"^\s*\[\d+\]\s(?=\s*\S)")


def join_quoted(blocks: Iterator[list[str]]) -> Iterator[list[str]]:
    """Each row on its first line. Its other lines stay, blank, so that none is renumbered."""
    held: list[str] = []
    for block in blocks:
        if not held and '"' not in "".join(block):
            yield block
            continue
        lines: list[str] = []
        for line in block:
            odd = line.count('"') % 2 == 1
            if held and odd:
                lines += [" ".join([*held, line]), *[""] * len(held)]
                held = []
            elif len(held) > _LONGEST_CELL:
                lines += [*held, line]
                held = []
            elif held or (odd and not is_comment(line) and _OPEN_QUOTE.search(line)):
                held.append(line)
            else:
                lines.append(line)
        if lines:
            yield lines
    if held:
        yield held


def unwrap_printed(blocks: Iterator[list[str]], form: Format) -> tuple[Iterator[list[str]], Format]:
    """The numbers alone, if the text is what Python, numpy, torch or R prints."""
    first = next(blocks, [""])
    blocks = itertools.chain([first], blocks)
    start = next((line for line in first if line.strip()), "")
    flat = replace(form, flat=not form.columns)
    if _R_COUNTER.match(start):
        return ([_R_COUNTER.sub("", line) for line in block] for block in blocks), flat
    if "np." in start or start.startswith("['"):
        blocks = ([_plain(line) for line in block] for block in blocks)
    opening = _ARRAY.match(start)
    if opening and start.lstrip("[ -")[:1].isdigit():
        _refuse_abridged(start)
    # A list on each line is a row as it stands, and a title in brackets is no array.
    if not opening:
        return blocks, form
    if opening[0].strip() == "[" and "]" in start:
        if form.labels:
            blocks = ([line.strip().strip("[]") for line in block] for block in blocks)
        return blocks, form
    text = "\n".join(itertools.chain.from_iterable(blocks))
    _refuse_abridged(text)
    opening = _ARRAY.match(text) or opening
    depth = opening[1].count("[")
    inside = _plain(text[opening.end() : text.rfind("]")] if "]" in text else text[opening.end() :])
    if depth == 1 and "[" not in inside:
        return iter([inside.split("\n")]), flat
    between = r"\]\s*" * max(depth - 1, 1) + r",?\s*" + r"\[\s*?" * max(depth - 1, 1)
    rows = [" ".join(re.sub(r"[\[\],]", " ", row).split()) for row in re.split(between, inside)]
    return iter([rows]), replace(form, header=form.header or False)


def _refuse_abridged(text: str) -> None:
    if "..." in text:
        raise UsageError("it was printed with '...' for most of its values; save the whole array")


def _plain(text: str) -> str:
    return _QUOTED.sub(r'"\1"', _SCALAR.sub(r"\1", text))
