"""Seeding a function that takes neither an `rng` nor a seed, and leaving no trace of it."""

import random
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np


@contextmanager
def seeded_states(owner: object, seed: int) -> Iterator[None]:
    """Seed `owner`, if it is a generator of numpy or `random`; else both global states."""
    with ExitStack() as restore:
        if isinstance(owner, np.random.Generator):
            bits = owner.bit_generator
            restore.callback(setattr, bits, "state", bits.state)
            bits.state = type(bits)(seed).state
        elif isinstance(owner, np.random.RandomState):
            _seed_numpy(owner, seed, restore)
        elif isinstance(owner, random.SystemRandom):
            pass  # it has no state
        elif isinstance(owner, random.Random):
            _seed_python(owner, seed, restore)
        else:
            _seed_numpy(np.random, seed, restore)
            _seed_python(random, seed, restore)
        yield


def _seed_numpy(source: Any, seed: int, restore: ExitStack) -> None:
    restore.callback(source.set_state, source.get_state(legacy=False))
    bits = getattr(source, "_bit_generator", None)
    if bits is None or isinstance(bits, np.random.MT19937):
        source.seed(seed)
    else:  # RandomState.seed refuses any other bit generator
        source.set_state({**type(bits)(seed).state, "has_gauss": 0, "gauss": 0.0})


def _seed_python(source: Any, seed: int, restore: ExitStack) -> None:
    restore.callback(source.setstate, source.getstate())
    source.seed(seed)
