"""The wheel is whole, and the manual names all that is public."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import variatebench as vb

ROOT = Path(__file__).parents[1]
LAYERS = ("generators", "validators", "reports", "bench")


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
    from variatebench.validators._core.validator import VALIDATORS

    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in vb.__all__ if name not in manual] == []
    built_in = (n for n, v in VALIDATORS.items() if type(v).__module__.startswith("variatebench."))
    assert [name for name in built_in if f"`{name}`" not in manual] == []
