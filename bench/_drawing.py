"""Drawing a case's output: how many draws `-n` buys, in which calls, and at what cost."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from variatebench.generators._calling import Stream
from variatebench.generators._claims import Claim, Convergence
from variatebench.generators._claims.events import PATH_OVERHEAD
from variatebench.generators._draws import values_of
from variatebench.generators._recorded import Recorded
from variatebench.generators._registry import Case
from variatebench.generators._types import Floats

CALL_SIZE = 1 << 20  # values
_FIXED_SEED = 12_345
_PILOT, _PROBE = 16, 4096
_SCHEME_STEPS = 64
_PCG64_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645


def open_stream(case: Case, claims: Sequence[Claim], seed: int) -> Stream:
    """The case's draws on `seed`. A scheme's draws are X(T) on paths that the bench supplies."""
    claim = claims[0]
    if not isinstance(claim, Convergence):
        return Stream(case.function, case.params, seed)
    steps = _SCHEME_STEPS * claim.refinement

    def end_points(rng: np.random.Generator, n: int) -> Any:
        return scheme_of(case)(claim._increments(rng, n, steps), claim.horizon / steps)

    return Stream(end_points, {}, seed)


def scheme_of(case: Case) -> "partial[Any]":
    return partial(case.function, **case.params)


def plain(output: Any) -> Any:
    """The values alone, without the work or the rounding that came with them."""
    return values_of(output.values if isinstance(output, Recorded) else output)


def values_per_draw(case: Case, claims: Sequence[Claim]) -> float:
    if isinstance(claims[0], Convergence):
        return _SCHEME_STEPS * claims[0].refinement
    sizes = [claim.values_per_draw() for claim in claims]
    stated = max((size for size in sizes if size is not None), default=1)
    if stated > 1 or None not in sizes:
        return stated
    pilot = plain(open_stream(case, claims, _FIXED_SEED).draw(_PILOT))
    size = len(_numbers(pilot)) / _PILOT
    ragged = isinstance(pilot, list | tuple) and size != 1
    return max(size, PATH_OVERHEAD if ragged else 1)


def draws_for(n: int, size: float) -> int:
    """Whole draws for `n` values. Paths come in even numbers, as antithetic methods need."""
    draws = max(int(n / size), 1)
    return draws if size == 1 or draws == 1 else draws // 2 * 2


def call_sizes(draws: int, size: float) -> Iterator[int]:
    """Split `draws` into calls of nearly equal size that each fit in memory."""
    most = max(int(CALL_SIZE / size), 1)
    multiple = 16 if most >= 256 else 1
    calls = -(-draws // (most // multiple * multiple))
    each = -(-draws // (calls * multiple)) * multiple
    for done in range(0, draws, each):
        yield min(each, draws - done)


def probe(case: Case, claims: Sequence[Claim], size: float) -> tuple[str, bool]:
    """The stream's fingerprint on a fixed seed, and whether that seed gives it twice."""
    n = max(draws_for(_PROBE, size), 2)
    first, second = (_numbers(plain(open_stream(case, claims, _FIXED_SEED).draw(n))) for _ in "12")
    finite = first[np.isfinite(first)]
    noise = 1e-9 * float(np.median(np.abs(finite - np.median(finite)))) if finite.size else 0
    repeats = first.shape == second.shape and np.allclose(first, second, 1e-14, noise, True)
    # Thirty bits of each value, so that another maths library's last digit is not a new stream.
    fraction, exponent = np.frexp(np.nan_to_num(first, nan=0.5) * 0.7548776662466927)
    rounded = np.append(np.round(fraction * 2**30), exponent).astype("<i8")
    return hashlib.sha256(rounded.tobytes()).hexdigest()[:16], bool(repeats)


def _numbers(values: Any) -> Floats:
    """All the numbers in an output of any shape, as a new flat array."""
    try:
        return np.array(np.real(values), dtype=float).ravel()
    except (TypeError, ValueError):
        nested = isinstance(values, list | tuple | np.ndarray) and np.ndim(values[:0]) > 0
        return np.concatenate([np.empty(0), *map(_numbers, values)]) if nested else np.empty(0)


class Meter:
    """Times a stream's calls, and counts the words that they take from `rng`."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._start = stream, stream.rng.bit_generator.state["state"]
        self.seconds, self.draws = 0.0, 0

    def draw(self, n: int) -> Any:
        started = time.perf_counter()
        output = self._stream.draw(n)
        self.seconds += time.perf_counter() - started
        self.draws += n
        return output

    @property
    def words(self) -> int:
        """The steps between two states of PCG64, found bit by bit as its `advance` is undone."""
        here, plus, times = self._start["state"], self._start["inc"], _PCG64_MULTIPLIER
        there, mask, steps = self._stream.rng.bit_generator.state["state"]["state"], 2**128 - 1, 0
        for bit in range(64):
            if (here ^ there) >> bit & 1:
                here, steps = (here * times + plus) & mask, steps | 1 << bit
            times, plus = times * times & mask, (times + 1) * plus & mask
        return steps if here == there and not self._stream.takes_seed else 0
