"""Which of a case's pictures stands beside its verdict."""

from variatebench.reports._page.questions import OF_THE_WHOLE_LAW, SEEDS, question_of
from variatebench.reports._record.results import CaseResult, CheckResult
from variatebench.reports._summary.findings import Finding, check_name
from variatebench.validators._battery.fit.histogram import HISTOGRAM
from variatebench.validators._data.exhibits import Exhibit, Table


def illustration(found: Finding) -> tuple[str, Exhibit | None]:
    """A search's map, or the leading check's picture; else another failure's, with its name."""
    case = found.case
    if case.search and case.search.maps:
        return "", portrait(case)
    asked = question_of(found.lead.validator) if found.lead else ""
    pictures = [
        (check, picture)
        for check in case.checks
        if check is found.lead or check.verdict == "fail"
        # Seeds that repeat each other upset every pooled picture, and none of these shows why.
        if asked != SEEDS or question_of(check.validator) == SEEDS
        if (picture := next((e for e in check.exhibits if not isinstance(e, Table)), None))
    ]
    if not pictures:
        return "", None

    def merit(pair: tuple[CheckResult, Exhibit]) -> tuple[bool, ...]:
        check, picture = pair
        same = question_of(check.validator) == asked
        whole_law = check.validator in OF_THE_WHOLE_LAW
        # A failed check puts its histogram first only if the misfit is plain to see there.
        return check is found.lead, is_histogram(picture), same, same and whole_law

    check, picture = max(pictures, key=merit)
    return "" if check is found.lead else check_name(case, check), picture


def portrait(case: CaseResult) -> Exhibit | None:
    """What stands beside a pass: a search's map, or the histogram."""
    if case.search and case.search.maps:
        return case.search.maps[0]
    return next((e for check in case.checks for e in check.exhibits if is_histogram(e)), None)


def is_histogram(exhibit: Exhibit) -> bool:
    return exhibit.title == HISTOGRAM
