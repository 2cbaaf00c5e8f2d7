"""What a generator returns when it also reports its work."""

from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Draws:
    """Values together with the work that they took. Claims about the values see `values`.

    `proposals` counts the candidates up to and including the last one accepted. `trials`, if
    given, holds that count for each draw. `accepted` is needed only where it is not
    `len(values)`, as when a thinned path keeps many of its candidates.
    """

    values: Any
    proposals: int
    _: KW_ONLY
    trials: Any = None
    accepted: int | None = None


def values_of(output: Any) -> Any:
    """The values in a generator's output, whether or not it reports its work."""
    return output.values if isinstance(output, Draws) else output
