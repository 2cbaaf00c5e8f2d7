"""Weights of labels or items, as the user gives them."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from variatebench.validators._data.arguments import array, require
from variatebench.validators._data.types import Floats
from variatebench.validators._structures.labels import Labels


def by_label(name: str, given: Any) -> tuple[Labels, Floats]:
    """Non-negative numbers in a mapping or a pandas series, or in a sequence for 0, 1, 2..."""
    labels = None
    if isinstance(given, Mapping) or hasattr(given, "items"):
        require(len(given), name, given, "not be empty")
        labels, given = zip(*given.items(), strict=True)
    values = array(name, given, 1)
    require(values.min() >= 0, name, given, "have no negative entry")
    require(values.max() > 0, name, given, "have a positive entry")
    return Labels("the labels", labels or len(values)), values


def normalised(weights: Floats) -> Floats:
    scaled = weights / weights.max()  # so that their sum cannot overflow
    return np.asarray(scaled / scaled.sum())


def digest(weights: Floats) -> str:
    return hashlib.sha256(weights.astype(np.float32).tobytes()).hexdigest()[:16]
