"""The claims that --claim can name: those whose arguments are numbers, labels, lists and laws."""

from typing import Any

from variatebench import validators
from variatebench._inputs.expressions import parse
from variatebench._inputs.laws import describe_law, is_law, law_names, parse_law
from variatebench._inputs.table import shown
from variatebench.validators import Claim, Distribution, MarkovChain, Stationary
from variatebench.validators._data.errors import UsageError

_BUILT_IN = (
    "BrownianMotion",
    "Categorical",
    "CorrelatedBrownian",
    "Distribution",
    "Estimate",
    "LKJ",
    "MarkovChain",
    "Martingale",
    "Moments",
    "MultivariateNormal",
    "Permutation",
    "PoissonProcess",
    "Stationary",
    "Subset",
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
        hint = "; a law goes in --law" if is_law(claim) else ""
        raise UsageError(f"--claim {shown(text)} is none of {', '.join(known)}{hint}")
    return claim


def _plugin_claims(parent: type[Claim]) -> list[type[Claim]]:
    found = []
    for cls in parent.__subclasses__():
        if not cls.__module__.startswith("variatebench."):
            found.append(cls)
        found += _plugin_claims(cls)
    return found


def on_each_draw(claim: Claim) -> Claim:
    return claim.claim if isinstance(claim, Stationary) else claim


def _items(claim: Claim) -> list[Any]:
    if isinstance(claim, MarkovChain):
        return list(range(len(claim.matrix)))
    return list(getattr(claim, "labels", ()))


def labels_of(claim: Claim) -> dict[str, Any]:
    """The claim's labels by their spelling, unless they are all numbers."""
    items = _items(claim)
    return {str(item): item for item in items} if any(isinstance(i, str) for i in items) else {}


def numbered_items(claim: Claim) -> int:
    """How many states or items the claim numbers from 0; none if it does not."""
    items = _items(claim)
    return len(items) if items == list(range(len(items))) else 0


def is_about_counts(claim: Claim) -> bool:
    if claim.scalar_law:
        return claim.scalar_law.integer
    return bool(_items(claim)) or hasattr(getattr(claim, "law", None), "pmf")


def describe_claim(claim: Claim) -> str:
    inner = on_each_draw(claim)
    if type(inner) is Distribution:
        return describe_law(inner.law)
    return f"The claim is: {claim.describe()}."
