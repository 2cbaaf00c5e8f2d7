"""Methods for labels, shuffles, subsets, directions and matrices."""

__all__: list[str] = []
