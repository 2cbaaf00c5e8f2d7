"""Parse the small language of --law and --claim: numbers, labels, lists and calls of known names.

The text goes through Python's parser and is never compiled or evaluated. Only the functions that
the caller lists can be called, and only with values that were built here.
"""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from variatebench._inputs.limits import MAX_EXPRESSION, MAX_GRID
from variatebench._inputs.table import shown
from variatebench.validators._data.errors import UsageError, suggestion
from variatebench.validators._data.types import Floats, Function

_CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf}
_PREFIXES = ("scipy.stats.", "stats.", "numpy.", "np.", "math.", "variatebench.", "vb.")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def _require_small(points: float) -> None:
    if points > MAX_GRID:
        raise UsageError(f"a grid may have at most {MAX_GRID:,} points, but has {points:,.0f}")


def _linspace(start: float, stop: float, num: int) -> Floats:
    _require_small(num)
    return np.linspace(start, stop, num)


def _arange(start: float, stop: float | None = None, step: float = 1) -> Floats:
    start, stop = (0, start) if stop is None else (start, stop)
    _require_small((stop - start) / step)
    return np.arange(start, stop, step, dtype=float)


def _range(*limits: int) -> list[int]:
    _require_small(len(range(*limits)))
    return list(range(*limits))


def _eye(size: int) -> Floats:
    _require_small(size * size)
    return np.eye(size)


_FUNCTIONS: dict[str, Function] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "linspace": _linspace,
    "arange": _arange,
    "range": _range,
    "eye": _eye,
}


def parse(option: str, text: str, names: Mapping[str, Function]) -> Any:
    """The value of `text`, in which `names` may be called. A bare name is called with nothing."""
    if len(text) > MAX_EXPRESSION:
        raise UsageError(f"{option} is longer than {MAX_EXPRESSION:,} characters, the limit")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text.strip().replace("−", "-"), mode="eval")
            return _value(tree.body, {**_FUNCTIONS, **names})
    except SyntaxError as error:
        cause = error.msg
    except (RecursionError, MemoryError):
        cause = "it is nested too deeply, or too large"
    except (ArithmeticError, TypeError, ValueError) as error:
        cause = " ".join(str(error).split())
    raise UsageError(f"{option} {shown(text)}: {cause}")


def _value(node: ast.expr, names: Mapping[str, Function]) -> Any:
    match node:
        case ast.Constant(value=int() | float() | str() | None):
            return node.value
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_value(item, names) for item in items]
        case ast.Dict(keys=keys, values=items) if None not in keys:
            labels = [_value(key, names) for key in keys if key]
            if len(set(labels)) < len(labels):
                raise UsageError("a label stands twice")
            return dict(zip(labels, (_value(item, names) for item in items), strict=True))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _arithmetic(op, _value(operand, names))
        case ast.BinOp(op=ast.BitXor()):
            raise UsageError("a power is written **, not ^")
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _arithmetic(op, _value(left, names), _value(right, names))
        case ast.Name() | ast.Attribute():
            name = _name(node)
            return _CONSTANTS[name] if name in _CONSTANTS else _function(name, names)()
        case ast.Call(func=ast.Name() | ast.Attribute(), args=args, keywords=keywords):
            function = _function(_name(node.func), names)
            named = {key.arg: _value(key.value, names) for key in keywords if key.arg}
            if len(named) == len(keywords):
                return function(*(_value(arg, names) for arg in args), **named)
    raise UsageError(
        f"{shown(ast.unparse(node))} is not a number, a list or a call of a known name"
    )


def _name(node: ast.expr) -> str:
    name = ast.unparse(node)
    return next((name.removeprefix(p) for p in _PREFIXES if name.startswith(p)), name)


def _function(name: str, names: Mapping[str, Function]) -> Function:
    if name not in names:
        raise UsageError(f"{shown(name)} is not a known name{suggestion(name, names)}")
    return names[name]


def _arithmetic(op: ast.AST, *operands: Any) -> Any:
    if not all(isinstance(x, int | float) for x in operands):
        raise UsageError("arithmetic works on numbers only")
    apply = _OPERATORS[type(op)]
    try:
        # Floats overflow at once, where integers would grow for hours.
        rough = apply(*map(float, operands))
    except OverflowError:
        raise UsageError("a number is too large") from None
    if isinstance(rough, complex):
        raise UsageError("a power of a negative number is not real")
    return apply(*operands)
