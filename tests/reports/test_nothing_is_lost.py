"""The output folder keeps a user's files, and every earlier record."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from made_up_runs import FIXTURE

import variatebench as vb
from variatebench._cli import main
from variatebench.reports._merge import merge, write_merged

RUN = vb.load_run(FIXTURE)


@pytest.mark.parametrize(
    "name", ["results.csv", "report.html", "summary.md", "junit.xml", "run.json"]
)
def test_a_users_file_is_never_replaced(name, tmp_path, capsys):
    (tmp_path / name).write_text("0.5\n-1.5\n")
    commands = [["check", str(tmp_path / name), "--law", "norm"], ["run", "alias"]]
    for command in commands if name == "run.json" else [*commands, ["report", str(FIXTURE)]]:
        assert main([*command, "--out", str(tmp_path)]) == 2
        assert "did not write it" in capsys.readouterr().err
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "0.5\n-1.5\n")]


def test_without_html_a_users_page_stays_and_with_it_the_record_is_saved(tmp_path):
    (tmp_path / "report.html").write_text("<!doctype html><title>Mine</title>")
    with pytest.raises(vb.UsageError, match="did not write it"):
        RUN.write(tmp_path)
    assert vb.load_run(tmp_path) == RUN
    RUN.write(tmp_path, html=False)
    assert "Mine" in (tmp_path / "report.html").read_text()


def test_the_benchs_own_files_are_replaced(tmp_path):
    RUN.write(tmp_path)
    assert main(["report", str(tmp_path), "--out", str(tmp_path)]) == 1
    RUN.write(tmp_path, html=False)
    assert not (tmp_path / "report.html").exists() and not (tmp_path / "earlier").exists()


def test_runs_into_one_folder_keep_every_record_even_at_once(tmp_path):
    runs = [replace(RUN, seconds=float(i)) for i in range(6)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda run: run.write(tmp_path, html=False), runs))
    kept = [vb.load_run(file).seconds for file in tmp_path.rglob("*.json")]
    assert sorted(kept) == [0, 1, 2, 3, 4, 5]


def test_the_command_says_where_earlier_work_is_kept(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("variatebench._execution.pools.forking_is_safe", lambda: True)
    RUN.write(tmp_path, html=False)
    (tmp_path / "unfinished.jsonl").write_text('{"suite": "quick", "seed": 1, "n": 9}\n{}\n')
    small = ["-n", "500", "--seeds", "1", "--jobs", "1", "--validator", "support", "--no-html"]
    main(["run", "alias[four_points]", *small, "--out", str(tmp_path)])
    said = "".join(capsys.readouterr())
    kept = list((tmp_path / "earlier").iterdir())
    assert len(kept) == 2 and all(f"is kept as {file}" in said for file in kept)


@pytest.mark.parametrize("text", ['{"name":"todo 1"}\n', '{"suite": "bridal"}\n'])
def test_a_users_list_is_not_taken_for_a_journal(tmp_path, text):
    (tmp_path / "unfinished.jsonl").write_text(text)
    assert main(["run", "alias[four_points]", "-n", "500", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "unfinished.jsonl").read_text() == text


def test_a_sample_moves_another_file_aside(tmp_path, capsys):
    (tmp_path / "mine.csv").write_text("precious")
    for seed in "112":
        out = ["--seed", seed, "--out", str(tmp_path / "mine.csv")]
        assert main(["sample", "exponential", "-n", "3", *out]) == 0
    assert capsys.readouterr().err.count("is kept as") == 2 == len(list(tmp_path.iterdir())) - 1
    assert (tmp_path / "mine.earlier1.csv").read_text() == "precious"


def test_kept_records_can_be_reported_and_another_runs_folder_gets_a_word(tmp_path, capsys):
    for seconds in 1, 2:
        replace(RUN, seconds=seconds).write(tmp_path, html=False)
    write_merged(merge([tmp_path]), tmp_path, html=False)
    assert not capsys.readouterr().err
    kept = merge([tmp_path / "earlier"])
    assert kept.run.seconds == 1
    write_merged(kept, tmp_path, html=False)
    assert "another run's record" in capsys.readouterr().err
