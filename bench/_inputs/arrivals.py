"""Arrival times as people keep them: a line for each realisation, or a column of a log."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from variatebench._inputs.long_tables import number_paths
from variatebench._inputs.table import Table, is_whole, listing, shown
from variatebench.validators import PoissonProcess
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array, Floats, Integers

SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "day": 86_400}
_LEAST_COVER = 0.2  # of the horizon, by a log in the right unit; the units are 24 or more apart
_RARE = 0.01  # empty realisations expected in all, below which their absence does no harm


@dataclass(frozen=True)
class Clock:
    """What the user said about the times: where they start, and the claim's unit."""

    start: str | None = None
    unit: str | None = None
    from_file: bool = False  # where a 0 may mark the start; a program prints arrivals alone


def realisations(
    table: Table, claim: PoissonProcess, clock: Clock, rounded: bool, notes: list[str]
) -> tuple[Array, Integers, bool]:
    """All the times, realisation after realisation; the length of each; whether they were ticks.

    The times are `rounded` if the user says how.
    """
    if len(table.names) > 1:
        raise UsageError(
            f"it has the columns {listing(table.names)}; --time-column names that of the arrival "
            "times, and --path-column that of the realisations if there are several"
        )
    times = table.column(0)
    one = not len(table.lengths) and "path" not in table.beside
    stamped = times.dtype.kind in "MU"
    if stamped and not one:
        raise UsageError("timestamps are read as one realisation; choose one with --where")
    if stamped and rounded:
        raise UsageError("--decimals and --digits do not apply to timestamps, whose tick is found")
    if one:
        notes.append("Read as the arrival times of one realisation.")
        if stamped:
            times = _from_timestamps(times, claim.horizon, clock, notes)
            return times, np.array([len(times)]), True
        times = _oldest_first(times, notes)
    ticks = one and clock.start is not None and not rounded and is_whole(times) and len(times) > 1
    times = _from_numbers(times, claim.horizon, clock)
    if ticks:  # a clock's, such as Unix seconds
        steps = np.rint(times - times[0]).astype(np.int64)
        return _spread(steps, times[0], claim.horizon, 1, notes), np.array([len(times)]), True
    lengths = np.array([len(times)] if one else table.lengths)
    if "path" in table.beside:
        path, count = _realisation_of_rows(table.beside["path"], claim, notes)
        times, lengths = times[np.argsort(path, kind="stable")], np.bincount(path, minlength=count)
    if clock.from_file and lengths.all():
        firsts = np.cumsum(lengths) - lengths
        if np.array_equal(np.flatnonzero(times == 0), firsts):
            notes.append("Left out the 0 at the start, which is taken to mark it.")
            return np.delete(times, firsts), lengths - 1, False
    return times, lengths, False


def _oldest_first(times: Array, notes: list[str]) -> Array:
    backward = times[1:] < times[:-1]
    if not backward.any():
        return times
    if (times[1:] <= times[:-1]).all():
        notes.append("The newest arrival stands first, so the order was reversed.")
        return times[::-1]
    raise UsageError(
        f"arrival {np.argmax(backward) + 2:,} is earlier than the one before it. Sort the times "
        "of one realisation; for several, give --path-column; if they are the gaps between "
        "arrivals, check them with --law 'expon(scale=1/RATE)'"
    )


def _from_numbers(times: Array, horizon: float, clock: Clock) -> Array:
    if clock.unit is not None:
        raise UsageError("--time-unit is for timestamps; numbers are in the claim's own unit")
    if clock.start is None:
        if times.size and times.min() > horizon:
            raise UsageError(
                f"the first arrival, {times.min():.15g}, is after the horizon {horizon:g}; if the "
                "clock did not start at 0, give --start"
            )
        return times
    try:
        start = float(clock.start)
    except ValueError:
        raise UsageError(f"the times are numbers, and --start {clock.start!r} is none") from None
    # The subtraction must not add digits, which would hide how the times were rounded.
    digits = -math.ceil(math.log10(2 * np.spacing(float(np.abs(times).max(initial=1)))))
    return np.asarray(np.round(times - start, digits)) if start else times


def _parse(stamps: Array) -> Array:
    import pandas as pd

    parsed = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
    if parsed.isna().any():
        raise UsageError(
            f"{shown(str(stamps[parsed.isna()][0]))} is not a timestamp with the year first, such "
            "as 2024-05-03 12:00:00; day and month are never guessed"
        )
    return parsed.tz_convert(None).to_numpy()


