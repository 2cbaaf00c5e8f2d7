"""The errors that variatebench raises on purpose."""

import difflib
from collections.abc import Iterable


class UsageError(ValueError):
    """Bad input: a parameter, claim, option or file. The message names the cause."""


class OutputError(TypeError):
    """A generator returned something of another shape or type than its claim describes."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, if any is near."""
    nearest = difflib.get_close_matches(word, list(known), n=1, cutoff=0.5)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""
