"""The layout: imports run one way, the wheel is whole, and the public names stay."""

import ast
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import variatebench as vb

ROOT = Path(__file__).parents[1]
LAYERS = ("generators", "validators", "reports", "bench")


def imports(layer):
    for path in (ROOT / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    for path, name in imports(layer):
        top, second, *_ = [*name.split("."), ""]
        assert top not in LAYERS, path
        if top == "variatebench":
            assert LAYERS.index(second if second in LAYERS else "bench") <= LAYERS.index(layer), (
                path
            )
        if layer in LAYERS[:2]:
            assert top not in ("matplotlib", "jinja2", "pandas", "pathlib"), path


def test_the_wheel_is_whole_and_leaves_other_modules_alone(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, source / layer, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    expected = {
        Path("variatebench", layer if layer != "bench" else "", path.relative_to(source / layer))
        for layer in LAYERS
        for path in (source / layer).rglob("*")
        if path.is_file()
    }
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    subprocess.run(build, check=True, capture_output=True)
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


def test_the_reference_names_everything_public():
    from variatebench.validators._base import VALIDATORS

    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in vb.__all__ if name not in manual] == []
    page = (ROOT / "docs/validators.md").read_text(encoding="utf-8")
    built_in = (n for n, v in VALIDATORS.items() if type(v).__module__.startswith("variatebench."))
    assert [name for name in built_in if f"`{name}`" not in page] == []
