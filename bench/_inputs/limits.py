"""Limits on what is read. Each is far above real use, and is stated in docs/files.md."""

from variatebench.validators._data.errors import UsageError

MAX_VALUES = 200_000_000
MAX_BYTES = 16 * 2**30
MAX_LINE = 2**28  # characters
MAX_CASES = 1_000  # columns that are checked one by one
MAX_EXPRESSION = 100_000  # characters of --law or --claim
MAX_GRID = 1_000_000  # points of linspace and arange


def require_few_values(count: int) -> None:
    if count > MAX_VALUES:
        raise UsageError(f"it holds more than {MAX_VALUES:,} values, the limit; check a part of it")
