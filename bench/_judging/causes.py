"""What lies behind a case's failures: whether the reference is at fault, and which one leads."""

from collections.abc import Mapping, Sequence

import numpy as np

from variatebench._judging.check import Check
from variatebench.reports._record.results import CheckResult
from variatebench.reports._summary.wording import WORST_FIRST
from variatebench.validators._battery.fit.support import kept_values
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import Finding
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.affine import explain_by_shift_or_scale
from variatebench.validators._laws.flaws import Flaws
from variatebench.validators._scalars.distribution import Distribution
from variatebench.validators._statistics.evidence import z_of

_LISTED_FIRST = ("ks", "chi_square", "moments")
_OWN_WEIGHT = 3  # a claim's own validators speak in the user's terms, and the battery does not
# A reference that is seen to be off at some points may be further off between them.
_FLAW_MARGIN = 2
_USELESS = 0.5  # with such a CDF error, the uniforms that every other test reads are void too


def inspect_references(checks: Sequence[Check]) -> dict[int, Flaws]:
    """The flaws in the reference of each claim that fails a test of fit, by the claim's place."""
    found = {}
    for position, drawn in _drawn(checks).items():
        failed = [c for c in checks if c.key[0] == position and c.verdict == "fail"]
        doubted = [c for c in failed if c.finding.status != "impossible"]
        if doubted and any(map(_is_misfit, failed)) and drawn.size:
            levels = np.array([check.finding.levels for check in doubted])
            with np.errstate(all="ignore"):
                if (flaws := doubted[0].claim.inspect_reference(drawn, levels)) is not None:
                    found[position] = flaws
    return found


def explain(checks: Sequence[Check], references: Mapping[int, Flaws]) -> list[CheckResult]:
    """The results with the headline first, and no failure that the `references` may have caused."""
    for check in checks:
        if check.verdict == "fail" and (cause := excuse(check, references)):
            told = f"{cause}. That may be the whole cause of this finding: {check.finding.problem}."
            check.set_verdict("inconclusive", told)
    ordered = sorted(checks, key=_order)
    if ordered and (lead := ordered[0]).verdict == "fail":
        law, drawn = lead.claim.scalar_law, _drawn(checks).get(lead.key[0], np.empty(0))
        of_the_law = lead.key[1] == "support" or (_is_misfit(lead) and lead.finding.precedence <= 0)
        if law and of_the_law and (cause := explain_by_shift_or_scale(law, drawn)):
            lead.set_verdict("fail", f"{cause}. {lead.message}")
    return [check.result() for check in ordered]


def _drawn(checks: Sequence[Check]) -> dict[int, Floats]:
    return {c.key[0]: kept_values(c.tally) for c in checks if c.key[1] == "support"}


def _is_misfit(check: Check) -> bool:
    """Whether it failed by a comparison with the claimed CDF: such a tally has a `slack`."""
    return "slack" in check.tally


def excuse(check: Check, references: Mapping[int, Flaws]) -> str:
    """The flaw that explains the check's failure, if one does."""
    flaws = references.get(check.key[0])
    if flaws is None or check.finding.status == "impossible":
        return ""
    if not _is_misfit(check):
        overall = flaws.worst(0, 1)
        return overall.cause if overall.error >= _USELESS else ""
    finding: Finding | None = check.finding
    allowed, cause = 0.0, ""
    # Forgiven in one place, the worst of a check may move to where the flaw is larger.
    while finding and (worse := flaws.worst(*finding.levels)).error > allowed:
        allowed, cause = worse
        finding = check.survives(_FLAW_MARGIN * allowed)
    return "" if finding else cause


def _order(check: Check) -> tuple[int, float, float, int]:
    """Failures first, the cause before its symptoms; then the claim's own tests and the rest."""
    verdict, name, finding = check.verdict, check.validator.name, check.finding
    own = not {Claim, Distribution} & set(check.validator.claims)
    place = -1 if own else (*_LISTED_FIRST, name).index(name)
    if verdict != "fail":
        return WORST_FIRST.index(verdict), 0, 0, place
    if finding.status == "impossible":
        return 0, -np.inf, 0, place
    weight = check.validator.headline_weight * (_OWN_WEIGHT if own else 1)
    return (
        0,
        -finding.precedence,
        -weight * max(finding.strength, z_of(finding.p_value or 0)),
        place,
    )
