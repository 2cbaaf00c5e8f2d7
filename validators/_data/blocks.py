"""Work on long arrays a block at a time, so that its temporaries stay in the processor's cache."""

from collections.abc import Iterator

_SIZE = 1 << 16


def blocks(n: int, overlap: int = 0) -> Iterator[slice]:
    """Slices that hold each window of `overlap + 1` among `n` values once."""
    return (slice(start, start + _SIZE + overlap) for start in range(0, n - overlap, _SIZE))
