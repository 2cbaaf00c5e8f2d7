"""The limit on BLAS and OpenMP threads, which is for the bench and never for a user's program.

The command sets it before numpy loads, so this module imports nothing heavy.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager

_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_as_found: dict[str, str | None] = {}


def set_limit(threads: int) -> None:
    """For the libraries that load from now on."""
    os.environ.update(dict.fromkeys(_VARIABLES, str(threads)))


@contextmanager
def one_thread() -> Iterator[None]:
    """The workers are the parallelism, and a lone thread can fork."""
    _as_found.update({name: os.environ.get(name) for name in _VARIABLES})
    set_limit(1)
    try:
        yield
    finally:
        own = users_environment()
        for name in _VARIABLES:
            os.environ.pop(name, None)
        os.environ.update(own)
        _as_found.clear()


def users_environment() -> dict[str, str]:
    """The environment as it was before the limit."""
    return {name: value for name, value in {**os.environ, **_as_found}.items() if value is not None}