def _from_timestamps(written: Array, horizon: float, clock: Clock, notes: list[str]) -> Floats:
    stamps = _oldest_first(_parse(written) if written.dtype.kind == "U" else written, notes)
    start = stamps[0]
    if clock.start is not None:
        start = _start(clock.start, written[0 if _parse(written[:1])[0] == start else -1])
    steps = (stamps - stamps[0]).astype("timedelta64[ns]").astype(np.int64)
    first = (stamps[0] - start) / np.timedelta64(1, "s")
    # The first entry may be stamped almost a tick before an unknown start.
    leeway = 0.999 * np.gcd.reduce(steps) / 1e9 if clock.start is None else 0
    unit = clock.unit or _unit_that_fits(first + steps[-1] / 1e9, leeway, horizon)
    notes.append(f"Times are in {unit} since {clock.start or 'the first arrival'}.")
    known = None if clock.start is None else first / SECONDS[unit]
    return _spread(steps, known, horizon, 1e9 * SECONDS[unit], notes)


def _start(start: str, oldest: object) -> Array:
    """Without a zone, it is on the clock of the log, whose `oldest` entry shows the offset."""
    import pandas as pd

    moment: Array = _parse(np.array([start]))[0]
    own, of_log = (pd.Timestamp(str(stamp)).utcoffset() for stamp in (start, oldest))
    if own is not None and of_log is None:
        raise UsageError("--start has a time zone and the timestamps have none; leave it out")
    return moment - np.timedelta64(of_log) if own is None and of_log else moment


def _spread(
    steps: Integers, first: float | None, horizon: float, per_unit: float, notes: list[str]
) -> Floats:
    """Each arrival is spread evenly over its tick, which leaves a Poisson process as it was.

    `steps` count from the first entry, `per_unit` to the claim's unit. That entry's time is
    `first`, if known. The window may cut a tick at either end. Those two pool their arrivals and
    their lengths, since only the sum of the lengths is known without the start.
    """
    size = int(np.gcd.reduce(steps)) or 1
    tick, ticks = size / per_unit, steps // size
    notes.append(f"They were recorded to {tick:g} of that unit, and nothing finer is tested.")
    # Gaps in a busy log are mostly this noise, so different logs must not share it.
    noise = np.random.default_rng(zlib.crc32(ticks.tobytes())).random(len(ticks))
    end = round(horizon / tick, 6)  # all in ticks from here on, without the error of the division
    cut = end - (ticks[-1] - 1)  # what the window has left for the first and the last tick
    if first is None and not 0 < cut <= 2:
        spread = np.sort(ticks + noise)
        return np.asarray((spread[1:] - spread[0]) * tick)
    offset = cut / 2 - 1 if first is None else round(first / tick, 6)
    if offset <= -1:
        raise UsageError(f"the first arrival is {-offset * tick:g} before --start")
    head = min(offset % 1 or 1, end)
    whole = math.floor(round(end - head, 6))  # ticks that lie inside the window, after the first
    place = ticks + round(offset - head)  # among those
    pooled = noise * (end - whole)
    at_an_end = (place < 0) | (place == whole)
    spread = np.where(at_an_end, pooled + whole * (pooled > head), head + place + noise) * tick
    return np.sort(np.where(place <= whole, np.minimum(spread, horizon), spread))


def _unit_that_fits(span: float, leeway: float, horizon: float) -> str:
    for unit, seconds in SECONDS.items():
        if _LEAST_COVER * horizon * seconds < span <= horizon * seconds + leeway:
            return unit
    raise UsageError(
        f"the timestamps span {span:,.6g} s, which is near the horizon {horizon:g} in no unit; "
        f"give the claim's unit with --time-unit: {', '.join(SECONDS)}"
    )


def _realisation_of_rows(
    ids: Array, claim: PoissonProcess, notes: list[str]
) -> tuple[Integers, int]:
    """A realisation without arrivals has no row, and shows only as a gap in the numbering."""
    names, path = number_paths(ids)
    if len(names) * math.exp(-claim.expected_count) < _RARE:
        return path, len(names)
    if all(str(name).removesuffix(".0").isdecimal() for name in names):
        numbers = ids.astype(float).astype(np.int64)
        first, count = int(numbers.min()), int(np.ptp(numbers)) + 1
        # Twice as many as explain the rows would be names that merely look like numbers.
        if first <= len(names) and count <= 2 * len(names) / -math.expm1(-claim.expected_count):
            notes.append(f"Read as the realisations {first} to {first + count - 1}, some empty.")
            return numbers - first, count
    raise UsageError(
        "at this rate some realisations have no arrival, and so no row; number the realisations "
        "1, 2, 3, ..., so that the empty ones can be counted"
    )
