"""The claims that --claim can name: those whose arguments are numbers, lists and laws."""

from variatebench import validators
from variatebench._inputs.expressions import parse
from variatebench._inputs.laws import describe_law, law_names, parse_law
from variatebench._inputs.table import shown
from variatebench.validators import Claim, Distribution
from variatebench.validators._data.errors import UsageError

_BUILT_IN = (
    "BrownianMotion",
    "CorrelatedBrownian",
    "Distribution",
    "Estimate",
    "MarkovChain",
    "Martingale",
    "Moments",
    "MultivariateNormal",
    "PoissonProcess",
    "UniformCube",
    "UniformSource",
)


def claim_of_law(text: str, tolerance: float | None, bits: int | None) -> Claim:
    return Distribution(parse_law(text), tolerance=tolerance or 0, bits=bits)


def parse_claim(text: str) -> Claim:
    """A built-in claim, or one that a loaded plugin defines."""
    known = {cls.__name__: cls for cls in _plugin_claims(Claim)}
    known |= {name: getattr(validators, name) for name in _BUILT_IN}
    name = text.partition("(")[0].strip().removeprefix("vb.")
    found = getattr(validators, name, None)
    if isinstance(found, type) and issubclass(found, Claim) and name not in known:
        raise UsageError(f"{name} needs Python functions; state it with vb.check or in a plugin")
    claim = parse("--claim", text, law_names() | known)
    if not isinstance(claim, Claim):
        hint = "; a law goes in --law" if hasattr(claim, "cdf") else ""
        raise UsageError(f"--claim {shown(text)} is none of {', '.join(known)}{hint}")
    return claim


def _plugin_claims(parent: type[Claim]) -> list[type[Claim]]:
    found = []
    for cls in parent.__subclasses__():
        if not cls.__module__.startswith("variatebench."):
            found.append(cls)
        found += _plugin_claims(cls)
    return found


def describe_claim(claim: Claim) -> str:
    if type(claim) is Distribution:
        return describe_law(claim.law)
    return f"The claim is: {claim.describe()}."
