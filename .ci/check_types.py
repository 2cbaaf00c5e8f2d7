"""Strict mypy on the source, laid out as it installs: mypy cannot follow `package-dir`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

with tempfile.TemporaryDirectory() as folder:
    package = Path(folder, "variatebench")
    shutil.copytree(ROOT / "bench", package)
    for name in ("generators", "validators", "reports"):
        shutil.copytree(ROOT / name, package / name)
    command = [sys.executable, "-m", "mypy", "--config-file", str(ROOT / "pyproject.toml")]
    sys.exit(subprocess.call([*command, "variatebench"], cwd=folder))
