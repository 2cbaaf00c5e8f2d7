"""Methods for labels, shuffles, subsets, directions and matrices."""

from variatebench.generators._structures.matrices import (
    bartlett,
    haar_qr,
    onion,
    quaternion_rotation,
)
from variatebench.generators._structures.shuffles import (
    fisher_yates,
    gumbel_max,
    gumbel_top_k,
    reservoir,
    systematic_sample,
)
from variatebench.generators._structures.vectors import (
    conditional_binomials,
    gamma_dirichlet,
    marshall_olkin,
    wood,
)

__all__ = [
    "bartlett",
    "conditional_binomials",
    "fisher_yates",
    "gamma_dirichlet",
    "gumbel_max",
    "gumbel_top_k",
    "haar_qr",
    "marshall_olkin",
    "onion",
    "quaternion_rotation",
    "reservoir",
    "systematic_sample",
    "wood",
]
