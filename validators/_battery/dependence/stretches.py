"""Fingerprints of stretches of a stream, by which a stretch is known again at any offset.

Every window of draws is hashed, and those with the smallest hashes are kept. Two streams that
share a stretch then keep the same windows of it, wherever it stands in each.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._data.blocks import blocks
from variatebench.validators._data.ties import find_ties
from variatebench.validators._data.types import Array
from variatebench.validators._statistics.evidence import (
    BOUND_COUNT,
    BOUND_Z,
    COPIES,
    Evidence,
    Family,
    worst,
)

_SURPRISE = 80  # a window is so long that it equals a given other with probability e^-80 at most
SURPRISE_P = float(np.exp(-_SURPRISE))
_MAX_WINDOW, _MAX_DRAWS, _HEAD = 1 << 13, 1 << 18, 1 << 14
_KEPT_SHARE, _KEPT_AT_LEAST = 1 / 256, 32
_ODD = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio
_WEIGHTS = np.random.PCG64(0).random_raw(_MAX_WINDOW.bit_length()) | np.uint64(1)


class Stretches(NamedTuple):
    hashes: Array
    positions: Array


def value_counts(sample: Sample[Claim]) -> Array:
    """How often each repeated value occurs among a call's first draws."""
    keys = sample.keys(_HEAD)
    assert keys is not None
    return find_ties(keys)[1]


def find_stretches(sample: Sample[Claim]) -> Stretches:
    keys, counts = sample.keys(_MAX_DRAWS), sample.shared(value_counts)
    assert keys is not None
    most, n = counts.max(initial=1), min(len(keys), _HEAD)
    commonest = (most + BOUND_Z * np.sqrt(most * (1 - most / n)) + BOUND_COUNT) / n
    if commonest ** min(_MAX_WINDOW, len(keys) // 4) > SURPRISE_P or commonest >= 1:
        return Stretches(np.empty(0, np.uint64), np.empty(0, np.int64))
    whole = keys.dtype.kind in "iu"
    words = keys.astype(np.uint64) if whole else keys.astype(float, copy=False).view(np.uint64)
    width = 1
    while commonest**width > SURPRISE_P:
        width *= 2
    hashes = np.concatenate([_hashed(words[at], width) for at in blocks(len(keys), width - 1)])
    share = min(max(_KEPT_SHARE, _KEPT_AT_LEAST / len(hashes)), 0.5)
    positions = np.flatnonzero(hashes < np.uint64(share * 2.0**64))[: 4 * int(share * len(hashes))]
    return Stretches(hashes[positions], positions)


def _hashed(words: Array, width: int) -> Array:
    """A hash of each window of `width` words, which is a power of two.

    The words are mixed once. Each place in a window then weighs its word by another product of
    random odd numbers.
    """
    hashes = (words ^ words >> np.uint64(29)) * _ODD + _ODD
    hashes ^= hashes >> np.uint64(32)
    for doubling in range(width.bit_length() - 1):
        half = 1 << doubling
        first = hashes[:-half] * _WEIGHTS[doubling]
        hashes = np.add(first, hashes[half:], out=first)
    return np.asarray(hashes)


def period_of(stretches: Stretches) -> int:
    """The commonest distance at which a window recurs within one stream; 0 if none does."""
    order = np.argsort(stretches.hashes, kind="stable")
    gaps = np.diff(stretches.positions[order])[np.diff(stretches.hashes[order]) == 0]
    return int(np.bincount(gaps).argmax()) if gaps.size else 0


def overlaps(streams: Sequence[Stretches], name: Callable[[int, int], str]) -> list[Family]:
    """A failure if two of the `streams` share a stretch; `name` tells which seeds they are of."""
    hashes, positions = (np.concatenate(part) for part in zip(*streams, strict=True))
    owners = np.repeat(np.arange(len(streams)), [len(stream.hashes) for stream in streams])
    order = np.argsort(hashes, kind="stable")
    shared = np.flatnonzero((np.diff(hashes[order]) == 0) & (np.diff(owners[order]) != 0))
    if not shared.size:
        return []
    first, second = min((order[i : i + 2] for i in shared), key=lambda at: tuple(owners[at]))
    offset = abs(int(positions[first] - positions[second]))
    where = f"at an offset of {offset:,} draws" if offset else "at the same positions"
    told = f"The streams of {name(owners[first], owners[second])} overlap, {where}"
    family = worst(Evidence(SURPRISE_P, 0), lambda: told, len(hashes) ** 2)
    return [replace(family, precedence=COPIES)]
