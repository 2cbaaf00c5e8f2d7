"""Drawing a case's output: how many draws `-n` buys, in which calls, and at what cost."""

import enum
import hashlib
import time
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from variatebench.generators._registry import Case
from variatebench.validators import Claim
from variatebench.validators._core.stream import PATH_OVERHEAD, Stream, draws_for
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.recorded import Recorded
from variatebench.validators._data.types import Floats

_FIXED_SEED = 12_345
_PILOT = 16  # draws from which the size of one is learnt
_PROBE = 4096  # values in a fingerprint
# Below this `n` the generator may be slow, and the bench's own calls are cut to match.
_SMALL_N, _SMALL_PROBE = 1000, 32
_PCG64_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645


def open_stream(case: Case, claims: Sequence[Claim], seed: int) -> Stream:
    return claims[0].open_stream(case.function, case.params, seed)


def plain(output: Any) -> Any:
    """The values alone, without the work or the rounding that came with them."""
    return values_of(output.values if isinstance(output, Recorded) else output)


def values_per_draw(case: Case, claims: Sequence[Claim], n: int = _SMALL_N) -> float:
    sizes = [claim.values_per_draw() for claim in claims]
    stated = max((size for size in sizes if size is not None), default=1)
    if stated > 1 or None not in sizes:
        return stated
    draws = _PILOT if n >= _SMALL_N else 2
    pilot = plain(open_stream(case, claims, _FIXED_SEED).draw(draws))
    size = len(_numbers(pilot)) / draws
    ragged = isinstance(pilot, list | tuple) and size != 1
    return max(size, PATH_OVERHEAD if ragged else 1)


def probe(
    case: Case, claims: Sequence[Claim], size: float, n: int, seed: int = _FIXED_SEED
) -> tuple[str, bool]:
    """The stream's fingerprint on a fixed seed, and whether that seed gives it twice.

    A small `n` gets a shorter fingerprint, which is compared only with its like.
    """
    values, digits = (_PROBE, 16) if n >= _SMALL_N else (_SMALL_PROBE, 8)
    n = max(draws_for(values, size), 2)
    first, second = (_numbers(plain(open_stream(case, claims, seed).draw(n))) for _ in "12")
    repeats = np.array_equal(first, second) or _nearly_equal(first, second)
    # Thirty bits of each value, so that another maths library's last digit is not a new stream.
    # The irrational factor moves round numbers away from where that rounding could go either way.
    finite = first if np.isfinite(first).all() else np.nan_to_num(first, nan=0.5)
    fraction, exponent = np.frexp(finite * 0.7548776662466927)
    rounded = np.append(np.round(fraction * 2**30), exponent).astype("<i8")
    return hashlib.sha256(rounded.tobytes()).hexdigest()[:digits], bool(repeats)


def _nearly_equal(first: Floats, second: Floats) -> bool:
    finite = first[np.isfinite(first)]
    noise = 1e-9 * float(np.median(np.abs(finite - np.median(finite)))) if finite.size else 0
    return first.shape == second.shape and np.allclose(first, second, 1e-14, noise, True)


def _numbers(values: Any) -> Floats:
    """All the numbers in an output of any shape, as a new flat array. A label counts as one."""
    try:
        return np.array(np.real(values), dtype=float).ravel()
    except (TypeError, ValueError):
        nested = isinstance(values, list | tuple | np.ndarray) and np.ndim(values[:0]) > 0
        if nested:
            return np.concatenate([np.empty(0), *map(_numbers, values)])
        if not isinstance(values, str | bytes | enum.Enum):
            return np.empty(0)  # its text may hold an address, which is no part of the stream
        return np.array([zlib.crc32(str(values).encode(errors="surrogatepass"))], dtype=float)


class Meter:
    """Times a stream's calls, and counts the words that they take from `rng`."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._start = stream, stream.rng.bit_generator.state["state"]
        self.seconds, self.draws = 0.0, 0

    def batches(self, values: int, size: float) -> Iterator[tuple[int, Any]]:
        started = time.perf_counter()
        for n, output in self._stream.batches(values, size):
            self.seconds += time.perf_counter() - started
            self.draws += n
            yield n, output
            started = time.perf_counter()

    @property
    def words(self) -> int:
        """The steps between two states of PCG64, found bit by bit as its `advance` is undone."""
        here, plus, times = self._start["state"], self._start["inc"], _PCG64_MULTIPLIER
        there, mask, steps = self._stream.rng.bit_generator.state["state"]["state"], 2**128 - 1, 0
        for bit in range(64):
            if here == there:
                break
            if (here ^ there) >> bit & 1:
                here, steps = (here * times + plus) & mask, steps | 1 << bit
            times, plus = times * times & mask, (times + 1) * plus & mask
        return steps if here == there and not self._stream.takes_seed else 0
