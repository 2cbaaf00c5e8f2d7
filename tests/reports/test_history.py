import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from made_up_runs import FIXTURE, case, check, history, run, store

from variatebench._cli import main
from variatebench.reports._record.results import Performance

OLD, NEW = "Python 3.11, numpy 2.0", "Python 3.13, numpy 2.4"


def passing(name, **fields):
    return case(name, **fields)


def failing(name, **fields):
    return case(name, check("fail"), **fields)


def kinds(merged):
    return {change.name: change.kind for change in merged.changes}


def test_a_changed_stream_is_told_from_a_broken_law():
    merged = history(
        run(*map(passing, ("same", "moved", "broke", "only")), failing("bad"), environment=OLD),
        run(
            passing("same"),
            passing("moved", fingerprint="bbbb"),
            failing("broke", fingerprint="bbbb"),
            failing("bad"),
            environment=NEW,
        ),
    )
    assert [(r.name, [c and c.stream for c in r.cells], r.reading) for r in merged.grid] == [
        ("broke", ["A", "B"], "the law broke"),
        ("bad", ["A", "A"], "fails everywhere"),
        ("moved", ["A", "B"], "the stream changed, the law holds"),
        ("only", ["A", None], "the law holds"),
        ("same", ["A", "A"], "same stream, the law holds"),
    ]
    broke = next(case for case in merged.run.cases if case.name == "broke")
    assert broke.verdict == merged.run.verdict == "fail"
    assert NEW in broke.notes[0]
    assert merged.run.settings.alpha == pytest.approx(0.002)


def test_what_changed_and_since_when_in_any_order_of_arguments():
    nights = [
        run(passing("new_fail"), passing("old_fail"), failing("mended"), passing("moved")),
        run(passing("new_fail"), failing("old_fail"), failing("mended"), passing("moved"), night=1),
        run(
            failing("new_fail", fingerprint="bbbb"),
            failing("old_fail"),
            passing("mended"),
            passing("moved", fingerprint="bbbb"),
            passing("added"),
            night=2,
        ),
    ]
    merged = history(nights[2], nights[0], nights[1])
    assert kinds(merged) == {
        "new_fail": "newly failing",
        "old_fail": "still failing",
        "mended": "fixed",
        "moved": "stream changed",
        "added": "new",
    }
    details = {change.name: change.detail for change in merged.changes}
    assert "Since 2030-01-02" in details["old_fail"]
    assert "since 2030-01-01" in details["mended"]
    assert "The stream changed" in details["new_fail"]


def test_only_the_present_decides():
    assert history(run(failing("a")), run(passing("a"), night=1)).run.verdict == "pass"
    assert history(run(passing("a")), run(failing("a"), night=1)).run.verdict == "fail"


def test_a_case_that_is_no_longer_run_is_named_and_does_not_decide():
    merged = history(run(passing("a"), failing("b")), run(passing("a"), night=1))
    assert (merged.run.verdict, kinds(merged)) == ("pass", {"b": "no longer run"})


@pytest.mark.parametrize(
    "later",
    [
        run(passing("other"), night=1),
        run(passing("a"), night=0.1),
        run(passing("a"), night=1, complete=False),
        run(passing("a"), passing("b"), night=5, environment=NEW),
    ],
    ids=["another selection", "the same night", "stopped early", "another environment"],
)
def test_a_failure_is_not_forgotten_because_something_else_ran(later):
    assert history(run(passing("a"), failing("b")), later).run.verdict == "fail"


def test_a_history_goes_on_through_an_upgrade():
    before = [run(passing("a"), night=night, environment=OLD) for night in (0, 1)]
    merged = history(*before, run(failing("a"), night=2, environment=NEW))
    assert not merged.grid
    assert kinds(merged) == {"a": "newly failing"}
    assert "numpy 2.0 → 2.4" in merged.changes[0].detail


def test_trends_follow_effect_and_speed():
    merged = history(
        *(
            run(case("a", check(effect=effect), performance=Performance(600, seconds)), night=night)
            for night, (effect, seconds) in enumerate([(0.1, 1), (0.2, 1), (0.4, 3)])
        )
    )
    (trend,) = merged.trends
    assert (trend.effects, trend.speeds) == ((0.1, 0.2, 0.4), (600, 600, 200))
    assert kinds(merged) == {"a": "slower"}


def report(tmp_path, *paths):
    return main(["report", *map(str, paths), "--out", str(tmp_path / "out")])


def test_the_command_renders_one_run_from_its_record_alone(tmp_path, capsys):
    assert report(tmp_path, FIXTURE, FIXTURE.parent) == 1
    assert "Replay: variatebench run" in capsys.readouterr().out
    names = {file.name for file in (tmp_path / "out").iterdir()}
    assert names == {"report.html", "summary.md", "results.csv", "junit.xml"}
    assert "<svg" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_the_command_merges_a_folder_of_runs(tmp_path):
    for night in (0, 1):
        store(run(passing("a"), night=night, environment=OLD), tmp_path / f"all/{night}/old")
        result = failing("a") if night else passing("a")
        store(run(result, night=night, environment=NEW), tmp_path / f"all/{night}/new")
    assert report(tmp_path, tmp_path / "all") == 1
    out = tmp_path / "out"
    markdown = (out / "summary.md").read_text("utf-8")
    for expected in (
        "1 newly failing",
        "| a | ✓ pass A | ✗ fail A | the law broke |",
        "ks is fail",
    ):
        assert expected in markdown
    suites = ElementTree.parse(out / "junit.xml").getroot()
    assert [(s.get("name"), s.get("failures")) for s in suites] == [(OLD, "0"), (NEW, "1")]
    table = csv.DictReader((out / "results.csv").read_text("utf-8").splitlines())
    assert [(row["environment"], row["verdict"]) for row in table] == [(OLD, "pass"), (NEW, "fail")]


def test_files_that_cannot_be_read_are_named_and_the_rest_reported(tmp_path, capsys):
    good = store(run(passing("a")), tmp_path / "good")
    newer = store(replace(run(passing("a")), format=2), tmp_path / "newer")
    cut = store(run(passing("a")), tmp_path / "cut")
    (cut / "run.json").write_text('{"format": 1, "ver')
    deep = store(run(passing("a"), night=1), tmp_path / "deep")
    data = json.loads((deep / "run.json").read_text())
    data["cases"][0]["checks"][0]["exhibits"] = [{"kind": "plot"}]
    (deep / "run.json").write_text(json.dumps(data))
    bad = [newer, cut, deep, tmp_path / "missing"]

    assert report(tmp_path, good, *bad) == 3
    printed, page = capsys.readouterr().out, (tmp_path / "out/report.html").read_text("utf-8")
    assert all(str(path) in printed and str(path) in page for path in bad)
    assert "1 case passed" in printed
    assert report(tmp_path, good) == 0
    assert report(tmp_path, *bad) == 2
    assert "has format 2" in capsys.readouterr().err


def test_records_with_few_keys_or_no_cases_merge_in_the_order_given(tmp_path):
    records = {
        "empty": {"format": 1, "verdict": "inconclusive", "cases": []},
        "bad": {"format": 1, "verdict": "fail", "cases": [{"name": "a", "verdict": "fail"}]},
        "good": {"format": 1, "verdict": "pass", "cases": [{"name": "a", "verdict": "pass"}]},
    }
    for name, record in records.items():
        (tmp_path / name).write_text(json.dumps(record))
    empty, bad, good = (tmp_path / name for name in records)
    assert report(tmp_path, empty) == 3
    assert report(tmp_path, empty, bad, good) == 0
    assert report(tmp_path, good, bad) == 1
