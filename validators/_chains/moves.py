"""Moves between states: the transition matrix, the first state, and memory."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from variatebench.validators._chains.markov_chain import Moves, StateClaim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Heatmaps, Plot, matrix, series
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.cells import MIN_EXPECTED, Independence, detectable
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    Family,
    binomial,
    chi_square,
    conclude,
    too_wide,
    worst,
)

_MAX_SHOWN = 30
_WIDEST = 0.5  # a bound on a row's probabilities must be below this, and below the largest of them
_LAGS, _LUMPS = (1, 2, 3), 8


def count_moves(origins: Integers, targets: Integers, states: int) -> Integers:
    return np.bincount(origins * states + targets, minlength=states**2).reshape(states, states)


def compare_rows(counts: Integers, claimed: Floats, name: Callable[[int, int], str]) -> Finding:
    """Rows of counts against rows of probabilities; `name` tells what a cell is the chance of."""
    visits = counts.sum(axis=1, keepdims=True)
    forbidden = counts * (claimed == 0)
    if forbidden.any():
        i, j = np.unravel_index(np.argmax(forbidden), counts.shape)
        return Finding.impossible(
            f"{name(int(i), int(j)).capitalize()} is forbidden, but happened {counts[i, j]:,} "
            f"time{'s' if counts[i, j] > 1 else ''}"
        )
    rows, columns = np.nonzero((claimed > 0) & (claimed < 1) & (visits > 0))
    by_chance = ((claimed > 0) & (claimed < 1)).any(axis=1)
    if not by_chance.any():
        return Finding(
            0, 1.0, ruled_out="Nothing is left to chance, and nothing forbidden happened"
        )
    if not rows.size:
        return Finding.skipped("No state was left from which chance decides the way")
    k, n, p = counts[rows, columns], visits[rows, 0], claimed[rows, columns]
    error = np.sqrt(p * (1 - p) / n)
    z = (k / n - p) / error

    def describe(i: int) -> str:
        return (
            f"{name(rows[i], columns[i]).capitalize()} has the frequency {k[i] / n[i]:.5g} ± "
            f"{error[i]:.2g}, not {p[i]:.5g}"
        )

    statistic, df = _pearson_by_row(counts, visits * claimed)
    overall = worst(chi_square(statistic, df), lambda: describe(int(np.argmax(np.abs(z)))))
    off = np.abs(k / n - p)
    # The true probability may be nearer to a half, and its noise larger, than the observed one.
    bounds = np.zeros(len(counts))
    np.maximum.at(bounds, rows, off + BOUND_Z * np.sqrt(k * (1 - k / n)) / n + BOUND_Z**2 / n)
    sharp = (bounds > 0) & (bounds < _WIDEST * np.minimum(2 * claimed.max(axis=1), 1))
    ruled_out = f"Every probability is right to {bounds[sharp].max(initial=0):.2g}"
    if rare := np.count_nonzero(by_chance & ~sharp):
        ruled_out += f", but for those from {rare} of the states, which were too rarely left"
    # A rare state is no reason to withhold a pass; rare states that make most of the moves are.
    enough = 2 * visits[sharp].sum() > visits[by_chance].sum()
    busy = np.flatnonzero(n * p * (1 - p) >= 1000)[:25]
    finding = conclude(
        [overall, worst(binomial(k, n, p), describe)],
        ruled_out,
        empty=""
        if enough
        else f"{visits[by_chance].sum():,} moves are too few to bound their chances",
        effect=float(off.max()),
        signals={f"{rows[i]} to {columns[i]}": float(z[i]) for i in busy},
        note=f"{df} degrees of freedom",
    )
    return replace(finding, statistic=statistic, critical_value=special.chdtri(max(df, 1), 0.025))


def _pearson_by_row(counts: Integers, expected: Floats) -> tuple[float, int]:
    """Each row's sparse cells are pooled; if the pool is sparse too, it joins the fullest cell."""
    statistic, df = 0.0, 0
    for seen, due in zip(counts, expected, strict=True):
        pooled = due < MIN_EXPECTED
        if due[pooled].sum() < MIN_EXPECTED:
            pooled[np.argmax(due)] = True
        if not pooled.all():
            seen, due = (np.append(row[~pooled], row[pooled].sum()) for row in (seen, due))
            statistic, df = statistic + float(((seen - due) ** 2 / due).sum()), df + len(due) - 1
    return statistic, df


def matrices(title: str, counts: Integers, claimed: Floats) -> Heatmaps:
    shown = min(len(counts), _MAX_SHOWN)
    with np.errstate(invalid="ignore"):
        observed = counts / counts.sum(axis=1, keepdims=True)
    panels = {"claimed": claimed[:shown, :shown].round(9), "observed": observed[:shown, :shown]}
    return Heatmaps(
        title if shown == len(counts) else f"{title} (first {shown} states)",
        "to state",
        "from state",
        tuple(map(str, range(shown))),
        {caption: matrix(panel) for caption, panel in panels.items()},
    )


