"""The false-alarm budget: how small a p-value must be, stage by stage, for a check to fail."""

import math

_SUSPICIOUS = 0.01  # a stricter first stage loses power; a looser one confirms too often
_TRUSTED = 0.001  # no stage leans on a p-value smaller than this


def fresh_seeds(first: int) -> int:
    """The seeds of one confirmation: four times the first stage's, and twice for a long run."""
    return min(4 * first, max(20, 2 * first))


def thresholds(share: float) -> tuple[float, ...]:
    """One threshold for each stage. Their product is `share`.

    A check fails only if it is at or below the threshold at every stage. The stages use
    different seeds, so they are independent, and a correct generator fails with probability at
    most that product.
    """
    first = max(_SUSPICIOUS, math.sqrt(share))
    rounds = max(math.ceil(math.log(share / first) / math.log(_TRUSTED)), 1)
    return first, *[(share / first) ** (1 / rounds)] * rounds
