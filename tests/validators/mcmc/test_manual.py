"""The examples of docs/mcmc.md run, and the example on emcee gives the verdicts that it states."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "mcmc.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S)


@pytest.mark.parametrize("number", range(4))
def test_example(number, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pyproject.toml").write_text("[tool.variatebench]\nn = 20_000\nseeds = 2\n")
    assert "vb.assert_valid" in EXAMPLES[number]
    exec(EXAMPLES[number], {})


def test_the_snooker_move_of_emcee_fails_and_the_others_pass(cli):
    if pytest.importorskip("emcee").__version__ != "3.1.6":
        pytest.skip("the verdicts are those of emcee 3.1.6")
    example = ROOT / "examples" / "check_emcee.py"
    done = cli("run", "--plugin", example, "-n", 10_000, "--seeds", 2, "--jobs", 1)
    cases = {case["name"]: case for case in cli.record()["cases"]}
    assert {name: case["verdict"] for name, case in cases.items()} == {
        "emcee_move[move=stretch]": "pass",
        "emcee_move[move=de]": "pass",
        "emcee_move[move=snooker]": "fail",
    }
    assert done.returncode == 1
    assert "variance" in cases["emcee_move[move=snooker]"]["checks"][0]["message"]
