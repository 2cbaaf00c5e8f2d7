"""The catalogue: every built-in generator as a library function.

The families load on first use, so that checking a generator of one's own does not pay for them.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from variatebench.generators._estimators import *  # noqa: F403
    from variatebench.generators._kernels import *  # noqa: F403
    from variatebench.generators._processes import *  # noqa: F403
    from variatebench.generators._structures import *  # noqa: F403
    from variatebench.generators._uniform import *  # noqa: F403
    from variatebench.generators._variates import *  # noqa: F403


def _families() -> list[ModuleType]:
    names = ("_uniform", "_variates", "_estimators", "_processes", "_structures", "_kernels")
    return [importlib.import_module(f"{__name__}.{name}") for name in names]


def __dir__() -> list[str]:
    return sorted(name for family in _families() for name in family.__all__)


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if not name.startswith("_"):
        for family in _families():
            if name in family.__all__:
                return getattr(family, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
