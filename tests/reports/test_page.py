"""report.html, as text and in a real browser."""

import re
import shutil
from dataclasses import replace

import pytest
from made_up_runs import FIXTURE, case, catalogue, check, history, run

from variatebench.reports._page import html as _html
from variatebench.reports._page.html import report_html
from variatebench.reports._page.questions import QUESTIONS, question_of, sentence_on
from variatebench.reports._record.results import Performance, SeedResult
from variatebench.reports._record.storage import load_run
from variatebench.reports._summary.methods import compare_estimators, compare_samplers
from variatebench.validators._core.validator import VALIDATORS, Validator
from variatebench.validators._data.exhibits import Heatmaps, Plot, Table, series

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH")
    with playwright.sync_playwright() as driver:
        opened = driver.chromium.launch(executable_path=chromium, args=QUIET)
        yield opened
        opened.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page, and holds it to no console errors and no requests."""
    file = tmp_path / "report.html"
    page = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_page(html, anchor=""):
        file.write_text(html, "utf-8")
        page.goto(file.as_uri() + anchor)
        return page

    yield open_page
    page.close()
    assert complaints == []
    assert [url for url in requests if not url.startswith((file.as_uri(), "data:"))] == []


def test_a_real_run_opens_with_its_failure_and_fits_a_phone_and_paper(visit):
    record = load_run(FIXTURE)
    failed = next(case for case in record.cases if case.verdict == "fail")
    page = visit(report_html(record))
    assert "FAIL" in page.inner_text("h1")
    first = page.locator(".finding").first
    assert failed.checks[0].message in first.inner_text()
    assert failed.replay in first.inner_text()
    assert first.bounding_box()["y"] + first.bounding_box()["height"] < 800
    assert page.locator(".case svg[role=img]").count() > 1
    page.emulate_media(media="print")
    assert not page.is_visible("#search")
    assert page.is_visible(".checks")
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_search_and_filters(visit):
    page = visit(
        report_html(
            run(
                case("gamma[shape=2]", check("fail", "tails"), check(), family="variates"),
                case("gamma[shape=3]", family="variates", method="Marsaglia and Tsang"),
                case("lcg", check("known_weakness"), family="uniform"),
            )
        )
    )

    page.click("#full-grid > summary")

    def shown():
        names = page.locator(".grid .name:visible").all_inner_texts()
        assert page.locator(".family .name:visible").all_inner_texts() == names
        assert page.locator("#distances .name:visible").all_inner_texts() == names
        assert page.locator(".case > summary .name:visible").all_inner_texts() == names
        return names

    for words, names in [("GAMMA [shape=2", ["gamma[shape=2]"]), ("tsang", ["gamma[shape=3]"])]:
        page.fill("#search", words)
        assert shown() == names
    page.fill("#search", "")
    page.select_option("#verdict", "known_weakness")
    assert shown() == ["lcg"]
    page.select_option("#verdict", "fail")
    assert shown() == ["gamma[shape=2]"]
    page.select_option("#validator", "ks")
    assert shown() == []
    page.select_option("#verdict", "")
    page.select_option("#family", "variates")
    assert shown() == ["gamma[shape=2]", "gamma[shape=3]"]
    assert page.inner_text("#matches") == "2 of 3"


def test_families_are_folded_and_answer_questions(visit):
    cases = [case(f"lcg[{i}]", family="uniform") for i in range(5)]
    cases += [
        case("cut", check("fail", "tails"), check(), check("skipped", "dents"), family="variates"),
        case("whole", check(validator="tails"), check(), family="variates"),
    ]
    page = visit(report_html(run(*cases)))
    assert page.locator(".row.head a").all_inner_texts() == ["Right law?", "Tails?"]
    assert page.locator(".family > summary .answer").all_inner_texts() == ["✓ 2", "✗ 1", "✓ 5"]
    assert page.locator("#overview .name:visible").count() == 0
    page.locator(".family > summary").first.click()
    assert page.locator("#overview .name:visible").all_inner_texts() == ["cut", "whole"]
    page.fill("#search", "lcg[3]")
    assert page.locator("#overview .name:visible").all_inner_texts() == ["lcg[3]"]
    page.click("#full-grid > summary")
    page.click(".grid th >> text=tails")
    assert page.inner_text("dt:target + dd") == sentence_on("tails")


def test_every_built_in_validator_has_its_question_and_sentence():
    built_in = {n for n, v in VALIDATORS.items() if type(v).__module__.startswith("variatebench.")}
    listed = [name for names in QUESTIONS.values() for name in names]
    assert sorted(listed) == sorted({*built_in, "generator", "evidence_across_runs"})


def test_a_plugins_validator_is_described_by_its_docstring(monkeypatch):
    class Rayleigh(Validator):
        """The mean direction
        must be zero.

        Guarantee: asymptotic.
        """

    assert question_of("drift") == "Other checks"
    assert "plugin" in sentence_on("drift")
    monkeypatch.setitem(VALIDATORS, "drift", Rayleigh())
    assert sentence_on("drift") == "The mean direction must be zero."


def words_of(html, section):
    inside = re.search(rf'<section id="{section}">(.*?)</section>', html, re.S)[1]
    return " ".join(re.sub("<.*?>", " ", inside).split())


def test_each_seeds_distance_stands_beside_its_critical_value():
    rows = SeedResult(7, 0.011, 0.5, 0.02), SeedResult(8, 0.033, 0.001, 0.02, True)
    ks = replace(check(), seeds=rows)
    table = words_of(report_html(run(case("a", ks), case("b", ks))), "distances")
    assert "Seed 7 Seed 8 5% critical value" in table
    assert "b 0.011 ▲ 0.033 0.02" in table
    table = words_of(report_html(run(case("a", ks), case("b"))), "distances")
    assert "Seed no. 1 Seed no. 2" in table
    assert 'id="distances"' not in report_html(run(case("a", check(validator="bias"))))


def test_a_table_of_seeds_that_is_all_dashes_is_left_out():
    empty = replace(check(validator="near_seeds"), seeds=(SeedResult(1, None, None),))
    assert report_html(run(case("a", empty, check()))).count('class="seeds"') == 1


def test_a_failure_stands_beside_its_own_picture_or_else_another_failures():
    def plot(title):
        return Plot(title, "x", "y", (series("line", "", [0, 1], [0, 1]),))

    def beside(*exhibits):
        lead = check("fail", "item_positions", exhibits=exhibits)
        other = check("fail", "cycles", exhibits=(plot("Of the other"),))
        passed = check(exhibits=(plot("Histogram"),))
        return words_of(report_html(run(case("a", lead, other, passed))), "findings")

    own = beside(Heatmaps("Of the lead", "x", "y", ("0",), {"": ((1.0,),)}))
    assert "Of the lead" in own
    assert "Of the other" not in own
    assert "Of the other cycles" in beside()
    alone = check("fail", exhibits=(Table("Only a table", ("mean",), ((1.5,),)),))
    assert "Only a table mean 1.5" in words_of(report_html(run(case("a", alone))), "findings")


def test_a_compressed_case_opens_by_link_by_click_and_by_address(visit, monkeypatch):
    monkeypatch.setattr(_html, "PLAIN_BYTES", 0)
    page = visit(report_html(catalogue(3, checks=2, seeds=7, plots=1)), "#case-1")
    page.wait_for_selector("#case-1 svg")
    assert page.locator("svg").count() == 1
    page.click(".family a[href='#case-2']")
    page.wait_for_selector("#case-2 svg")
    page.click("#case-3 > summary")
    page.wait_for_selector("#case-3 svg")
    assert page.locator("#case-3 .seeds:visible tbody tr").count() == 7


def test_users_text_stays_text(visit):
    text = '</script><u class="x">\'&amp;{{ 7 * 7 }}$^$'
    picture = Plot(text, text, text, (series("line", text, [0, 1], [0, 1]),))
    maps = Heatmaps(text, text, text, (text,), {text: ((1.0,),)})
    table = Table(text, (text, text), ((text, picture),), text)
    failed = check("fail", text, message=text, claim=text, exhibits=(picture, maps, table))
    fields = dict.fromkeys(("method", "family", "message", "traceback", "law_key"), text)
    cases = [
        case(text + end, failed, claims=(text,), notes=(text,), **fields) for end in "\0\udc80"
    ]
    merged = history(
        *(run(*cases, night=n, environment=text + e, tables=(table,)) for n in (0, 1) for e in "ab")
    )
    page = visit(report_html(merged.run, merged, [text]))
    assert page.locator("u").count() == 0
    page.locator(".finding .validator").first.click()
    assert page.inner_text("dt:target") == text
    assert page.locator(".grid .name").all_text_contents() == [text + r"\x00", text + r"\udc80"]
    for section in ("changes", "environments", "trends", "methods", "tables"):
        assert text in page.inner_text(f"#{section}")


def test_the_nightly_catalogue_would_fit():
    small, large = (len(packed_page(cases)) for cases in (1, 4))
    assert _html.PLAIN_BYTES + small + 260 * (large - small) / 3 < _html.MOST_BYTES


def packed_page(cases):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_html, "PLAIN_BYTES", 0)
        return report_html(catalogue(cases)).encode()


def test_beyond_the_limit_passes_are_left_out_first_and_the_page_says_so(monkeypatch):
    record = catalogue(8, checks=2, plots=1)
    failed = case("last", check("fail"), check(validator="ties", message="Only in the details."))
    monkeypatch.setattr(_html, "MOST_BYTES", 70_000)
    html = report_html(replace(record, cases=(*record.cases, failed)))
    assert len(html.encode()) < 71_000
    assert "are left out" in html
    assert "Only in the details." in html


def test_methods_are_compared_within_a_law():
    def method(name, law, seconds, *checks):
        cost = Performance(1000, seconds, 2.0)
        return case(name, *checks, law_key=law, claims=(law,), performance=cost)

    def bias(variance):
        return check(validator="bias", metrics={"estimate": 1.7, "variance": variance})

    record = run(
        method("polar", "normal", 2.0, check(validator="acceptance_rate", statistic=0.785)),
        method("ziggurat", "normal", 1.0),
        method("alone", "gamma", 1.0),
        method("direct", "e - 1", 1.0, bias(0.24)),
        method("antithetic", "e - 1", 2.0, bias(0.004)),
    )
    (samplers,), (estimators,) = compare_samplers(record), compare_estimators(record)
    assert [(m.case.name, m.draws_per_second, m.acceptance_rate) for m in samplers.methods] == [
        ("ziggurat", 1000, None),
        ("polar", 500, 0.785),
    ]
    assert [m.cost_times_variance for m in estimators.methods] == pytest.approx([8e-6, 2.4e-4])
    assert ">8e-6<" in report_html(record)


def test_a_borrowed_picture_answers_the_question_of_the_headline():
    def shown(lead, *others):
        checks = [check("fail", lead, exhibits=())]
        for name in others:
            picture = Plot(f"of {name}", "x", "y", (series("line", "", [0, 1], [0, 1]),))
            checks.append(check("fail", name, exhibits=(picture,)))
        top = report_html(run(case("a", *checks))).split('id="overview"')[0]
        return [name for name in others if f"of {name}" in top]

    assert shown("moments", "tails", "dents", "ks") == ["ks"]
    assert shown("seed_independence", "serial_correlation", "ks") == []
