"""The registry: generators, their parameters and their claims, as named cases."""

import hashlib
import inspect
import numbers
import random
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import CodeType
from typing import Any, TypeVar

import numpy as np

from variatebench.generators._between import Between, as_given
from variatebench.validators import Claim, Distribution, UsageError
from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Function
from variatebench.validators._laws.scipy_laws import parameter_names
from variatebench.validators._scalars.distribution import BareLaw, is_law

F = TypeVar("F", bound=Function)
Parameters = Mapping[str, Any]


Stated = Claim | BareLaw | Sequence[Claim | BareLaw]
Claims = Stated | Callable[..., Stated]
Weaknesses = Mapping[str, str] | Callable[..., Mapping[str, str]]


@dataclass(frozen=True, eq=False)
class Case:
    """A generator with one set of parameters."""

    name: str
    function: Function
    claims: Claims
    params: Parameters = field(default_factory=dict)
    known_weakness: Weaknesses = field(default_factory=dict)
    method: str = ""
    registered_in: str = ""  # the module that called `register`, which may not be the function's
    seeded: bool = True  # False for a secure or hardware source, which no seed can repeat
    point: Mapping[str, float] = field(default_factory=dict)  # those `params` that were ranges
    searched_as: str = ""  # its name while they were

    @property
    def generator(self) -> str:
        return self.name.partition("[")[0]

    @property
    def module(self) -> str:
        return self.registered_in or getattr(self.function, "__module__", None) or ""

    @property
    def family(self) -> str:
        """The catalogue's section, such as "variates"; empty for a user's generator."""
        package, _, rest = self.module.partition(".generators._")
        return rest.partition(".")[0] if package == "variatebench" else ""

    @property
    def ranges(self) -> dict[str, Between]:
        """The parameters that are to be searched."""
        return {name: value for name, value in self.params.items() if isinstance(value, Between)}

    def at(self, point: Mapping[str, float]) -> "Case":
        """This case with values for some or all of its ranges, named as if they had been given."""
        point = {name: as_given(point[name], r) for name, r in self.ranges.items() if name in point}
        params, spelled = {**self.params, **point}, f"[{label_of(self.params)}]"
        if self.name.endswith(spelled):
            name = f"{self.name.removesuffix(spelled)}[{label_of(params)}]"
        else:  # the user's own label
            name = f"{self.name.removesuffix(']')},{label_of(point)}]"
        whole, point = self.searched_as or self.name, {**self.point, **point}
        return replace(self, name=name, params=params, point=point, searched_as=whole)

    def build_claims(self) -> tuple[Claim, ...]:
        if self.ranges:
            middle = ",".join(f"{name}=VALUE" for name in self.ranges)
            raise UsageError(f"one point of its ranges is needed here; give --at {middle}")
        built = self._evaluate(self.claims)
        claims = tuple(built) if isinstance(built, list | tuple) else (built,)
        claims = tuple(Distribution(c) if is_law(c) else c for c in claims)
        rule = "be a claim such as vb.Distribution(law), a law, or a list of them"
        require(claims and all(isinstance(c, Claim) for c in claims), "claims", built, rule)
        return claims

    def weaknesses(self) -> Mapping[str, str]:
        found = self._evaluate(self.known_weakness)
        require(isinstance(found, Mapping), "known_weakness", found, "map validators to reasons")
        return dict(found)

    def _evaluate(self, setting: Any) -> Any:
        """A setting is a value, or a function of those parameters that it names."""
        if not callable(setting):
            return setting
        if is_law(setting):  # such as stats.gamma, which takes those parameters that it has
            names = parameter_names(setting) if hasattr(setting, "shapes") else []
            given = {name: self.params[name] for name in names if name in self.params}
            return setting(**given) if given else setting
        wanted = inspect.signature(setting).parameters
        if any(p.kind is p.VAR_KEYWORD for p in wanted.values()):
            return setting(**self.params)
        known = {**_defaults(self.function), **self.params}
        return setting(**{name: known[name] for name in wanted if name in known})


class Registry:
    """Cases by generator name, in the order of registration."""

    def __init__(self) -> None:
        self._cases: dict[str, tuple[Case, ...]] = {}
        self._scripts: dict[str, CodeType | None] = {}

    def __iter__(self) -> Iterator[Case]:
        return (case for cases in self._cases.values() for case in cases)

    def add(self, cases: Sequence[Case], script: CodeType | None = None) -> None:
        """Add one generator's cases; `script` is the top-level code that defines it, if any is.

        Running a definition again, as a notebook does, replaces its cases. Using a name twice in
        one pass over a module, or in two modules, would lose a generator, and is refused.
        """
        new = cases[0]
        for old in self._cases.get(new.generator, ()):
            if old.module != new.module or (script and script is self._scripts[new.generator]):
                places = " and ".join(dict.fromkeys([old.module, new.module]))
                raise UsageError(
                    f"two generators are named {new.generator!r}, in {places}; "
                    "give one of them another with register(name=...)"
                )
        self._cases[new.generator], self._scripts[new.generator] = tuple(cases), script


