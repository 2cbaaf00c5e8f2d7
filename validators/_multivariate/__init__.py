"""Joint laws of vectors and matrices."""

from variatebench.validators._core.claim import Claim


class LKJ(Claim):
    pass


class JointDensity(Claim):
    pass
