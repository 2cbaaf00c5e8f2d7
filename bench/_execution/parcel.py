"""Cases that a fresh process cannot import, such as closures and programs, sent by value."""

import io
import pickle
import random
from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import Case
from variatebench.validators._core.validator import VALIDATORS
from variatebench.validators._data.errors import UsageError


def pack(cases: dict[str, Case], why_not_fork: str) -> bytes:
    """The cases, and the user's own validators."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if type(value) is stats.Normal:  # its own __new__ would make it a standard normal
                return _blank, (stats.Normal,), vars(value)
            for name, state in _global_states().items():
                if value is state:  # a copy would be out of reach of any seeding
                    return _global_state, (name,)
            return super().reducer_override(value)

    own = {
        name: validator
        for name, validator in VALIDATORS.items()
        if not type(validator).__module__.startswith("variatebench.")
    }
    file = io.BytesIO()
    try:
        Pickler(file).dump((cases, own))
    except Exception as error:
        raise UsageError(
            f"`timeout` and `jobs` need a fresh process here, since {why_not_fork}. The generator "
            f"or its claim cannot be sent to one ({error}). Define it at the top level of a "
            "module that can be imported, or leave those options out"
        ) from None
    return file.getvalue()


def unpack(parcel: bytes) -> dict[str, Case]:
    try:
        cases, validators = pickle.loads(parcel)
    except Exception as error:
        raise UsageError(
            "the worker is a fresh process, in which the generator or its claim could not be "
            f"rebuilt ({error}). Define it in a module that can be imported"
        ) from None
    VALIDATORS.update(validators)
    return dict(cases)


def _global_states() -> dict[str, object]:
    return {"numpy": np.random.mtrand._rand, "random": vars(random)["_inst"]}


def _global_state(name: str) -> object:
    return _global_states()[name]


def _blank(kind: type) -> object:
    return object.__new__(kind)