CATALOGUE = Registry()
USER = Registry()


def register(
    *,
    claims: Claims,
    params: Sequence[Parameters] | Mapping[str, Parameters] | None = None,
    known_weakness: Weaknesses | None = None,
    name: str | None = None,
    method: str | None = None,
    seeded: bool = True,
) -> Callable[[F], F]:
    """Register the decorated generator, and return it unchanged.

    `params` is a list of keyword dictionaries, one for each case, or a dictionary of them by
    label; a value may be a `Between`. `claims` and `known_weakness` are values, or functions of the
    parameters. `name` and `method` default to the function's name and the first line of its
    docstring. `seeded=False` is for a secure or hardware source, which no seed can repeat.
    """
    frame = sys._getframe(1)
    caller = frame.f_globals.get("__name__", "")
    script = frame.f_code if frame.f_code.co_name == "<module>" else None

    def decorate(function: F) -> F:
        cases = cases_of(function, claims, params, known_weakness, name, seeded)
        cases = [replace(c, method=method or c.method, registered_in=caller) for c in cases]
        if not callable(claims):
            replace(cases[0], params={}).build_claims()
        (CATALOGUE if cases[0].family else USER).add(cases, script)
        return function

    return decorate


def cases_of(
    function: Function,
    claims: Claims,
    params: Sequence[Parameters] | Mapping[str, Parameters] | None,
    known_weakness: Weaknesses | None,
    name: str | None,
    seeded: bool = True,
) -> list[Case]:
    require(callable(function), "a generator", function, "be a function")
    base = name or name_of(function)
    inner = getattr(function, "func", function)
    method = (inspect.getdoc(inner) or "").partition("\n")[0]
    if isinstance(getattr(inner, "__self__", None), random.SystemRandom):
        seeded = False
    return [
        Case(
            f"{base}[{label}]" if label else base,
            function,
            claims,
            keywords,
            known_weakness or {},
            method,
            seeded=seeded,
        )
        for label, keywords in _labelled(base, params).items()
    ]


def name_of(function: object) -> str:
    inner = getattr(function, "func", function)
    name = str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")
    law = getattr(inner, "__self__", None)
    if name in ("rvs", "sample") and type(law).__module__.startswith("scipy."):
        family = type(getattr(law, "dist", law)).__name__
        return f"{family.removesuffix('_gen').removesuffix('_frozen')}.{name}"
    return name


def label_of(params: Parameters) -> str:
    return ",".join(f"{key}={_spell(value)}" for key, value in params.items())


def _labelled(base: str, params: Any) -> dict[str, Parameters]:
    if params is None:
        return {"": {}}
    by_label = isinstance(params, Mapping)
    sets = list(params.values() if by_label else params)
    holds = sets and all(isinstance(keywords, Mapping) for keywords in sets)
    require(holds, f"params of {base}", params, "be a list of dictionaries, one for each case")
    for name, value in (item for keywords in sets for item in keywords.items()):
        if not isinstance(value, Between) and _holds_a_range(value):
            raise UsageError(
                f"Between must be the whole value of a parameter, but is inside {name} of {base}; "
                "make it a parameter of its own"
            )
    labels = [str(label) for label in params] if by_label else [label_of(p) for p in sets]
    for i, label in enumerate(labels):
        if label in labels[:i]:
            raise UsageError(
                f"two cases would be named {base}[{label}]; give params as a dictionary by label"
            )
    return dict(zip(labels, sets, strict=True))


def _holds_a_range(value: Any) -> bool:
    if isinstance(value, list | tuple | Mapping):
        return any(map(_holds_a_range, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, Between)


def _spell(value: Any) -> str:
    """A parameter as it appears in a case's name: the same in every process and version."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | numbers.Number | Between | type | np.dtype):
        return value.__name__ if isinstance(value, type) else str(value)
    if isinstance(value, Mapping):
        return f"({label_of(value)})"
    if isinstance(value, list | tuple | range):
        text = f"({','.join(map(_spell, value))})"
        return text if len(text) <= 40 else f"#{hashlib.sha256(text.encode()).hexdigest()[:6]}"
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        return f"{value.dist.name}{_spell([*value.args, *value.kwds.values()])}"
    return name_of(value)


def _defaults(function: Function) -> dict[str, Any]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {p.name: p.default for p in parameters if p.default is not p.empty}
