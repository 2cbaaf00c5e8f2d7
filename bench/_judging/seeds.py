"""Seeds: a function of the root seed, the case's name and the replicate, and of nothing else."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.validators._core.calling import gets_seed
from variatebench.validators._core.stream import SEED_LIMIT


def settings_for(case: Case, settings: Settings) -> Settings:
    """With smaller seeds, if the generator gets the integers themselves."""
    if gets_seed(case.function, case.params):
        return replace(settings, seed_limit=SEED_LIMIT)
    return settings


def seeds_of(name: str, settings: Settings) -> Iterator[int]:
    """A case's seeds without end, all different: the first stage's come first."""
    yield from settings.seed_list
    used = set(settings.seed_list)
    for replicate in count():
        text = f"{settings.seed}\n{name}\n{replicate}".encode(errors="surrogatepass")
        seed = int.from_bytes(hashlib.sha256(text).digest()[:4]) % settings.seed_limit
        if seed not in used:
            used.add(seed)
            yield seed
