"""Whether a `ValueError` refuses the parameters, or is an accident of the draws."""

import re
from collections.abc import Sequence

from variatebench._judging import drawing
from variatebench._judging.captured import CapturedError
from variatebench.generators._registry import Case
from variatebench.validators import Claim
from variatebench.validators._core.calling import gets_seed
from variatebench.validators._core.stream import Stream

# So few draws seldom meet an accident, and hardly ever on all of these seeds.
_DRAWS, _SEEDS = 2, range(1, 13)
# A sampler that is built from numpy's hands its parameters on, perhaps after other draws.
_BY_NUMPYS_SAMPLER = re.compile(r'File "[^"]*\.pyx", line \d+, in numpy\.random\.')


def refusal(case: Case, claims: Sequence[Claim]) -> CapturedError | None:
    """The `ValueError` that the generator raises on every seed, before it has used its `rng`."""
    captured = None
    for seed in _SEEDS:
        try:
            stream = drawing.open_stream(case, claims, seed)
        except Exception:
            return None
        meter = drawing.Meter(stream)
        try:
            next(meter.batches(_DRAWS, 1))
        except Exception as error:
            captured = CapturedError.of(error)
        else:
            return None
        # The bench itself draws from `rng` to make a seed, and so may a claim's own stream.
        used = meter.words and type(stream) is Stream and not gets_seed(case.function, case.params)
        if captured.kind is not ValueError:
            return None
        if used and not _BY_NUMPYS_SAMPLER.search(captured.traceback):
            return None
    return captured
