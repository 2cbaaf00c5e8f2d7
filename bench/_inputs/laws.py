"""The laws that --law can name: those of scipy.stats, with their parameters checked."""

import functools
import math
import warnings
from typing import Any

from scipy import stats

from variatebench._inputs.expressions import parse
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Function
from variatebench.validators._laws.scipy_laws import parameter_names

# scipy's newer classes, as far as the installed version has them.
_CLASSES = ("Normal", "Uniform", "Logistic", "Binomial", "Mixture")
# Laws whose parameters are lists; any other would turn into an array of laws.
_TAKE_LISTS = ("poisson_binom", "Mixture")
_JOINT = (
    *("multivariate_normal", "multivariate_t", "matrix_normal", "wishart", "invwishart"),
    *("multinomial", "multivariate_hypergeom", "dirichlet", "dirichlet_multinomial"),
    *("uniform_direction", "vonmises_fisher", "ortho_group", "special_ortho_group"),
    "unitary_group",
    *("random_correlation", "random_table"),  # `Distribution` says how to claim these
)


def law_names() -> dict[str, Function]:
    names: dict[str, Function] = {
        name: functools.partial(_freeze, family)
        for name, family in vars(stats).items()
        if isinstance(family, stats.rv_continuous | stats.rv_discrete)
    }
    for name in _CLASSES:
        if hasattr(stats, name):
            names[name] = functools.partial(_build, name)
    return names | {name: getattr(stats, name) for name in _JOINT}


def is_law(value: object) -> bool:
    return hasattr(value, "cdf") or type(value).__module__.startswith("scipy.stats")


def parse_law(text: str) -> Any:
    law = parse("--law", text, law_names())
    if not is_law(law):
        raise UsageError(f"--law must name a law of scipy.stats, as in 'norm(0, 1)', not {text!r}")
    return law


def _freeze(family: Any, /, *args: Any, **keywords: Any) -> Any:
    names = parameter_names(family)
    usage = ", ".join(names).replace("loc", "loc=0").replace("scale", "scale=1")
    given = dict(zip(names, args, strict=False)) | keywords
    needed = set(names) - {"loc", "scale"}
    if len(given) != len(args) + len(keywords) or not needed <= set(given) <= set(names):
        raise UsageError(f"the parameters are {family.name}({usage})")
    _require_numbers(family.name, given)
    law = family(**{name: given[name] for name in names if name in given})
    if not all(math.isfinite(given.get(name, 1)) for name in ("loc", "scale")) or any(
        map(math.isnan, law.support())
    ):
        raise UsageError(f"{_spell(law)} is outside the range of its parameters")
    return law


def _build(name: str, /, *args: Any, **keywords: Any) -> Any:
    if args and name != "Mixture":
        raise UsageError(f"the parameters of {name} must be named, as in Normal(mu=0, sigma=1)")
    _require_numbers(name, keywords)
    law = getattr(stats, name)(*args, **keywords)
    if any(map(math.isnan, law.support())):
        raise UsageError(f"the parameters of {name} are outside their range")
    return law


def _require_numbers(law: str, parameters: dict[str, Any]) -> None:
    for name, value in parameters.items():
        if not isinstance(value, int | float) and law not in _TAKE_LISTS:
            raise UsageError(f"the parameter {name} of {law} must be one number")


def _spell(law: Any) -> str:
    if not hasattr(law, "dist"):
        return " ".join(str(law).split())
    given = {"loc": 0, "scale": 1} | law.kwds
    return f"{law.dist.name}({', '.join(f'{n}={given[n]}' for n in parameter_names(law.dist))})"


def describe_law(law: Any) -> str:
    """The law as it was understood, since expon(2) and uniform(1, 3) are not what they seem."""
    with warnings.catch_warnings(action="ignore"):
        mean = float(law.mean())
        deviation = float(law.std() if hasattr(law, "std") else law.standard_deviation())
        low, high = map(float, law.support())
        facts = [f"mean {mean:.6g}" if math.isfinite(mean) else "no finite mean"]
        if math.isfinite(deviation):
            facts.append(f"standard deviation {deviation:.6g}")
        else:
            median = float(law.median())
            facts += ["no finite standard deviation", f"median {median:.6g}"]
    if math.isfinite(low) or math.isfinite(high):
        facts.append(f"values from {low:.6g} to {high:.6g}")
    return f"The law is {_spell(law)}: {', '.join(facts)}."
