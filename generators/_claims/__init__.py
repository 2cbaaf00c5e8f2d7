"""Claims: what a case promises, as plain data."""

from variatebench.generators._claims.acceptance import AcceptanceRate
from variatebench.generators._claims.base import Claim, Context, Observation
from variatebench.generators._claims.brownian import BrownianMotion, CorrelatedBrownian
from variatebench.generators._claims.chain import MarkovChain
from variatebench.generators._claims.convergence import Convergence
from variatebench.generators._claims.cube import UniformCube
from variatebench.generators._claims.derived import Always, Cost, Mapped
from variatebench.generators._claims.distribution import Density, Distribution, UniformSource
from variatebench.generators._claims.gaussian import GaussianProcess, MultivariateNormal
from variatebench.generators._claims.jump import JumpProcess
from variatebench.generators._claims.moments import Estimate, Martingale, Moments
from variatebench.generators._claims.poisson import PoissonProcess
from variatebench.generators._claims.same_as import SameAs
from variatebench.generators._claims.transitions import Transitions

__all__ = [
    "AcceptanceRate",
    "Always",
    "BrownianMotion",
    "Claim",
    "Context",
    "Convergence",
    "CorrelatedBrownian",
    "Cost",
    "Density",
    "Distribution",
    "Estimate",
    "GaussianProcess",
    "JumpProcess",
    "Mapped",
    "MarkovChain",
    "Martingale",
    "Moments",
    "MultivariateNormal",
    "Observation",
    "PoissonProcess",
    "SameAs",
    "Transitions",
    "UniformCube",
    "UniformSource",
]
