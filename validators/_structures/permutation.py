"""The claim that shuffles are fair."""

from typing import Any

from variatebench.validators._structures.labels import Labels
from variatebench.validators._structures.selection import Selection


class Permutation(Selection):
    """`n` independent uniform shuffles `(n, m)`: of `range(items)`, or of the distinct `items`.

    Give the items in the order that they have before the shuffle, so that messages can tell what
    is left of it.
    """

    def __init__(self, items: Any) -> None:
        labels = Labels("items", items)
        super().__init__(labels, len(labels))

    def describe(self) -> str:
        return f"uniform shuffles of {self.k:,} items"

    @property
    def comparison_key(self) -> str:
        return f"shuffles {self.k}"