@register_validator
class TransitionMatrix(Validator[StateClaim]):
    """The moves out of each state against the claimed matrix; for jumps, the embedded one.

    Guarantee: a forbidden move fails at once. Otherwise Pearson's χ² over all rows, with sparse
    cells pooled, and a binomial test of each cell. Blind to states never left, and to memory.
    """

    name = "transition_matrix"
    every_stage = True
    claims = (StateClaim,)
    headline_weight = 1.5

    def tally(self, sample: Sample[StateClaim]) -> Tally | None:
        moves: Moves | None = sample.observation.details
        if moves is None:
            return None
        inside = ~moves.is_first[1:]
        origins, targets = moves.states[:-1][inside], moves.states[1:][inside]
        tally: Tally = {"counts": count_moves(origins, targets, len(sample.claim.move_matrix))}
        if sample.first_of_case and isinstance(sample.observation.values, np.ndarray):
            tally["path"] = [sample.observation.values[0, :50].copy()]
        return tally

    def judge(self, claim: StateClaim, tally: Tally) -> Finding:
        finding = compare_rows(tally["counts"], claim.move_matrix, "the move from {} to {}".format)
        return replace(finding, status="inconclusive") if finding.status == "skipped" else finding

    def exhibits(self, claim: StateClaim, tally: Tally) -> Sequence[Exhibit]:
        paths = (series("steps", "", range(len(path)), path) for path in tally.get("path", ()))
        plots = (Plot("The start of a path", "step", "state", (path,)) for path in paths)
        return (matrices("Transition matrix", tally["counts"], claim.move_matrix), *plots)


@register_validator
class InitialState(Validator[StateClaim]):
    """The first state of each path against `initial`.

    Guarantee: as for `transition_matrix`. A single long path gives only one state for each seed.
    """

    name = "initial_state"
    every_stage = True
    claims = (StateClaim,)
    headline_weight = 1.5

    def tally(self, sample: Sample[StateClaim]) -> Tally | None:
        moves, initial = sample.observation.details, sample.claim.initial
        if moves is None or initial is None:
            return None
        return {"counts": np.bincount(moves.states[moves.is_first], minlength=len(initial))}

    def judge(self, claim: StateClaim, tally: Tally) -> Finding:
        assert claim.initial is not None
        return compare_rows(
            tally["counts"][None], claim.initial[None], "a start in state {1}".format
        )


@register_validator
class Memory(Validator[StateClaim]):
    """Given the present state, the next must not depend on the state 1, 2 or 3 moves back.

    Guarantee: asymptotic χ², whatever the matrix. With more than 8 states, the earlier and the
    next state are taken modulo 8. Blind to longer memory, which `serial_correlation` may see.
    """

    name = "memory"
    claims = (StateClaim,)
    headline_weight = 1.5

    def tally(self, sample: Sample[StateClaim]) -> Tally | None:
        moves: Moves | None = sample.observation.details
        if moves is None:
            return None
        states = len(sample.claim.move_matrix)
        lumps = min(states, _LUMPS)
        lumped = moves.states & (_LUMPS - 1)
        tables = []
        for lag in _LAGS:
            now = moves.windows(lag)
            cells = (moves.states[now] * lumps + lumped[now - lag]) * lumps + lumped[now + 1]
            tables.append(np.bincount(cells, minlength=states * lumps**2))
        return {"tables": np.reshape(tables, (len(_LAGS), states, lumps, lumps))}

    def judge(self, claim: StateClaim, tally: Tally) -> Finding:
        tests = {lag: Independence(t) for lag, t in zip(_LAGS, tally["tables"], strict=True)}
        tests = {lag: test for lag, test in tests.items() if test.df.sum()}
        if not tests:
            return Finding.skipped(
                "No state was both reached and left in several ways often enough"
            )

        def family(lag: int, test: Independence) -> Family:
            (now, before, after), how_far = test.worst_cell()
            return worst(
                test.pooled(),
                lambda: (
                    f"The chain remembers: from state {now}, with state {before} {lag} "
                    f"move{'s' if lag > 1 else ''} earlier, it went to {after} {how_far}"
                ),
            )

        first = next(iter(tests.values()))
        bound = detectable(first.df.sum(), first.observed.sum(), first.statistic.sum())
        return conclude(
            [family(lag, test) for lag, test in tests.items()],
            f"An earlier state changes the chances of a move by less than {bound:.1%} "
            "(root mean square)",
            empty=too_wide(bound),
        )
