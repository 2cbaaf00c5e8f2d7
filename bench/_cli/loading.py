"""The slow imports of a command, which take a fifth less if no garbage is sought among them."""

import gc
import importlib
import sys

_RUNNER = "variatebench._execution.runner"


def load_the_runner() -> None:
    if _RUNNER in sys.modules or not gc.isenabled():
        return
    gc.disable()
    try:
        importlib.import_module(_RUNNER)
        gc.freeze()  # nor later: modules live to the end, and forked workers share their pages
    finally:
        gc.enable()
