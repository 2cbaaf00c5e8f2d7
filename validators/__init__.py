"""What can be promised, and how it is tested: claims and validators, with no input or output.

Names load on first use, so that the command line can import an error class without numpy.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from variatebench.validators._public import *  # noqa: F403


def __dir__() -> list[str]:
    return list(importlib.import_module(f"{__name__}._public").__all__)


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if not name.startswith("_") and name in __dir__():
        return getattr(importlib.import_module(f"{__name__}._public"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
