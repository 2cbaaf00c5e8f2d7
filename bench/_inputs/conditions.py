"""--where: the rows of a table that count."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from variatebench._inputs.cells import spell, truth
from variatebench.validators._data.errors import UsageError

_SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}


@dataclass(frozen=True)
class Condition:
    column: str
    sign: str
    value: str
    quoted: bool = False
    spellings: set[str] = field(default_factory=set, compare=False)  # of the value, met so far

    @classmethod
    def parse(cls, text: str) -> "Condition":
        parts = re.fullmatch(rf"(.+?)({'|'.join(_SIGNS)})(.*)", text, re.S)
        if not parts:
            raise UsageError(f"--where {text!r} is no condition such as 'die=red' or 'step>100'")
        value = parts[3].strip().strip("'\"")
        condition = cls(parts[1].strip(), parts[2], value, value != parts[3].strip())
        if condition.sign[0] in "<>" and _number(condition.value, ".") is None:
            raise UsageError(f"--where {text!r}: {condition.sign} compares numbers only")
        return condition

    def holds(self, cell: str, decimal: str = ".") -> bool:
        """Numbers compare by value, so that 1 is 1.0; anything else, or in quotes, as text."""
        found, wanted = _number(cell, decimal), _number(self.value, ".")
        ordering = self.sign[0] in "<>"
        if found is not None and wanted is not None and (ordering or not self.quoted):
            if found == wanted and not ordering:
                self.spellings.add(cell.lower())
            return bool(_SIGNS[self.sign](found, wanted))
        return not ordering and bool(_SIGNS[self.sign](cell, self.value))

    def __str__(self) -> str:
        return f"{self.column}{self.sign}{self.value}"


def _number(cell: str, decimal: str) -> float | None:
    spelled = spell(cell, decimal) or truth(cell) or spell(cell, ",")
    if spelled is None:
        return None
    return int(spelled) if spelled.isdecimal() and len(spelled) < 40 else float(spelled)


def note_on_rows(conditions: Sequence[Condition], kept: int, rows: int) -> str:
    for one in conditions:
        if len(one.spellings) > 1:
            first, second, *_ = sorted(one.spellings)
            raise UsageError(
                f"{one} fits both {first} and {second}, which may be different labels; to compare "
                f"as text, put the value in quotes: \"{one.column}{one.sign}'{one.value}'\""
            )
    stated = " and ".join(map(str, conditions))
    if not kept:
        raise UsageError(f"none of its {rows:,} rows has {stated}")
    return f"Kept the {kept:,} of {rows:,} rows that have {stated}."
