"""The sdist and the wheel are whole, and the requirements and the manual name all they must."""

import configparser
import os
import shutil
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from pathlib import Path

from packaging.requirements import Requirement
from test_layout import IMPORTS

import variatebench as vb

ROOT = Path(__file__).parents[1]
LAYERS = ("generators", "validators", "reports", "bench")
READ_BY_TESTS = ("tests", "docs", "examples", "benchmarks", ".ci", ".github")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def requirements(*extras):
    lists = [PROJECT["dependencies"], *(PROJECT["optional-dependencies"][name] for name in extras)]
    return [Requirement(line) for lines in lists for line in lines]


def test_the_sdist_and_its_wheel_are_whole_and_leave_other_modules_alone(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    litter = shutil.ignore_patterns("__pycache__", "build", "*.egg-info")
    for folder in (*LAYERS, *READ_BY_TESTS):
        shutil.copytree(ROOT / folder, source / folder, ignore=litter)
    for name in ("pyproject.toml", "README.md", "MANIFEST.in", "tox.ini"):
        shutil.copy(ROOT / name, source)
    files = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    expected = {
        Path("variatebench", layer if layer != "bench" else "", path.relative_to(source / layer))
        for layer in LAYERS
        for path in (source / layer).rglob("*")
        if path.is_file()
    }
    build = [sys.executable, "-m", "build", "--no-isolation", source]  # the wheel from the sdist
    subprocess.run(build, check=True, capture_output=True)
    with tarfile.open(source / f"dist/variatebench-{vb.__version__}.tar.gz") as sdist:
        assert files - {name.partition("/")[2] for name in sdist.getnames()} == set()
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        assert {Path(name) for name in wheel.namelist() if ".dist-info" not in name} == expected
        wheel.extractall(site)

    for name in ("generators", "validators"):
        (tmp_path / f"{name}.py").write_text("MINE = True")
    code = (
        "import variatebench as vb, generators, validators\n"
        "assert generators.MINE and validators.MINE and vb.__file__.startswith(r'%s')\n"
        "vb.assert_valid(vb.generators.alias, n=2000).write('out')"
    )
    environment = {**os.environ, "PYTHONPATH": str(site)}
    subprocess.run([sys.executable, "-c", code % site], check=True, cwd=tmp_path, env=environment)
    assert (tmp_path / "out/report.html").exists()


def test_all_that_is_imported_is_declared():
    imported = {name.partition(".")[0] for names in IMPORTS.values() for name in names}
    declared = {one.name.replace("-", "_") for one in requirements("dask", "formats")}
    # Only pytest loads the plugin, and `distributed` is the extra of dask.
    others = {"variatebench", "pytest", "distributed", *sys.stdlib_module_names}
    assert imported - declared - others == set()


def test_the_oldest_environment_pins_every_floor():
    tox = configparser.ConfigParser(interpolation=None)
    tox.read(ROOT / "tox.ini", encoding="utf-8")
    pins = {line.removeprefix("oldest: ") for line in tox["testenv"]["deps"].strip().splitlines()}
    stated = map(str, requirements("dask", "formats", "test"))
    assert pins == {line.replace(">=", "==") for line in stated if ">=" in line}
    assert all(one.specifier for one in requirements("dask", "formats"))


def test_the_reference_names_everything_public():
    from variatebench.validators._core.validator import VALIDATORS

    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in vb.__all__ if name not in manual] == []
    built_in = (n for n, v in VALIDATORS.items() if type(v).__module__.startswith("variatebench."))
    assert [name for name in built_in if f"`{name}`" not in manual] == []
