"""Labels, shuffles and subsets."""

from variatebench.validators._core.claim import Claim


class Categorical(Claim):
    pass


class Permutation(Claim):
    pass


class Subset(Claim):
    pass
