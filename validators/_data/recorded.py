"""Values that were read from text, with the rounding that the text shows."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Rounding:
    """Rounding to nearest: to `decimals` places, to `digits` significant digits, or both."""

    decimals: int | None = None
    digits: int | None = None


@dataclass(frozen=True, eq=False)
class Recorded:
    values: Any
    rounding: Rounding | None = None
