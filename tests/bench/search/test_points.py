"""The ruler of a range, the points planned on it, and how they are written."""

import sys
from itertools import pairwise

import numpy as np
import pytest

import variatebench as vb
from variatebench._search import plan
from variatebench._search.axis import Axis
from variatebench._search.simplicity import simplest
from variatebench._suites.points import read_point, write_point

LARGEST = sys.float_info.max
RANGES = [
    vb.Between(0, 1),
    vb.Between(-LARGEST, LARGEST),
    vb.Between(5e-324, 1e-320),
    vb.Between(1, 1 + 2**-51),
    vb.Between(-1e9, -1e-9),
    vb.Between(-(2**63), 2**63 - 1, integer=True),
    vb.Between(2**70, 2**70 + 1000, integer=True),
]


@pytest.mark.parametrize("between", RANGES, ids=str)
def test_points_stay_in_the_range_hold_its_ends_and_read_back_exactly(between):
    axis = Axis("x", between)
    waves = plan.waves([axis], [0.3], 30, np.random.default_rng(1))
    values = sorted(value for wave in waves for (value,) in wave)
    assert (values[0], values[-1]) == (between.low, between.high)
    assert {type(value) for value in values} == {int if between.integer else float}
    positions = [axis.position(value) for value in values]
    assert positions == sorted(positions) and (positions[0], positions[-1]) == (0, 1)
    assert all(read_point(write_point({"x": value}))["x"] == value for value in values)


def test_by_default_no_window_of_a_quarter_is_missed_in_twenty_decades():
    axes = [Axis("x", vb.Between(1e-2, 1e18))]
    waves = plan.waves(axes, [], plan.default_probes(axes), np.random.default_rng(2))
    values = sorted(value for wave in waves for (value,) in wave)
    assert max(b / a for a, b in pairwise(values)) < 1.25


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (3.1, 2e5, 10),
        (741.2, 748.0, 745),
        (-0.5, 3.0, 0),
        (-87, -81, -85),
        (0.99985, 0.99993, 0.9999),
    ],
)
def test_the_simplest_number(low, high, expected):
    assert simplest(low, high) == expected
