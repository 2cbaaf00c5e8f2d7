"""Labels, shuffles and subsets."""

from variatebench.validators._structures import (  # noqa: F401
    inclusion,
    item_positions,
    label_counts,
    neighbours,
    pair_inclusion,
    pick_weights,
    shuffle_statistics,
    whole_draws,
)
from variatebench.validators._structures.categorical import Categorical
from variatebench.validators._structures.permutation import Permutation
from variatebench.validators._structures.subset import Subset

__all__ = ["Categorical", "Permutation", "Subset"]
