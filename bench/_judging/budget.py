"""The false-alarm budget: how small a p-value must be, stage by stage, for a check to fail."""

import math
from dataclasses import dataclass

_SUSPICIOUS = 0.01  # a stricter first stage loses power; a looser one confirms too often
_TRUSTED = 0.001  # no stage leans on a p-value smaller than this
# Of a check's share, the part for a p-value so small that fresh seeds do not clear it. On seeds
# that the user chose, which are the ones that will be used, it is half. On others it is so little
# that an asymptotic p-value which is a billion times too small still keeps to the share.
_DECISIVE_ON_OWN_SEEDS, _DECISIVE = 0.5, 1e-12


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


@dataclass(frozen=True)
class Limits:
    """A check fails if it is within `stages` at every stage, or within `decisive` at any."""

    stages: tuple[float, ...]
    decisive: tuple[float, ...]

    @classmethod
    def staged(cls, share: float, own_seeds: bool) -> "Limits":
        first = share * (_DECISIVE_ON_OWN_SEEDS if own_seeds else _DECISIVE)
        stages = thresholds(share - first - share * _DECISIVE)
        rounds = len(stages) - 1
        return cls(stages, (first, *[share * _DECISIVE / rounds] * rounds))

    @classmethod
    def single(cls, share: float) -> "Limits":
        """For draws that cannot be replaced by fresh ones."""
        return cls((share,), (share,))
