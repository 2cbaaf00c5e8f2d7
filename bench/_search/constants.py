"""The numbers that stand in a generator's own Python code: its branches are likely among them."""

import contextlib
import math
from collections import deque
from collections.abc import Iterator
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

_MOST_FUNCTIONS = 30


def constants_of(generator: Any) -> list[float]:
    """Its own first, then those of the functions that it names."""
    found: dict[float, None] = {}
    waiting = deque([generator if _is_code(generator) else type(generator).__call__])
    seen: set[int] = set()
    while waiting:
        item = waiting.popleft()
        if isinstance(item, int | float) and not isinstance(item, bool):
            with contextlib.suppress(OverflowError):
                if math.isfinite(item):
                    found[float(item) if isinstance(item, float) else int(item)] = None
        elif isinstance(item, tuple):
            waiting.extend(part for part in item if isinstance(part, int | float | CodeType))
        elif isinstance(item, frozenset):
            waiting.append(tuple(sorted(part for part in item if isinstance(part, int | float))))
        elif _is_code(item) and id(item) not in seen and len(seen) < _MOST_FUNCTIONS:
            seen.add(id(item))
            waiting.extend(_parts(item))
    return list(found)


def _is_code(item: Any) -> bool:
    return isinstance(item, FunctionType | MethodType | CodeType | partial)


def _parts(item: Any) -> Iterator[Any]:
    if isinstance(item, CodeType):
        yield from item.co_consts
    elif isinstance(item, partial):
        yield from (item.func, *item.args, *item.keywords.values())
    elif isinstance(item, MethodType):
        yield item.__func__
    else:
        yield from item.__code__.co_consts
        yield from (*(item.__defaults__ or ()), *(item.__kwdefaults__ or {}).values())
        for cell in item.__closure__ or ():
            with contextlib.suppress(ValueError):  # it is empty
                yield cell.cell_contents
        yield from (item.__globals__.get(name) for name in item.__code__.co_names)
