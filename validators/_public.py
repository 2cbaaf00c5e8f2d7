"""The names that `variatebench.validators` offers. Importing a room registers its validators."""

from variatebench.validators import _battery  # noqa: F401
from variatebench.validators._chains.markov_chain import MarkovChain
from variatebench.validators._comparisons.same_as import SameAs
from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.stream import Stream
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.draws import Draws
from variatebench.validators._data.errors import OutputError, UsageError
from variatebench.validators._data.exhibits import Plot, Table, series
from variatebench.validators._estimators.estimate import Estimate
from variatebench.validators._events.jump_process import JumpProcess
from variatebench.validators._events.poisson_process import PoissonProcess
from variatebench.validators._mcmc import Invariant, Posterior, Stationary
from variatebench.validators._multivariate import LKJ, JointDensity
from variatebench.validators._paths.brownian import BrownianMotion, CorrelatedBrownian
from variatebench.validators._paths.gaussian_process import GaussianProcess
from variatebench.validators._paths.martingale_claim import Martingale
from variatebench.validators._paths.transitions import Transitions
from variatebench.validators._rejection.acceptance_rate import AcceptanceRate
from variatebench.validators._scalars.distribution import Density, Distribution
from variatebench.validators._scalars.stated import Moments
from variatebench.validators._schemes.convergence import Convergence
from variatebench.validators._sources.uniform_source import UniformSource
from variatebench.validators._structures import Categorical, Permutation, Subset
from variatebench.validators._vectors.cube import UniformCube
from variatebench.validators._vectors.gaussian import MultivariateNormal
from variatebench.validators._wrappers.derived import Always, Cost, Mapped

__all__ = [
    "LKJ",
    "AcceptanceRate",
    "Always",
    "BrownianMotion",
    "Categorical",
    "Claim",
    "Context",
    "Convergence",
    "CorrelatedBrownian",
    "Cost",
    "Density",
    "Distribution",
    "Draws",
    "Estimate",
    "Finding",
    "GaussianProcess",
    "Invariant",
    "JointDensity",
    "JumpProcess",
    "Mapped",
    "MarkovChain",
    "Martingale",
    "Moments",
    "MultivariateNormal",
    "Observation",
    "OutputError",
    "Permutation",
    "Plot",
    "PoissonProcess",
    "Posterior",
    "SameAs",
    "Sample",
    "Stationary",
    "Stream",
    "Subset",
    "Table",
    "Tally",
    "Transitions",
    "UniformCube",
    "UniformSource",
    "UsageError",
    "Validator",
    "register_validator",
    "series",
]
