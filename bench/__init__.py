"""Does this random generator or process simulator do what it claims?

Names load on first use, so that importing the package, or asking for `--help`, costs nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from variatebench._version import __version__ as __version__

if TYPE_CHECKING:
    from variatebench._public import *  # noqa: F403


def __dir__() -> list[str]:
    return list(importlib.import_module("variatebench._public").__all__)


def __getattr__(name: str) -> Any:
    if name in ("generators", "validators", "reports"):
        return importlib.import_module(f"variatebench.{name}")
    if name == "__all__":
        return __dir__()
    if not name.startswith("_") and name in __dir__():
        return getattr(importlib.import_module("variatebench._public"), name)
    raise AttributeError(f"module 'variatebench' has no attribute {name!r}")
