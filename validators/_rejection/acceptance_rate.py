"""Claims about the work that a generator reports."""

from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import finite, require
from variatebench.validators._data.draws import Draws
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import offenders, real_array, sequence


class AcceptanceRate(Claim):
    """Each proposal is accepted with probability `rate`. The generator returns `Draws`."""

    def __init__(self, rate: float) -> None:
        rule = "lie in (0, 1]: it is 1/a, not the bound a"
        require(0 < finite("rate", rate) <= 1 + 1e-12, "rate", rate, rule)
        self.rate = min(float(rate), 1.0)

    def describe(self) -> str:
        return f"acceptance rate {self.rate:.6g}"

    def select_output(self, output: Any) -> Any:
        return output

    def observe(self, values: Any, context: Context) -> Observation:
        if not isinstance(values, Draws):
            raise OutputError(
                f"the generator returned {type(values).__name__}; a claim on the acceptance rate "
                "needs vb.Draws(values, proposals=k)"
            )
        if not hasattr(values.values, "shape") or len(values.values) != context.n:
            sequence(values.values, context.n, "draws")
        accepted = context.n if values.accepted is None else int(values.accepted)
        proposals = real_array(values.proposals, ()).item()
        if not (proposals >= accepted and proposals % 1 == 0):
            return Observation(impossible=f"{accepted:,} draws came from {proposals:,} proposals")
        trials = None if values.trials is None else real_array(values.trials, (context.n,))
        if trials is not None and (wrong := ~(trials >= 1) | (trials != np.floor(trials))).any():
            return Observation(impossible=offenders(wrong, trials, "not a number of trials"))
        return Observation(details=Draws(None, int(proposals), trials=trials, accepted=accepted))
