"""report.html: one file that needs no network."""

import base64
import gzip
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

from variatebench.reports._history.trends import sparkline
from variatebench.reports._page.distances import critical_values, distances
from variatebench.reports._page.illustrations import illustration, is_histogram, portrait
from variatebench.reports._page.overview import overview, tags
from variatebench.reports._page.questions import sentence_on
from variatebench.reports._plots.canvas import Picture, draw
from variatebench.reports._record.results import CaseResult, CheckResult, RunRecord
from variatebench.reports._summary import wording
from variatebench.reports._summary.findings import (
    FEW_CASES,
    caveats,
    check_name,
    conditions,
    findings,
    headline,
    region_text,
    ruled_out,
    tallies,
)
from variatebench.reports._summary.methods import (
    compare_estimators,
    compare_samplers,
    draws_per_second,
)
from variatebench.validators._data.exhibits import Heatmaps, Plot, Table

if TYPE_CHECKING:
    from variatebench.reports._history.history import History

# The cases' details, worst first, stand in the page as HTML up to the first size. The rest are
# compressed until a reader opens them, and beyond the second size they are left out.
PLAIN_BYTES = 3_000_000
MOST_BYTES = 14_000_000
SHOWN_SEEDS = 50
_SEEDS_IN_A_ROW = 10
_OPEN_CASES = 4
_OPEN_FINDINGS = 12
_CASES_WITH_TREND_PLOTS = 20


@dataclass(frozen=True)
class Section:
    """A case in the page. With neither `html` nor `packed`, its details did not fit."""

    case: CaseResult
    is_open: bool
    html: Markup | None = None
    packed: str = ""


def report_html(
    run: RunRecord, history: "History | None" = None, unread: Sequence[str] = ()
) -> str:
    grid = overview(run)
    cases = [case for case, _ in grid.rows]
    found = findings(run)
    few = len(run.cases) <= FEW_CASES
    context = {
        "run": run,
        "history": history,
        "tallies": tallies(run),
        "conditions": history.conditions() if history else conditions(run),
        "caveats": caveats(run, unread),
        "findings": [(item, illustration(item)) for item in found[:_OPEN_FINDINGS]],
        "further_findings": found[_OPEN_FINDINGS:],
        "passes": [(c, ruled_out(c), portrait(c)) for c in cases if few and c.verdict == "pass"],
        "few": few,
        "distances": distances(cases, _SEEDS_IN_A_ROW),
        "overview": grid,
        "samplers": compare_samplers(run),
        "estimators": compare_estimators(run),
        "anchors": {case.name: f"case-{i}" for i, case in enumerate(run.cases, 1)},
        "draw": _drawing_once(),
    }
    page = templates().get_template("report.html.j2")
    unopened = [Section(case, False) for case in cases]
    room = MOST_BYTES - len(page.render(context, sections=unopened).encode(errors="replace"))
    sections = _sections(cases, history, room)
    left_out = sum(not (section.html or section.packed) for section in sections)
    return wording.printable(page.render(context, sections=sections, left_out=left_out))


def _sections(cases: Sequence[CaseResult], history: "History | None", room: int) -> list[Section]:
    sections = []
    used = 0
    for index, case in enumerate(cases):
        section = Section(case, False)
        if used < room:
            html = _details(case, _trend_plots(case, history))
            data = html.encode()
            if used + len(data) <= PLAIN_BYTES:
                troubled = case.verdict in wording.PROBLEMS and index < _OPEN_CASES
                filled = Section(case, troubled or len(cases) <= FEW_CASES, html=Markup(html))
            else:
                data = base64.b64encode(gzip.compress(data, 6, mtime=0))
                filled = Section(case, False, packed=data.decode())
            used += len(data)
            section = filled if used <= room else section
        sections.append(section)
    return sections


def _details(case: CaseResult, trend_plots: list[Plot]) -> str:
    checks = sorted(case.checks, key=lambda check: wording.WORST_FIRST.index(check.verdict))
    exhibits = [(check, exhibit) for check in checks for exhibit in check.exhibits]
    exhibits.sort(key=lambda pair: not is_histogram(pair[1]))
    seeded = [check for check in checks if _has_numbers(check)]
    leading = [c for c in seeded if c.verdict in wording.PROBLEMS]
    first = next(iter([*leading, *(c for c in ruled_out(case) if _has_numbers(c)), *seeded]), None)
    html = (
        templates()
        .get_template("case.html.j2")
        .render(
            case=case,
            checks=checks,
            several_claims=len({check.claim for check in checks}) > 1,
            speed=draws_per_second(case),
            pictures=[(None, draw(plot)) for plot in (case.search.maps if case.search else ())]
            + [(c, draw(e)) for c, e in exhibits if not isinstance(e, Table)]
            + [(None, draw(plot)) for plot in trend_plots],
            tables=[exhibit for _, exhibit in exhibits if isinstance(exhibit, Table)],
            confirmed=[check for check in checks if check.confirmations],
            first_seeds=first,
            other_seeds=[check for check in seeded if check is not first],
            shown_seeds=SHOWN_SEEDS,
            draw=draw,
        )
    )
    return wording.printable(html)


def _has_numbers(check: CheckResult) -> bool:
    """Whether its table of seeds would show anything but dashes."""
    return any(row.statistic is not None or row.p_value is not None for row in check.seeds)


def _trend_plots(case: CaseResult, history: "History | None") -> list[Plot]:
    """Every case has sparklines; in a large report, only those that draw attention get plots."""
    if history is None:
        return []
    changed = any(change.name == case.name for change in history.changes)
    if changed or case.verdict != "pass" or len(history.run.cases) <= _CASES_WITH_TREND_PLOTS:
        return [plot for t in history.trends if t.name == case.name for plot in t.plots()]
    return []


def _drawing_once() -> Callable[[Plot | Heatmaps], Picture]:
    """The page is rendered twice, the first time to learn how much room it leaves."""
    drawn: dict[int, Picture] = {}

    def once(exhibit: Plot | Heatmaps) -> Picture:
        if id(exhibit) not in drawn:
            drawn[id(exhibit)] = draw(exhibit)
        return drawn[id(exhibit)]

    return once


def _anchor(name: str) -> str:
    """Any name as the end of an id, which a link can then state with no escapes."""
    return re.sub(r"[^A-Za-z0-9_]", lambda letter: f"-{ord(letter[0]):x}-", name)


def _cell(value: Any) -> str:
    return wording.number(value, 5) if value is None or isinstance(value, float) else str(value)


@cache
def templates() -> jinja2.Environment:
    folder = files("variatebench.reports._page") / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "anchor": _anchor,
        "cell": _cell,
        "count": wording.count,
        "critical_values": critical_values,
        "headline": headline,
        "number": wording.number,
        "p_value": wording.p_value,
        "sentence_on": sentence_on,
        "short": wording.short,
        "sparkline": sparkline,
        "speed": wording.speed,
        "symbol": wording.SYMBOLS.__getitem__,
        "tags": tags,
        "word": wording.word,
    }
    environment.tests["picture"] = lambda value: isinstance(value, Plot | Heatmaps)
    environment.globals |= {
        "check_name": check_name,
        "region_text": region_text,
        "verdicts": wording.WORST_FIRST,
    }
    return environment
