"""Seeds: a function of the root seed, the case's name and the replicate, and of nothing else."""

import hashlib
from collections.abc import Iterator
from itertools import count

from variatebench._suites.settings import Settings


def seeds_of(name: str, settings: Settings) -> Iterator[int]:
    """A case's seeds without end, all different and below 2**32: the first stage's come first."""
    yield from settings.seed_list
    used = set(settings.seed_list)
    for replicate in count():
        text = f"{settings.seed}\n{name}\n{replicate}".encode(errors="surrogatepass")
        seed = int.from_bytes(hashlib.sha256(text).digest()[:4])
        if seed not in used:
            used.add(seed)
            yield seed
