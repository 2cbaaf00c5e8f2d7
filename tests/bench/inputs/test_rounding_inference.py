import numpy as np
import pytest

from variatebench._inputs.rounding import infer_rounding
from variatebench.validators._data.recorded import Rounding

RNG = np.random.default_rng(3)
SAMPLES = {
    "normal": RNG.normal(size=1500),
    "uniform": RNG.random(1500),
    "wide": RNG.lognormal(0, 2, size=1500),
}


def printed(values, spec):
    return np.array([float(format(x, spec)) for x in values.tolist()])


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize(
    ("spec", "rounding"),
    [
        (".1f", Rounding(decimals=1)),
        (".4f", Rounding(decimals=4)),
        (".9f", Rounding(decimals=9)),
        ("g", Rounding(digits=6)),
        (".3e", Rounding(digits=4)),
        (".9g", Rounding(digits=9)),
        (".15g", Rounding(digits=15)),
        (".17g", None),
    ],
)
def test_the_format_is_recovered_from_doubles(sample, spec, rounding):
    recorded = infer_rounding(printed(SAMPLES[sample], spec))
    assert recorded.rounding == rounding
    assert recorded.values.dtype == np.float64


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("spec", ["shortest", ".9g", ".17g"])
def test_float32_is_recognised_and_restored(sample, spec):
    single = SAMPLES[sample].astype(np.float32)
    values = np.array([float(str(x)) for x in single]) if spec == "shortest" else None
    recorded = infer_rounding(printed(single, spec) if values is None else values)
    assert recorded.values.dtype == np.float32
    assert recorded.rounding is None
    np.testing.assert_array_equal(recorded.values, single)


def test_float32_with_fixed_decimals_has_both_limits():
    recorded = infer_rounding(printed(SAMPLES["normal"].astype(np.float32), ".8f"))
    assert (recorded.values.dtype, recorded.rounding) == (np.float32, Rounding(decimals=8))


def test_a_few_longer_numbers_do_not_hide_the_rounding():
    values = printed(SAMPLES["normal"], ".4f")
    values[:3] = [1.23457e-05, 0.123456789, np.nan]
    assert infer_rounding(values).rounding == Rounding(decimals=4)


def test_fixed_decimals_are_seen_where_most_digits_are_noise():
    values = printed(RNG.gamma(0.1, size=1500), ".20f")
    assert infer_rounding(values).rounding == Rounding(decimals=20)


def test_a_stuck_generator_is_not_excused_as_rounding():
    assert infer_rounding(RNG.integers(2, size=1500).astype(float)).rounding is None
