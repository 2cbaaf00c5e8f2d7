"""The terminal summary, JUnit, Markdown, CSV, the data frame and the notebook's table."""

import csv
import io
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from made_up_runs import case, check, run

from variatebench.reports._formats.csv import results_csv
from variatebench.reports._formats.junit import junit_xml
from variatebench.reports._formats.markdown import run_markdown
from variatebench.reports._formats.text import summary
from variatebench.reports._record.results import CaseResult, RunSettings
from variatebench.reports._summary.wording import number

BROKEN = case(
    "broken",
    check("fail", "tails", message="Too little mass above 3."),
    check("fail", "ks"),
    check("pass", "moments"),
    check("skipped", "ties"),
    check("known_weakness", "low_bits"),
)
CRASHED = CaseResult("crashed", "error", message="It raised.", traceback="Traceback\n  boom\n")
SHORT = case("short", check("inconclusive", message="Needs about 500 draws."))
MIXED = run(SHORT, CRASHED, BROKEN)


def test_a_failure_leads_and_ends_in_a_line_to_paste():
    text = summary(MIXED)
    assert text.startswith(
        "FAIL broken  tails\n"
        "  Too little mass above 3.\n"
        "  Also failed: ks.\n"
        "  Replay: variatebench run broken\n\n"
        "ERROR crashed\n  It raised.\n  Traceback\n    boom\n\n"
        "INCONCLUSIVE short  ks\n  Needs about 500 draws.\n"
    )
    assert "3 cases (1 failed, 1 errored, 1 inconclusive)" in text
    assert "root seed 81723" in text


def test_only_a_small_run_spells_out_its_passes():
    passed = case("a", check(message="CDF error below 0.002."), notes=("Read as N(0, 1).",))
    assert "PASS a\n  Read as N(0, 1).\n  ks: CDF error below 0.002." in summary(run(passed))
    many = run(*(replace(passed, name=str(i)) for i in range(50)))
    assert len(summary(many).splitlines()) == 2


@pytest.mark.parametrize("render", [summary, run_markdown, lambda r: r._repr_html_()])
def test_what_limits_a_verdict_is_said(render):
    limited = run(case(), complete=False, settings=RunSettings(one_stage=True))
    for mark in ("Incomplete", "One-stage"):
        assert mark in render(limited)
        assert mark not in render(run(case()))


def test_junit_has_a_test_for_each_check_and_for_a_crash():
    root = ElementTree.fromstring(junit_xml([("variatebench", MIXED)]))
    assert [root.get(key) for key in ("tests", "failures", "errors", "skipped")] == list("7222")
    assert "Replay: variatebench run broken" in root.find(".//*[@name='tails']/failure").text
    assert "boom" in root.find(".//*[@classname='crashed']/error").text


def test_junit_tells_twin_checks_apart_and_marks_an_unfinished_run():
    twins = case("a", check(claim="x"), check(claim="y"), check(claim="y"))
    root = ElementTree.fromstring(junit_xml([("variatebench", run(twins, complete=False))]))
    names = [test.get("name") for test in root.iter("testcase")]
    assert names == ["ks (x)", "ks (y)", "ks (y) #2", "complete"]
    assert root.get("errors") == "1"


def test_the_frame_and_the_csv_hold_the_same_rows():
    frame = MIXED.to_frame()
    table = list(csv.DictReader(io.StringIO(results_csv(MIXED))))
    assert list(frame.columns) == list(table[0])
    assert list(frame["case"]) == [row["case"] for row in table]
    assert list(frame["case"]) == ["short", "crashed", *["broken"] * 5]
    assert frame["p_value"].dtype == float


def test_unprintable_text_is_spelled_out_everywhere():
    text = "a<&]]>\x00\x1b[2J\udc80\uffff"
    spelled = r"a<&]]>\x00\x1b[2J\udc80\uffff"
    record = run(case(text, check("fail", message=text)))
    test = ElementTree.fromstring(junit_xml([(text, record)]).encode()).find(".//testcase")
    assert test.get("classname") == test.find("failure").get("message") == spelled
    for render in (summary, run_markdown, results_csv):
        assert spelled in render(record)
    assert len(record.to_frame()) == 1


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+A1", "@SUM(A1)", "\t=1"])
def test_a_spreadsheet_runs_no_text_but_still_reads_negative_numbers(text):
    record = run(case(text, check(message=text, statistic=-1.5)))
    (row,) = csv.DictReader(io.StringIO(results_csv(record)))
    assert (row["case"], row["message"], row["statistic"]) == (f"'{text}", f"'{text}", "-1.5")


def test_markdown_reads_no_markup_in_users_text():
    failed = check("fail", message="# <b>*x*</b> $y$ [a](b)\n|")
    text = run_markdown(run(case("a`b", failed, replay="run '```'")))
    assert "`` a`b ``" in text
    assert r"\# \<b\>\*x\*\</b\> \$y\$ \[a\](b) \|" in text
    assert "````\nrun '```'\n````" in text


def test_a_notebook_shows_a_table_of_text():
    html = run(case("<i>", check("fail")))._repr_html_()
    assert "<table>" in html
    assert "&lt;i&gt;" in html
    assert "<i>" not in html


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.00607123, "0.006071"), (12345.6, "12,346"), (2.5e-7, "2.5e-7"), (1e10, "1e10"), (0, "0")],
)
def test_numbers_have_sensible_digits(value, text):
    assert number(value) == text


def test_junit_classes_survive_a_split_at_the_last_dot():
    names = ["rayleigh[scale=0.5]", "rayleigh[scale=0_5]", "draws.csv", "plain"]
    root = ElementTree.fromstring(junit_xml([("suite", run(*map(case, names)))]).encode())
    shown = [(t.get("classname").rpartition(".")[2], t.get("name")) for t in root.iter("testcase")]
    assert shown == [
        ("rayleigh[scale=0_5]", "ks of rayleigh[scale=0.5]"),
        ("rayleigh[scale=0_5]", "ks"),
        ("draws_csv", "ks of draws.csv"),
        ("plain", "ks"),
    ]
