from collections import Counter

import numpy as np
import pytest

from variatebench.validators._data.ties import find_ties

DRAWS = {
    "no ties": lambda rng: rng.random(50_000),
    "a few ties": lambda rng: rng.random(50_000, dtype=np.float32),
    "mostly ties": lambda rng: rng.normal(size=5000).astype(np.float16),
    "both zeros": lambda rng: np.append(rng.random(5000), [0.0, -0.0]),
    "counts": lambda rng: rng.poisson(10, 5000),
    "signed counts": lambda rng: rng.integers(-3000, 3000, 5000),
    "neighbours that are one double": lambda rng: 2**62 + rng.integers(3000, size=5000),
    "beyond 64 bits": lambda rng: 2**70 + rng.integers(3000, size=5000).astype(object),
    "truth values": lambda rng: rng.random(5000) < 0.5,
    "nothing": lambda rng: np.empty(0, int),
}


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
def test_ties_are_those_that_counting_finds(draw):
    values = draw(np.random.default_rng(0))
    tied, counts = find_ties(values)
    counted = sorted(item for item in Counter(values.tolist()).items() if item[1] > 1)
    assert list(zip(tied.tolist(), counts.tolist(), strict=True)) == counted
