"""Words and digits that every kind of report shares."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from variatebench.reports._record.results import Verdict

WORST_FIRST: tuple[Verdict, ...] = (
    "fail",
    "error",
    "inconclusive",
    "known_weakness",
    "pass",
    "skipped",
)
PROBLEMS = WORST_FIRST[:3]
SYMBOLS: dict[Verdict, str] = {
    "fail": "✗",
    "error": "!",
    "inconclusive": "?",
    "known_weakness": "≈",
    "pass": "✓",
    "skipped": "–",
}
_OUTCOMES: dict[Verdict, str] = {
    "fail": "failed",
    "error": "errored",
    "inconclusive": "inconclusive",
    "known_weakness": "with a known weakness",
    "pass": "passed",
    "skipped": "skipped",
}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out what XML forbids, UTF-8 cannot encode, or a terminal would obey."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))


def word(verdict: Verdict) -> str:
    return verdict.replace("_", " ")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def tally(verdicts: Iterable[Verdict], noun: str) -> str:
    """Such as "18 checks (1 failed, 17 passed)"."""
    seen = Counter(verdicts)
    parts = [f"{seen[v]:,} {_OUTCOMES[v]}" for v in WORST_FIRST if seen[v]]
    if len(parts) == 1:
        return f"{count(seen.total(), noun)} {_OUTCOMES[next(iter(seen))]}"
    return count(seen.total(), noun) + (f" ({', '.join(parts)})" if parts else "")


def number(value: float | None, digits: int = 4) -> str:
    """A number with as many digits as a reader can use."""
    if value is None or math.isnan(value):
        return "–"
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")


def p_value(value: float | None) -> str:
    if value is not None and 0 <= value < 1e-300:
        return "<1e-300"
    return number(value, 2)


def speed(per_second: float | None) -> str:
    """Two digits are all that a timing has."""
    if per_second is None:
        return "–"
    rounded = float(f"{per_second:.2g}")
    return f"{number(rounded / 1e6)} million" if rounded >= 1e6 else number(rounded)


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def short(values: int) -> str:
    for size, suffix in (10**9, "G"), (10**6, "M"), (1000, "k"):
        if values >= size:
            return f"{values / size:.3g}{suffix}"
    return str(values)
