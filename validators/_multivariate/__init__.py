"""Joint laws of vectors and matrices."""

from variatebench.validators._multivariate import entries, metropolis_drift  # noqa: F401
from variatebench.validators._multivariate.joint_density import JointDensity
from variatebench.validators._multivariate.lkj import LKJ

__all__ = ["LKJ", "JointDensity"]
