"""Arrival times as people keep them: a line for each realisation, or a column of a log."""

import math
from dataclasses import dataclass

import numpy as np

from variatebench._inputs.long_tables import number_paths
from variatebench._inputs.table import Table, listing, shown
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


def realisations(
    table: Table, claim: PoissonProcess, clock: Clock, notes: list[str]
) -> tuple[Array, Integers]:
    """All the times, realisation after realisation, and the length of each."""
    if len(table.names) > 1:
        raise UsageError(
            f"it has the columns {listing(table.names)}; --time-column names that of the arrival "
            "times, and --path-column that of the realisations if there are several"
        )
    times = table.column(0)
    one = not len(table.lengths) and "path" not in table.beside
    if one:
        times = _oldest_first(times, notes)
        notes.append("Read as the arrival times of one realisation.")
    if times.dtype.kind in "MU":
        if not one:
            raise UsageError("timestamps are read as one realisation; choose one with --where")
        times = _from_timestamps(times, claim.horizon, clock, notes)
    else:
        times = _from_numbers(times, claim.horizon, clock)
    if "path" in table.beside:
        path, count = _realisation_of_rows(table.beside["path"], claim, notes)
        return times[np.argsort(path, kind="stable")], np.bincount(path, minlength=count)
    return times, np.array([len(times)] if one else table.lengths)


def _oldest_first(times: Array, notes: list[str]) -> Array:
    times = _parse(times) if times.dtype.kind == "U" else times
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


def _from_timestamps(stamps: Array, horizon: float, clock: Clock, notes: list[str]) -> Floats:
    """Each arrival is spread evenly over its tick, which leaves a Poisson process as it was."""
    start = stamps[0] if clock.start is None else _parse(np.array([clock.start]))[0]
    if stamps[0] < start:
        raise UsageError(f"the first arrival, {stamps[0]}, is before the start, {start}")
    nanoseconds = (stamps - start).astype("timedelta64[ns]").astype(np.int64)
    tick = int(np.gcd.reduce(np.diff(nanoseconds))) / 1e9
    seconds = nanoseconds / 1e9
    unit = clock.unit or _unit_that_fits(float(seconds[-1]), horizon)
    spread = np.sort(seconds + tick * np.random.default_rng(0).random(len(seconds)))
    if clock.start is None:
        spread, seconds = spread[1:] - spread[0], seconds[1:]
    origin = "the first arrival, which is left out" if clock.start is None else clock.start
    notes.append(
        f"Times are in {unit} since {origin}. They were recorded to {tick:g} s, and nothing "
        "finer is tested."
    )
    times = spread / SECONDS[unit]
    inside = seconds / SECONDS[unit] <= horizon  # the spreading must not carry these beyond it
    return np.asarray(np.where(inside, np.minimum(times, horizon), times))


def _unit_that_fits(span: float, horizon: float) -> str:
    for unit, seconds in SECONDS.items():
        if _LEAST_COVER * horizon < span / seconds <= horizon:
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
