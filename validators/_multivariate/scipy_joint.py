"""scipy's multivariate laws as claims."""

from typing import Any

from variatebench.validators._core.claim import Claim


def claim_of_joint_law(law: Any, tolerance: float, bits: int | None) -> Claim | None:
    """The claim that `Distribution(law)` stands for, or None if `law` is not multivariate."""
    return None
