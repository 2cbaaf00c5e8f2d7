"""SDE schemes of a lower order than claimed, or with the wrong limit."""

import numpy as np

from variatebench._audit.models import MU, VOLATILITY, gbm_orders, gbm_scheme
from variatebench._audit.specimens import FAULTS
from variatebench.validators._data.types import Floats

wrong = FAULTS.kind("wrong scheme")


@wrong(gbm_orders(strong=1), "shrinks with order")
def euler_claims_strong_one(dw: Floats, h: float) -> Floats:
    return gbm_scheme(dw, h)


@wrong(gbm_orders(mean_square=1, exact=None), "shrinks with order")
def euler_claims_mean_square_one(dw: Floats, h: float) -> Floats:
    return gbm_scheme(dw, h)


@wrong(gbm_orders(weak=2), "shrinks with order")
def euler_claims_weak_two(dw: Floats, h: float) -> Floats:
    return gbm_scheme(dw, h)


@wrong(gbm_orders(strong=1), "shrinks with order", factor=[2, 0.5])
def milstein_term_misscaled(dw: Floats, h: float, factor: float) -> Floats:
    return gbm_scheme(dw, h, milstein=factor)


@wrong(gbm_orders(strong=0.5), "wrong limit")
def heun_on_an_ito_equation(dw: Floats, h: float) -> Floats:
    step = MU * h + VOLATILITY * dw
    return np.asarray(np.prod(1 + step + step**2 / 2, axis=1))


@wrong(gbm_orders(weak=1), "wrong limit", error=[0.05, 0.01])
def drift_coefficient_off(dw: Floats, h: float, error: float) -> Floats:
    return gbm_scheme(dw, h, mu=MU + error)


@wrong(gbm_orders(strong=1), "shrinks with order")
def last_step_left_out(dw: Floats, h: float) -> Floats:
    return gbm_scheme(dw[:, :-1], h, milstein=1)
