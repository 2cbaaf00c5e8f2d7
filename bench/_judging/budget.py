"""The false-alarm budget: how small a p-value must be, stage by stage, for a check to fail.

docs/verdicts.md has the rule and its proof.
"""

import math
from dataclasses import dataclass

from variatebench._suites.settings import Settings

# A stricter first stage loses power; a looser one confirms too often. Some real faults are
# cleared early, and the first threshold is by so much looser than a plain design's to make up.
_SUSPICIOUS, _PLAINLY_SUSPICIOUS = 0.015, 0.01
_FADED = 0.02  # a suspicion is given up once all its seeds together have a larger p-value
_TRUSTED = 0.001  # no round leans on a p-value smaller than this
# Of a check's share, the part for a first stage that fresh seeds do not clear. On seeds that the
# user chose, which are the ones that will be used, it is half. On others it is so little that an
# asymptotic p-value which is a billion times too small still keeps to the share.
_DECISIVE_ON_OWN_SEEDS, _DECISIVE = 0.5, 1e-12
_EARLY = 1e-5  # the part for rounds that are cut short, which is small for the same reason


def looks(settings: Settings) -> tuple[int, ...]:
    """The numbers of fresh seeds at which a round is judged; the last one ends it.

    Few rounds run to their end, so they can be longer than a plain design's. Later steps grow by
    a third, which gives several workers something to do.
    """
    plain = min(4 * settings.seeds, max(20, 2 * settings.seeds))
    if not settings.stops_early:
        return (plain,)
    counts, last = [1], plain * 3 // 2
    while counts[-1] < last:
        counts.append(min(counts[-1] + max(counts[-1] // 3, 1), last))
    return tuple(counts)


def thresholds(share: float, suspicious: float = _SUSPICIOUS) -> tuple[float, ...]:
    """One for the first stage, and one for each round on fresh seeds. Their product is `share`."""
    first = max(suspicious, math.sqrt(share))
    rounds = max(math.ceil(math.log(share / first) / math.log(_TRUSTED)), 1)
    return first, *[(share / first) ** (1 / rounds)] * rounds


@dataclass(frozen=True)
class Limits:
    """The ways in which a check can fail. Their chances add up to `share`."""

    share: float
    stages: tuple[float, ...]  # it fails if it is within these at the end of every stage
    decisive: float  # ... or within this at the first stage
    looks: tuple[int, ...] = ()  # ... or within `early` at one of these

    @classmethod
    def staged(cls, share: float, settings: Settings) -> "Limits":
        decisive = share * (_DECISIVE_ON_OWN_SEEDS if settings.seed_list else _DECISIVE)
        suspicious = _SUSPICIOUS if settings.stops_early else _PLAINLY_SUSPICIOUS
        stages = thresholds((share - decisive) / (1 + _EARLY), suspicious)
        return cls(share, stages, decisive, looks(settings))

    @classmethod
    def single(cls, share: float) -> "Limits":
        """For draws that cannot be replaced by fresh ones."""
        return cls(share, (share,), share)

    def early(self, stage: int) -> float:
        """A p-value that stands for the rest of this round and for all later ones."""
        chances = len(self.looks) * (len(self.stages) - 1)
        return _EARLY * math.prod(self.stages[stage:]) / chances

    def faded(self, stage: int) -> float:
        """Above this p-value, a round is not worth finishing."""
        return max(_FADED, self.stages[0], self.stages[stage])
