"""What a run was made with."""

import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np
import scipy

from variatebench._version import __version__
from variatebench.reports._record.results import Environment


def environment() -> Environment:
    versions = {"variatebench": __version__, "numpy": np.__version__, "scipy": scipy.__version__}
    python = platform.python_version()
    return Environment(
        label=f"Python {_minor(python)}, numpy {_minor(np.__version__)}",
        python=python,
        platform=platform.platform(),
        commit=_commit(Path.cwd()),
        versions={**versions, **_drawing_versions()},
    )


def _minor(version: str) -> str:
    return ".".join(version.split(".")[:2])


@cache
def _drawing_versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in ("pandas", "matplotlib")}


@cache
def _commit(folder: Path) -> str:
    try:
        git = subprocess.run(
            ["git", "rev-parse", "--verify", "HEAD"], cwd=folder, capture_output=True, timeout=10
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return git.stdout.decode().strip() if git.returncode == 0 else ""
