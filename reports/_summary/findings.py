"""What went wrong in a run, case by case, in the order in which to read it."""

from collections.abc import Sequence
from dataclasses import dataclass

from variatebench.reports._record.results import CaseResult, CheckResult, Region, RunRecord, Verdict
from variatebench.reports._summary.wording import PROBLEMS, count, duration, tally, word

FEW_CASES = 5  # up to here, a pass is spelled out case by case
_INFORMATIVE = (
    "invariance",
    "detailed_balance",
    "posterior_ranks",
    "data_use",
    "chain_moments",
    "chain_quantiles",
    "strong_order",
    "weak_order",
    "transition_matrix",
    "quadratic_variation",
    "bias",
    "ks",
    "acceptance_rate",
    "moments",
)


@dataclass(frozen=True)
class Finding:
    """A case that did not pass, told by its leading check."""

    case: CaseResult
    lead: CheckResult | None
    message: str
    others: str  # the rest of what is wrong with the case, as sentences
    regions: tuple[Region, ...] = ()  # of a search, after the one that `message` tells of


def region_text(region: Region) -> str:
    return f"A separate region ({region.kind}). {region.message} {region.extent}"


def findings(run: RunRecord) -> list[Finding]:
    troubled = [case for case in run.cases if case.verdict in PROBLEMS]
    troubled.sort(key=lambda case: PROBLEMS.index(case.verdict))
    return [finding(case) for case in troubled]


def finding(case: CaseResult) -> Finding:
    lead = next((check for check in case.checks if check.verdict == case.verdict), None)
    sentences = dict.fromkeys([lead.message if lead else "", case.message])
    message = " ".join(filter(None, sentences))
    if not message and case.checks and all(check.verdict == "skipped" for check in case.checks):
        message = f"Every check was skipped. {case.checks[0].message}".strip()
    regions = case.search.regions[1:] if case.search else ()
    # A search's first checks are its regions; those of its first witness follow.
    rest = [
        check for check in case.checks[len(regions) + 1 if regions else 0 :] if check is not lead
    ]
    others = [
        f"{opening}: {', '.join(names)}."
        for verdict, opening in zip(
            PROBLEMS, ("Also failed", "Also errored", "Also inconclusive"), strict=True
        )
        if (names := dict.fromkeys(c.validator for c in rest if c.verdict == verdict))
    ]
    return Finding(case, lead, message, " ".join(others), regions)


def ruled_out(case: CaseResult) -> list[CheckResult]:
    """The few passes that say the most, for a reader who will not read them all."""
    passes = [check for check in case.checks if check.verdict == "pass" and check.message]
    leading = [check for check in passes if check.validator in _INFORMATIVE]
    leading.sort(key=lambda check: _INFORMATIVE.index(check.validator))
    return (leading or passes)[:3]


def check_name(case: CaseResult, check: CheckResult) -> str:
    """The validator's name, with the claim where the case has that validator twice."""
    twice = sum(other.validator == check.validator for other in case.checks) > 1
    return f"{check.validator} ({check.claim})" if twice and check.claim else check.validator


def tallies(run: RunRecord) -> tuple[str, str]:
    checks = (check.verdict for case in run.cases for check in case.checks)
    return tally((case.verdict for case in run.cases), "case"), tally(checks, "check")


def totals(run: RunRecord) -> str:
    return f"{'; '.join(tallies(run))}."


def conditions(run: RunRecord) -> str:
    """How the run was made, as far as its record says."""
    settings = run.settings
    if not settings.n and not settings.seeds:
        return ""
    parts = [f"false-alarm budget {settings.alpha:g}"]
    if not settings.one_stage:
        parts.insert(0, f"root seed {settings.root_seed}")
    if settings.n:
        seeds = "" if settings.one_stage else f"{count(settings.seeds, 'seed')} of "
        parts.insert(0, seeds + count(settings.n, "value"))
    if run.seconds:
        parts.append(duration(run.seconds))
    text = ", ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def caveats(run: RunRecord, unread: Sequence[str] = ()) -> list[str]:
    """What limits the verdict."""
    found = [f"Left out: {reason}." for reason in unread]
    if not run.complete:
        found.append("Incomplete: the run was stopped early; these are the results it finished.")
    if run.settings.one_stage:
        found.append("One-stage verdict: the data cannot be drawn again to confirm a suspicion.")
    return found


def headline(verdict: Verdict) -> str:
    return word(verdict).upper()
