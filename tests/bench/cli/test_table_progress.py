from variatebench._cli.run import _textbook_tables
from variatebench._suites import textbook
from variatebench.reports._record.results import CaseResult, RunSettings
from variatebench.reports._run import Run


def test_the_textbook_suite_names_each_table_that_it_has_made(capsys):
    cases = tuple(CaseResult(name, "pass") for name in ("textbook_uniform", "textbook_normal"))
    run = Run("pass", cases, RunSettings(n=100))
    first, second = _textbook_tables(run)
    assert (first, second) == tuple(textbook.make_tables(run))
    shown = capsys.readouterr()
    assert shown.err.splitlines()[1:] == [f"[table 1] {first.title}", f"[table 2] {second.title}"]
    assert not shown.out
