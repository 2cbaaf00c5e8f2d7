import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("variatebench")

# Several test processes share the machine; threads in each would only get in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


class Cli:
    """The installed `variatebench` command, run in a folder of the test's own."""

    def __init__(self, folder):
        self.folder = folder

    def command(self, *arguments):
        return [str(COMMAND), *map(str, arguments)]

    def __call__(self, *arguments, **options):
        defaults = {"cwd": self.folder, "capture_output": True, "text": True, "timeout": 240}
        return subprocess.run(self.command(*arguments), **{**defaults, **options})

    def record(self, out="variatebench-report"):
        return json.loads((self.folder / out / "run.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True, scope="session")
def every_family_is_worded():
    """The bench words only the family that it tells, and later. That must hide no mistake."""
    from variatebench.validators._statistics.evidence import Family

    create = Family.__init__

    def create_and_word(family, *arguments, **keywords):
        create(family, *arguments, **keywords)
        vars(family)["first_wording"] = family.describe(*family.at)

    def problem(family):
        assert family.describe(*family.at) == family.first_wording
        return family.first_wording

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Family, "__init__", create_and_word)
        patch.setattr(Family, "problem", property(problem))
        yield


@pytest.fixture
def cli(tmp_path):
    return Cli(tmp_path)
