"""A run as a table with one row for each check."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from variatebench.reports._record.results import CheckResult, RunRecord

if TYPE_CHECKING:
    import pandas as pd

Row = tuple[str | float | None, ...]
_NUMERIC = ("statistic", "p_value", "threshold", "effect", "interval_low", "interval_high")
COLUMNS = ("case", "validator", "verdict", *_NUMERIC, "seeds", "claim", "message")


def rows(run: RunRecord) -> Iterator[Row]:
    """A case that has no check to show for its verdict gets one row, with no validator."""
    for case in run.cases:
        checks = list(case.checks)
        if not checks or (case.message and all(c.verdict != case.verdict for c in checks)):
            checks.insert(0, CheckResult("", case.verdict, message=case.message))
        for check in checks:
            yield (
                case.name,
                check.validator,
                check.verdict,
                check.statistic,
                check.p_value,
                check.threshold,
                check.effect,
                *(check.interval or (None, None)),
                len(check.seeds),
                check.claim,
                check.message,
            )


def to_frame(run: RunRecord) -> "pd.DataFrame":
    import pandas as pd

    # Arrow-backed strings cannot hold the lone surrogates of an undecodable file name.
    encodable = [
        [c.encode("utf-8", "backslashreplace").decode() if isinstance(c, str) else c for c in row]
        for row in rows(run)
    ]
    return pd.DataFrame(encodable, columns=list(COLUMNS)).astype(dict.fromkeys(_NUMERIC, float))
