"""The script behind `tox -e nightly`."""

import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[3] / ".ci" / "nightly.py"


def test_each_night_joins_the_history_and_the_report(tmp_path):
    for seed in "12":
        night = [sys.executable, SCRIPT, "alias", "-n", "2000", "--seeds", "2", "--seed", seed]
        subprocess.run(night, cwd=tmp_path, check=True, capture_output=True)
    home = tmp_path / "variatebench-nightly"
    assert len(list(home.glob("history/*/run.json"))) == 2
    assert "2 runs" in (home / "report/summary.md").read_text(encoding="utf-8")
