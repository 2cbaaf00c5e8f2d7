"""scipy's multivariate laws as claims."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim
from variatebench.validators._data.arguments import (
    array,
    covariance,
    integer,
    positive,
    probabilities,
    probability,
    require,
)
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Floats
from variatebench.validators._multivariate import counts, haar, wishart
from variatebench.validators._multivariate.directions import UniformDirection, VonMisesFisher
from variatebench.validators._multivariate.dirichlet import Dirichlet
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._multivariate.normal import NormalMatrices, NormalVectors
from variatebench.validators._multivariate.student import MultivariateT


def _total(law: Any) -> int:
    require(np.ndim(law.n) == 0, "n", law.n, "be one number: give each law a case of its own")
    return integer("n", law.n, minimum=0)


def _sizes(name: str, value: Any) -> Floats:
    sizes = array(name, value, 1)
    require(sizes.min() >= 0 and len(sizes) > 1, name, value, "be two or more non-negative numbers")
    return sizes


def _hypergeometric(law: Any) -> JointLaw:
    m, n = _sizes("m", law.m), _total(law)
    require(n <= m.sum(), "n", n, f"be at most {m.sum():.0f}, the sum of m")
    return counts.MultivariateHypergeometric(m, n)


def _dim(law: Any) -> int:
    if law.dim is None:
        raise UsageError("the law needs its dimension, as in stats.ortho_group(3)")
    return integer("dim", law.dim, minimum=1)


_CLAIMS: dict[str, Callable[[Any], JointLaw | NormalVectors | NormalMatrices]] = {
    "multivariate_normal": lambda law: NormalVectors(law.mean, law.cov),
    "multivariate_t": lambda law: MultivariateT(
        array("loc", law.loc, 1), covariance("shape", law.shape), positive("df", law.df)
    ),
    "matrix_normal": lambda law: NormalMatrices(
        array("mean", law.mean, 2),
        covariance("rowcov", law.rowcov),
        covariance("colcov", law.colcov),
    ),
    "multinomial": lambda law: counts.Multinomial(_total(law), probabilities("p", law.p)),
    "multivariate_hypergeom": _hypergeometric,
    "dirichlet": lambda law: Dirichlet(_sizes("alpha", law.alpha)),
    "dirichlet_multinomial": lambda law: counts.DirichletMultinomial(
        _sizes("alpha", law.alpha), _total(law)
    ),
    "wishart": lambda law: wishart.Wishart(positive("df", law.df), covariance("scale", law.scale)),
    "invwishart": lambda law: wishart.InverseWishart(
        positive("df", law.df), covariance("scale", law.scale)
    ),
    "uniform_direction": lambda law: UniformDirection(_dim(law)),
    "vonmises_fisher": lambda law: VonMisesFisher(
        array("mu", law.mu, 1), positive("kappa", law.kappa)
    ),
    "ortho_group": lambda law: haar.Orthogonal(_dim(law)),
    "special_ortho_group": lambda law: haar.Rotation(_dim(law)),
    "unitary_group": lambda law: haar.Unitary(_dim(law)),
}


def claim_of_joint_law(law: Any, tolerance: float, bits: int | None) -> Claim | None:
    """The claim that `Distribution(law)` stands for, or None if `law` is not multivariate."""
    kinds = [k.__name__ for k in type(law).__mro__ if k.__module__ == "scipy.stats._multivariate"]
    if not kinds:
        return None
    name, _, state = kinds[0].rpartition("_")
    if name not in _CLAIMS:
        raise UsageError(
            f"scipy's {name} is not supported. Claim JointDensity(log_density, dim) if it has a "
            "density, or SameAs(reference) if you trust another sampler of it. The multivariate "
            f"laws that are supported are {', '.join(_CLAIMS)}"
        )
    if state != "frozen":
        raise UsageError(f"the law needs its parameters: give stats.{name}(...), not stats.{name}")
    claim = _CLAIMS[name](law)
    claim.law, claim.tolerance = law, probability("tolerance", tolerance)
    claim.bits = None if bits is None else integer("bits", bits, minimum=1)
    return claim
