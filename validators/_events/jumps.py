"""What is a jump process's own: its holding times, and its law at the horizon."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._chains.moves import compare_rows, count_moves, matrices
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._events.jump_process import JumpProcess, Jumps
from variatebench.validators._statistics.evidence import (
    BOUND_COUNT,
    BOUND_Z,
    conclude,
    poisson,
    too_wide,
    worst,
)


@register_validator
class HoldingTimes(Validator[JumpProcess]):
    """The jumps out of each state against the time spent in it, cut-off stays included.

    Guarantee: on a state's own clock its jumps are a Poisson process, so the count is tested
    as Poisson. Blind to the shape of the holding times, which the tests of fit see.
    """

    name = "holding_times"
    claims = (JumpProcess,)
    headline_weight = 1.5

    def tally(self, sample: Sample[JumpProcess]) -> Tally | None:
        jumps: Jumps | None = sample.observation.details
        if jumps is None:
            return None
        size = len(sample.claim.rates)
        tally = {
            "time": np.bincount(jumps.states, jumps.stays, size),
            "jumps": np.bincount(jumps.states[:-1][~jumps.is_first[1:]], minlength=size),
            "blur": [sample.observation.blur],
        }
        if sample.first_of_case:
            times = np.concatenate([[0], jumps.events.first_paths(1)[0], [sample.claim.horizon]])
            states = jumps.states[: len(times) - 1]
            tally["path"] = [(times[:200], np.append(states, states[-1])[:200])]
        return tally

    def judge(self, claim: JumpProcess, tally: Tally) -> Finding:
        states = np.flatnonzero(claim.exit_rates * tally["time"] > 0)
        if not states.size:
            return Finding.skipped("No state that can be left was visited")
        rates, time, jumps = claim.exit_rates[states], tally["time"][states], tally["jumps"][states]
        due = rates * time
        family = worst(
            poisson(jumps, due, max(tally["blur"])),
            lambda i: (
                f"State {states[i]} is left at the rate {jumps[i] / time[i]:.5g} ± "
                f"{rates[i] / np.sqrt(due[i]):.2g}, not {rates[i]:.5g}"
            ),
        )
        off = np.abs(jumps / due - 1)
        bounds = off + (BOUND_Z * np.sqrt(np.maximum(jumps, due)) + BOUND_COUNT) / due
        sharp = bounds < 0.5
        ruled_out = f"Every rate of leaving a state is right to {bounds[sharp].max(initial=0):.1%}"
        if rare := np.count_nonzero(claim.exit_rates) - np.count_nonzero(sharp):
            ruled_out += f", but for {rare} that were too rarely seen"
        return conclude([family], ruled_out, empty=too_wide(bounds.min(), 0.5), effect=off.max())

    def exhibits(self, claim: JumpProcess, tally: Tally) -> Sequence[Exhibit]:
        paths = (series("steps", "", *path) for path in tally.get("path", ()))
        return [Plot("A sample path", "t", "state", (path,)) for path in paths]


@register_validator
class StateLaw(Validator[JumpProcess]):
    """Each path's last state, given its first, against exp(QT).

    Guarantee: as for `transition_matrix`. Blind to all that happens in between.
    """

    name = "state_law"
    claims = (JumpProcess,)

    def tally(self, sample: Sample[JumpProcess]) -> Tally | None:
        jumps: Jumps | None = sample.observation.details
        if jumps is None:
            return None
        ends = jumps.snapshots[:, 0], jumps.snapshots[:, -1]
        return {"counts": count_moves(*ends, len(sample.claim.rates))}

    def judge(self, claim: JumpProcess, tally: Tally) -> Finding:
        name = "ending in state {1} after a start in {0}".format
        return compare_rows(tally["counts"], claim.matrix_after(claim.horizon), name)

    def exhibits(self, claim: JumpProcess, tally: Tally) -> Sequence[Exhibit]:
        return (
            matrices(
                "From start to horizon: exp(QT)", tally["counts"], claim.matrix_after(claim.horizon)
            ),
        )
