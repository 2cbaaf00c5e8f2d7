"""The examples in the how-to pages and in examples/ really run."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from variatebench._inputs.claims import parse_claim
from variatebench._suites.settings import read_config

ROOT = Path(__file__).parents[3]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)
SMALL = "[tool.variatebench]\nn = 10_000\nseeds = 2\njobs = 1\nhtml = false\n"


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


EXAMPLES = [
    pytest.param(name, language, code, id=f"{name}-{i}")
    for name in ("python", "plugins", "files", "programs")
    for i, (language, title, code) in enumerate(BLOCK.findall(page(name)))
    if language in ("sh", "python") and not title
]


@pytest.mark.parametrize(("name", "language", "code"), EXAMPLES)
def test_example(name, language, code, tmp_path, monkeypatch):
    for tool in ("g++", "node"):
        if tool in code and not shutil.which(tool):
            pytest.skip(f"needs {tool}")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    shutil.copytree(ROOT / "examples", "examples")
    Path("pyproject.toml").write_text(SMALL)
    for _, title, text in BLOCK.findall(page(name)):
        if title:
            Path(title).write_text(text, encoding="utf-8")
    if language == "python":
        exec(code, {})
    else:
        done = subprocess.run(["sh", "-ec", code], capture_output=True, text=True, timeout=240)
        assert done.returncode == 0, done.stdout + done.stderr
    assert "assert_valid" in code or list(tmp_path.glob("*/run.json"))


def test_the_settings_and_claims_in_the_pages_are_accepted(tmp_path):
    (settings,) = (code for kind, _, code in BLOCK.findall(page("python")) if kind == "toml")
    (tmp_path / "pyproject.toml").write_text(settings)
    assert read_config(tmp_path)["seeds"] == 8
    claims = re.findall(r"`([A-Z]\w+\(.*?\))`", page("files"))
    assert len({type(parse_claim(text)) for text in claims}) == 15


def test_the_plugin_package_installs_and_its_validator_works_both_ways(cli, monkeypatch):
    source = shutil.copytree(ROOT / "examples" / "directions", cli.folder / "source")
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check")
    install = [sys.executable, "-m", "pip", "install", *offline, "--target", "site", source]
    subprocess.run(install, cwd=cli.folder, check=True, capture_output=True)
    monkeypatch.setenv("PYTHONPATH", str(cli.folder / "site"), prepend=os.pathsep)
    (cli.folder / "pyproject.toml").write_text(SMALL)

    def verdicts():
        checks = cli.record()["cases"][0]["checks"]
        return {check["validator"]: check["verdict"] for check in checks}

    assert cli("run", "gaussian_direction").returncode == 0
    assert verdicts()["rayleigh"] == verdicts()["ks"] == "pass"

    points = np.random.default_rng(5).normal([0, 0, 0.2], size=(3000, 3))
    np.savetxt(cli.folder / "points.csv", points / np.linalg.norm(points, axis=1, keepdims=True))
    assert cli("check", "points.csv", "--claim", "UniformDirection(3)").returncode == 1
    assert verdicts()["rayleigh"] == "fail"
