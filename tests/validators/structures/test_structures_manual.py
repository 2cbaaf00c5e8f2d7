"""The examples of docs/structures.md run, and give the verdicts that they assert."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "structures.md"


def test_the_examples_run():
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert len(examples) == 5
    exec("\n".join(examples), {})
