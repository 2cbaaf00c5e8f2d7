"""A history on disk: outlines say what whole records say, and nothing is lost in silence."""

import gzip
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from made_up_runs import FIXTURE, case, check, history, run, store

import variatebench as vb
from variatebench.reports._formats.text import summary
from variatebench.reports._history.evidence import accumulate
from variatebench.reports._history.folder import HistoryFolder, whole_record
from variatebench.reports._merge import merge, write_merged
from variatebench.reports._nightly import Nightly
from variatebench.reports._record.outline import Outline
from variatebench.reports._record.outline_file import read_outline
from variatebench.reports._record.results import Performance, Region, SearchResult

RELEASED = Path(__file__).parent / "outline-1"


def eventful(night):
    """A bias, a failure that is fixed, a changed stream, a repeated seed, a slowing, an upgrade."""
    rng = np.random.default_rng(night)
    signals = {"mean": 2 + rng.normal() / 9, "variance": rng.normal()}
    biased = check(validator="moments", seed=night, signals=signals, effect=rng.random())
    twice = [check(seed=night // 2, claim=c, p_value=rng.random(), effect=0.1) for c in "aab"]
    broken = [check("fail", "tails", effect=night)] if 8 < night < 11 else []
    return run(
        case("biased", check("skipped", "dents", seed=night), biased, claims=("norm()",)),
        case("twice", *twice, performance=Performance(600, 3 if night == 11 else 1)),
        case("mended", *broken, check(effect=0.5), fingerprint="ab"[night > 10] * 4),
        case("weak", check("known_weakness", seed=night, p_value=0.0)),
        *([case("dropped", check("error"))] if night < 11 else []),
        night=night,
        environment=f"Python 3.11, numpy 2.{night // 6}",
    )


def filed(folder, *runs):
    nightly = Nightly(folder / "history", folder / "out")
    for one in runs:
        nightly.file(one)
    return nightly


def plain(night, **fields):
    return run(case("a", check(seed=night), **fields), night=night)


def test_outlines_give_the_report_and_the_evidence_of_whole_records(tmp_path):
    nights = [eventful(night) for night in range(12)]
    nightly = filed(tmp_path, *nights)
    nightly.report(html=False)
    assert len(list(tmp_path.glob("history/whole/*.gz"))) == 7
    compact, whole = merge([tmp_path / "history"]), history(*nights)
    assert accumulate(compact.history.entries) == accumulate(whole.entries)
    assert (compact.history.changes, compact.history.trends) == (whole.changes, whole.trends)
    assert compact.run.cases == whole.run.cases
    told = summary(compact.run, compact.history)
    for event in ("12 independent runs", "tails was not run again", "1 slower", "1 no longer run"):
        assert event in told

    for index, night in enumerate(nights):
        store(night, tmp_path / "plain" / f"{index:02}")
    reports = []
    for merged in compact, merge([tmp_path / "plain"]):
        write_merged(merged, tmp_path / "out")
        names = "report.html", "summary.md", "results.csv", "junit.xml"
        text = "".join((tmp_path / "out" / name).read_text("utf-8") for name in names)
        for entry in merged.history.entries:
            text = text.replace(str(entry.file), "FILE")
        reports.append(text)
    assert reports[0] == reports[1]


def test_a_released_outline_keeps_opening():
    (file,) = RELEASED.glob("*.gz")
    record, (stored, outlines) = vb.load_run(FIXTURE), read_outline(file)
    assert (stored.settings, stored.started) == (record.settings, record.started)
    assert [one.result() for one in outlines] == [Outline.of(c).result() for c in record.cases]
    assert [one.seeds for one in outlines] == [Outline.of(c).seeds for c in record.cases]
    assert len(merge([RELEASED, FIXTURE]).run.cases) == len(record.cases)
    assert merge([RELEASED, FIXTURE]).history is None


def test_a_present_result_keeps_its_whole_record_and_without_it_still_fails(tmp_path):
    shard = run(case("shard", check("fail")))
    nightly = filed(tmp_path, shard, *map(plain, range(1, 10)))
    nightly.report(html=False)
    kept = [whole_record(file).exists() for file in nightly.folder.outlines()]
    assert kept == [True, False, False, *[True] * 7]
    shutil.rmtree(tmp_path / "history/whole")
    merged = nightly.report(html=False)
    told = summary(merged.run)
    assert merged.run.verdict == "fail" and not merged.unread
    for part in ("ks is fail", "Only the outline", "Replay: variatebench run shard"):
        assert part in told


def test_no_file_of_the_users_or_of_an_earlier_release_is_touched(tmp_path):
    old = store(plain(0), tmp_path / "history/2030-01-01") / "run.json"
    nightly = filed(tmp_path, *map(plain, range(1, 10)))
    theirs = [whole_record(nightly.folder.outlines()[1]), tmp_path / "history/whole/notes.json.gz"]
    for file in theirs:
        file.write_bytes(gzip.compress(b"mine"))
    before = {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in [old, *theirs]}
    assert (
        len(Nightly(tmp_path / "history", tmp_path / "out").report(html=False).history.entries)
        == 10
    )
    assert {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in before} == before


def test_the_output_folder_keeps_only_records_that_the_history_lacks(tmp_path):
    plain(0).write(tmp_path / "out", html=False)
    filed(tmp_path, plain(1), plain(2), plain(3))
    assert [vb.load_run(file) for file in tmp_path.glob("out/earlier/*")] == [plain(0)]


def test_runs_that_file_at_once_all_land(tmp_path):
    def night(index):
        nightly = Nightly(tmp_path / "history", tmp_path / "out")
        nightly.file(run(case(f"shard {index}")))  # all started at one instant
        nightly.report(html=False)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(night, range(6)))
    assert "6 cases passed" in (tmp_path / "out/summary.md").read_text("utf-8")
    headers = HistoryFolder(tmp_path / "history").headers().values()
    assert sorted(header.position for header in headers) == [1, 2, 3, 4, 5, 6]


def test_a_shorter_history_is_an_error_when_it_is_news_and_is_never_forgotten(tmp_path):
    nightly = filed(tmp_path, *map(plain, range(4)))
    lost = nightly.folder.outlines()[:2]
    for file in lost:
        file.rename(tmp_path / file.name)

    def after(night):
        nightly.file(plain(night))
        verdict = nightly.report(html=False).run.verdict
        return verdict, (tmp_path / "out/summary.md").read_text("utf-8")

    verdict, text = after(4)
    assert verdict == "error" and "2 runs that" in text and "SHORTER" in text
    verdict, text = after(5)
    assert verdict == "pass" and "shorter than it was: it lacks 2 runs" in text
    for file in lost:
        (tmp_path / file.name).rename(file)
    assert "shorter" not in after(6)[1].replace(tmp_path.name.replace("_", r"\_"), "").lower()


def edited(old, new):
    return lambda data: gzip.compress(gzip.decompress(data).replace(old, new))


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda data: data[:-20], "is damaged"),
        (lambda data: b"", "is damaged"),
        (lambda data: b"text", "is damaged"),
        (edited(b'"outline_format":1', b'"outline_format":2'), "outline format 2"),
        (edited(b'"effects":[null]', b'"effects":[]'), "do not match"),
        (edited(b'"effects":[null]', b'"effects":["x"]'), "is damaged"),
        (edited(b'["ks","","pass"', b'["ks","","maybe"'), "a check cannot be"),
        (edited(b'"p_values"', b'"other"'), "lacks the key"),
    ],
)
def test_a_bad_outline_is_named_and_the_rest_reported(tmp_path, harm, cause):
    nightly = filed(tmp_path, *map(plain, range(3)))
    file = nightly.folder.outlines()[0]
    file.write_bytes(harm(file.read_bytes()))
    nightly.file(plain(3))
    merged = nightly.report(html=False)
    (reason,) = merged.unread
    assert str(file) in reason and cause in reason
    assert (merged.run.verdict, len(merged.history.entries)) == ("error", 3)


def test_witnesses_outlive_the_failure_and_the_whole_record(tmp_path):
    points = [{"lam": 1e16}, {"lam": 2**60 + 1}, {"lam": 1e16}, None]
    nightly = filed(tmp_path, *(plain(night, witness=p) for night, p in enumerate(points)))
    shutil.rmtree(tmp_path / "history/whole")
    assert nightly.folder.witnesses() == {"a": ({"lam": 1e16}, {"lam": 2**60 + 1})}
    assert read_outline(nightly.folder.outlines()[1])[1][0].case.witness == points[1]


def test_every_region_of_a_search_is_told_and_remembered(tmp_path):
    regions = tuple(Region("wrong law", {"p": p}, f"Wrong at {p}.") for p in (0.5, 0.9))
    found = case("a", check("fail"), witness={"p": 0.5}, search=SearchResult({}, regions))
    nightly = filed(tmp_path, run(found))
    assert nightly.folder.witnesses() == {"a": ({"p": 0.5}, {"p": 0.9})}
    assert "Wrong at 0.9." in (tmp_path / "out/summary.md").read_text("utf-8")
