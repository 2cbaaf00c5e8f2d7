"""What the catalogue's methods return when they also report their work."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from variatebench.validators import Draws
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.types import Array


class ArrayDraws(Draws, NDArrayOperatorsMixin):
    """`Draws` that stand for their `values` in numpy's functions, in arithmetic and in indexing."""

    __hash__ = Draws.__hash__

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        if "out" in keywords:
            keywords["out"] = tuple(map(values_of, keywords["out"]))
        return getattr(ufunc, method)(*map(values_of, inputs), **keywords)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Any]:
        yield from self.values

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "values":  # asked for while unpickling
            raise AttributeError(name)
        return getattr(self.values, name)
