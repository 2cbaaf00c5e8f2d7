"""junit.xml: a test case for each check, in the class of its case."""

from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree as xml

from variatebench.reports._record.results import CaseResult, RunRecord, Verdict
from variatebench.reports._summary.findings import caveats, check_name, finding
from variatebench.reports._summary.wording import PROBLEMS, printable, word

# An inconclusive check is an error here, as it makes the exit status non-zero.
_TAGS: dict[Verdict, str] = {
    "fail": "failure",
    "error": "error",
    "inconclusive": "error",
    "skipped": "skipped",
    "known_weakness": "skipped",
}
_COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_xml(runs: Sequence[tuple[str, RunRecord]]) -> str:
    """A test suite for each named run."""
    root = xml.Element("testsuites", name="variatebench")
    root.extend(_suite(name, run) for name, run in runs)
    _count(root)
    for element in root.iter():
        element.attrib = {key: printable(value) for key, value in element.attrib.items()}
        element.text = element.text and printable(element.text)
    xml.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{xml.tostring(root, "unicode")}\n'


def _suite(name: str, run: RunRecord) -> xml.Element:
    suite = xml.Element("testsuite", name=name, time=f"{run.seconds:.3f}")
    if run.started:
        suite.set("timestamp", run.started)
    properties = xml.SubElement(suite, "properties")
    for key, value in vars(run.settings).items():
        xml.SubElement(properties, "property", name=key, value=str(value))
    for case in run.cases:
        suite.extend(_tests(case))
    if not run.complete:
        suite.append(_test(CaseResult("run", "error"), "complete", "error", caveats(run)[0]))
    _count(suite)
    return suite


def _tests(case: CaseResult) -> Iterator[xml.Element]:
    explained = any(check.verdict == case.verdict for check in case.checks)
    if not case.checks or (case.verdict in PROBLEMS and not explained):
        yield _test(case, "generator", case.verdict, finding(case).message)
    seen: Counter[str] = Counter()
    for check in case.checks:
        name = check_name(case, check)
        seen[name] += 1
        unique = name if seen[name] == 1 else f"{name} #{seen[name]}"
        yield _test(case, unique, check.verdict, check.message)


def _test(case: CaseResult, name: str, verdict: Verdict, message: str) -> xml.Element:
    # Jenkins and others read all before a class's last dot as a Java package.
    if "." in case.name:
        name = f"{name} of {case.name}"
    test = xml.Element("testcase", classname=case.name.replace(".", "_"), name=name)
    if verdict in _TAGS:
        outcome = xml.SubElement(test, _TAGS[verdict], type=word(verdict), message=message)
        if verdict in PROBLEMS:
            trace = case.traceback.rstrip() if verdict == "error" else ""
            replay = case.replay and f"Replay: {case.replay}"
            outcome.text = "\n".join(filter(None, [message, trace, replay]))
    return test


def _count(parent: xml.Element) -> None:
    parent.set("tests", str(len(parent.findall(".//testcase"))))
    for attribute, tag in _COUNTS.items():
        parent.set(attribute, str(len(parent.findall(f".//testcase/{tag}"))))
