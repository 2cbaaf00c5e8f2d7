"""One night: run the nightly suite, file its record in the history, and report on all nights.

Arguments go to `variatebench run`. After a kill, the next call goes on with the same night.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

HOME = Path(os.environ.get("VARIATEBENCH_NIGHTLY", "variatebench-nightly"))


def variatebench(*arguments: str | Path) -> int:
    return subprocess.call([sys.executable, "-m", "variatebench", *arguments])


def main() -> int:
    record = HOME / "tonight" / "run.json"
    record.unlink(missing_ok=True)
    options = "--suite", "nightly", "--resume", "--no-html", *sys.argv[1:]
    status = variatebench("run", "--out", record.parent, *options)
    run = json.loads(record.read_bytes()) if record.exists() else {}
    if not run.get("complete"):
        return status
    night = HOME / "history" / run["started"][:19].replace(":", "")
    night.mkdir(parents=True, exist_ok=True)
    record.replace(night / record.name)
    return variatebench("report", night.parent, "--out", HOME / "report") or status


if __name__ == "__main__":
    sys.exit(main())
