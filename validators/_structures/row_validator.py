"""What the tests of shuffles and subsets share: telling a biased law from copied rows."""

from dataclasses import replace
from typing import ClassVar, TypeVar

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator
from variatebench.validators._statistics.evidence import COPIES
from variatebench.validators._structures.selection import Selection

S = TypeVar("S", bound=Selection)


def _repeats(sample: Sample[S]) -> Tally:
    """Rows, and the sum of their multiplicities; alike where rows may well recur by chance."""
    keys, surprise = sample.keys(), sample.observation.surprise
    assert keys is not None
    if surprise is None or np.mean(surprise) < 2 * np.log(len(keys)):
        return {"rows": len(keys), "weight": len(keys)}
    counts = np.unique(keys, return_counts=True)[1]
    return {"rows": len(keys), "weight": int(counts @ counts)}


class RowValidator(Validator[S]):
    """A law that is far off makes rows recur, and copied rows make counts scatter.

    Copies widen a count's error by the root of their multiplicity. A failure that is beyond even
    that is the cause of the copies, and so goes before them in the headline.
    """

    # In standard errors. Chance gives about 5 in the worst of thousands of cells.
    beyond_chance: ClassVar[float] = 10

    def count(self, sample: Sample[S]) -> Tally | None:
        raise NotImplementedError

    def test(self, claim: S, tally: Tally) -> Finding:
        raise NotImplementedError

    def tally(self, sample: Sample[S]) -> Tally | None:
        tally = self.count(sample)
        return tally and {**tally, "repeats": sample.shared(_repeats)}

    def judge(self, claim: S, tally: Tally) -> Finding:
        finding = self.test(claim, tally)
        multiplicity = tally["repeats"]["weight"] / tally["repeats"]["rows"]
        if multiplicity > 1 and finding.strength > self.beyond_chance * np.sqrt(multiplicity):
            return replace(finding, precedence=COPIES + 1)
        return finding
