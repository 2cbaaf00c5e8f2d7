"""The claims that --claim can name: those whose arguments are numbers, labels, lists and laws."""

from collections.abc import Sequence
from typing import Any

from variatebench import validators
from variatebench._inputs.expressions import parse
from variatebench._inputs.laws import describe_law, is_law, law_names, parse_law
from variatebench._inputs.limits import MAX_EXPRESSION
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


def _items(claim: Claim) -> Sequence[Any]:
    return (
        range(len(claim.matrix)) if isinstance(claim, MarkovChain) else getattr(claim, "labels", ())
    )


def _first_items(claim: Claim) -> list[Any]:
    """All that can have been typed out; a range may be far longer."""
    return list(_items(claim)[:MAX_EXPRESSION])


def labels_of(claim: Claim) -> tuple[str, ...]:
    """The claim's labels as a file spells them, unless they are all numbers."""
    items = _first_items(claim)
    return tuple(map(str, items)) if any(isinstance(item, str) for item in items) else ()


def numbered_items(claim: Claim) -> int:
    """How many states or items the claim numbers from 0; none if it does not."""
    items = _first_items(claim)
    return len(_items(claim)) if items == list(range(len(items))) else 0


def is_about_counts(claim: Claim) -> bool:
    if claim.scalar_law:
        return claim.scalar_law.integer
    if items := _first_items(claim):
        return all(isinstance(item, int) for item in items)
    return hasattr(getattr(claim, "law", None), "pmf")


def describe_claim(claim: Claim) -> str:
    inner = on_each_draw(claim)
    if type(inner) is Distribution:
        return describe_law(inner.law)
    return f"The claim is: {claim.describe()}."
