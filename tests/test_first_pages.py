"""The tutorial and "Which claim do I need?" do what they say."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import variatebench as vb

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = re.compile(r'^```(\w+)(?: title=".+?")?\n(.*?)^```', re.M | re.S)


def blocks(page, language):
    found = BLOCK.findall((DOCS / page).read_text(encoding="utf-8"))
    return [code for kind, code in found if kind == language]


IMPORTS, *EXAMPLES = blocks("which-claim.md", "python")


@pytest.mark.parametrize("code", EXAMPLES, ids=lambda code: re.match(r"def (\w+)", code)[1])
def test_each_example_of_a_claim_passes(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pyproject.toml").write_text("[tool.variatebench]\nn = 10_000\nseeds = 2\n")
    assert "vb.assert_valid" in code
    exec(IMPORTS + code, {})


def test_every_claim_can_be_found_from_what_a_function_returns():
    page = (DOCS / "which-claim.md").read_text(encoding="utf-8")
    public = {name: getattr(vb, name) for name in vb.__all__ if name != "Claim"}
    claims = [
        n for n, item in public.items() if isinstance(item, type) and issubclass(item, vb.Claim)
    ]
    assert len(claims) > 25
    assert [name for name in claims if f"`{name}`" not in page] == []


def test_the_tutorial_finds_and_fixes_its_mistake(cli, monkeypatch):
    sampler, quick_test, test_module = blocks("tutorial.md", "python")
    (command,), (change,) = blocks("tutorial.md", "sh"), blocks("tutorial.md", "diff")
    failure, success = blocks("tutorial.md", "text")
    file = cli.folder / "my_beta.py"
    file.write_text(sampler)
    done = cli(*shlex.split(command)[1:], "--jobs", 1, "--no-html")
    assert done.returncode == 1
    assert failure in done.stdout

    monkeypatch.chdir(cli.folder)
    unregistered = re.sub(r"@vb.register.*\n", "", sampler)  # this process's registry stays clean
    names = {}
    exec(unregistered + quick_test.replace("from my_beta import my_beta", ""), names)

    wrong, right = (line[1:] for line in change.splitlines())
    assert wrong in sampler
    file.write_text(sampler.replace(wrong, right))
    (cli.folder / "test_my_beta.py").write_text(test_module)
    exec(unregistered.replace(wrong, right), names)
    assert success in str(vb.check(names["my_beta"], names["stats"].beta(2, 5)))
    collect = [sys.executable, "-m", "pytest", "--collect-only", "-q"]
    assert "test_my_beta.py::my_beta" in subprocess.check_output(collect, text=True)
