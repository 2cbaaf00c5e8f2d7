import json
import math
import subprocess
import sys

import numpy as np
import pytest
from made_up_runs import FIXTURE, case, catalogue, check, plot, run

import variatebench as vb
from variatebench.reports._output import prepare_folder
from variatebench.reports._record.results import CheckResult, SeedResult
from variatebench.reports._record.storage import case_from_json, load_run, to_json, write_atomically
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.exhibits import Heatmaps, Table

MINIMAL = {
    "format": 1,
    "verdict": "pass",
    "cases": [
        {
            "name": "a",
            "verdict": "pass",
            "checks": [
                {
                    "validator": "ks",
                    "verdict": "pass",
                    "seeds": [{"seed": 7, "statistic": 0.01, "p_value": None}],
                }
            ],
        }
    ],
}


def test_a_run_comes_back_equal(tmp_path):
    picture = plot(np.random.default_rng(0), 5)
    maps = Heatmaps("h", "to", "from", ("0",), {"claimed": ((1.0,),)})
    table = Table("t", tuple("abcdef"), ((1, 0.5, "1", None, picture, maps),))
    rich = check(interval=(0.0, 1.0), signals={"z": -1.5}, exhibits=(picture, maps, table))
    record = run(case("é\udc80", rich), tables=(table,))
    record.write(tmp_path, html=False)
    assert vb.load_run(tmp_path) == vb.load_run(tmp_path / "run.json") == record
    assert case_from_json(to_json(record.cases[0])) == record.cases[0]


def test_numbers_that_json_lacks_become_unknown():
    row = SeedResult(np.uint32(3), np.float32(0.5), math.nan, beyond_critical=np.True_)
    odd = CheckResult(
        "ks", "fail", (row,), statistic=math.inf, interval=(0, math.inf), signals={"z": math.nan}
    )
    text = to_json(case("a", odd))
    json.loads(text, parse_constant=pytest.fail)
    assert case_from_json(text).checks == (
        CheckResult("ks", "fail", (SeedResult(3, 0.5, None, beyond_critical=True),)),
    )


def test_the_minimal_keys_are_enough_and_unknown_ones_are_ignored(tmp_path):
    (tmp_path / "run.json").write_text(json.dumps({**MINIMAL, "added_later": [1]}))
    record = vb.load_run(tmp_path)
    assert record.cases[0].checks[0].seeds == (SeedResult(7, 0.01, None),)
    record.write(tmp_path / "again")
    assert "PASS" in (tmp_path / "again" / "report.html").read_text("utf-8")


def test_a_stored_format_1_run_still_opens():
    record = vb.load_run(FIXTURE)
    assert record.format == 1
    assert {case.verdict for case in record.cases} == {"pass", "fail", "error"}
    assert any(check.exhibits for check in record.cases[0].checks)


@pytest.mark.parametrize("outline", [False, True])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(MINIMAL)[:50], "not JSON"),
        ("", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ("[]", "states no format"),
        (json.dumps({**MINIMAL, "format": 2}), "has format 2"),
        (json.dumps({**MINIMAL, "verdict": "maybe"}), "at verdict"),
        (json.dumps({**MINIMAL, "cases": None}), "at cases"),
        (json.dumps({**MINIMAL, "cases": [7]}), r"at cases\[0\]"),
        (json.dumps(MINIMAL).replace('"a"', "null"), r"at cases\[0\].name"),
        (json.dumps(MINIMAL).replace("0.01", "NaN"), "statistic"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, text, cause, outline):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(UsageError, match=cause) as raised:
        load_run(tmp_path, outline=outline)
    assert str(tmp_path / "run.json") in str(raised.value)
    assert "\n" not in str(raised.value)


def test_an_outline_keeps_what_a_history_needs(tmp_path):
    record = catalogue(1, checks=3, seeds=4, plots=1)
    record.write(tmp_path, html=False)
    whole, outline = record.cases[0].checks, load_run(tmp_path, outline=True).cases[0].checks
    assert [(c.signals, c.effect) for c in outline] == [(c.signals, c.effect) for c in whole]
    assert [row.seed for c in outline for row in c.seeds] == [row.seed for row in whole[0].seeds]
    assert not outline[0].exhibits


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "run.json", "old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(UsageError, match="No space left"):
        write_atomically(tmp_path / "run.json", "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("run.json", "old")]


@pytest.mark.parametrize("folder", ["file", "file/below", "taken"])
def test_a_folder_that_cannot_be_written_is_refused(tmp_path, folder):
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "run.json").mkdir(parents=True)
    with pytest.raises(UsageError, match="cannot write"):
        prepare_folder(tmp_path / folder)


def test_without_html_nothing_slow_is_imported_and_no_stale_page_stays(tmp_path):
    vb.load_run(FIXTURE).write(tmp_path)
    script = (
        "import sys; from variatebench import load_run;"
        "load_run(sys.argv[1]).write(sys.argv[2], html=False);"
        "assert not {'matplotlib', 'pandas', 'jinja2'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, FIXTURE, tmp_path], check=True, cwd=tmp_path)
    names = {file.name for file in tmp_path.iterdir()}
    assert names == {"run.json", "junit.xml", "summary.md", "results.csv"}
