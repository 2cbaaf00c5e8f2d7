"""The library manual's examples run as written."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "library.md"


def test_the_examples_run_in_order():
    names = {}
    for block in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        exec(block, names)
    low, high = names["result"].interval(1 - 1e-5)
    assert low < 1 < high
    assert names["tail"].min() > 12
