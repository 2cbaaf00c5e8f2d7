"""The small changes that benchmarks/mutations.py plants, found by rule in a syntax tree."""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass

OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
}
COMPARISONS = {
    ast.Lt: ast.Gt,
    ast.LtE: ast.GtE,
    ast.Gt: ast.Lt,
    ast.GtE: ast.LtE,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
PAIRS = (("log", "log1p"), ("exp", "expm1"), ("minimum", "maximum"), ("floor", "ceil"))
NAMES = {**dict(PAIRS), **{b: a for a, b in PAIRS}, "cos": "sin", "sin": "cos", "sqrt": "cbrt"}
# Calls that only refuse bad input, or word the refusal.
CHECKS = ("require", "refuse", "check", "integer", "array", "one_of", "UsageError", "errstate")


@dataclass(frozen=True)
class Mutant:
    path: str
    function: ast.FunctionDef
    old: ast.AST
    new: ast.AST

    def planted_in(self, source: str) -> str:
        rows, old = source.encode().splitlines(keepends=True), self.old
        before = b"".join(rows[: old.lineno - 1]) + rows[old.lineno - 1][: old.col_offset]
        after = rows[old.end_lineno - 1][old.end_col_offset :] + b"".join(rows[old.end_lineno :])
        text = ast.unparse(self.new)
        return (
            before.decode() + (f"({text})" if isinstance(old, ast.expr) else text) + after.decode()
        )

    def __str__(self) -> str:
        return (
            f"{self.path}:{self.old.lineno}: `{ast.unparse(self.old)}` to `{ast.unparse(self.new)}`"
        )


def lines_of(*nodes: ast.AST) -> range:
    return range(nodes[0].lineno, nodes[-1].end_lineno + 1)


def mutants_of(path: str, function: ast.FunctionDef) -> Iterator[Mutant]:
    for statement in function.body:
        for node in _computing(statement):
            yield from (Mutant(path, function, node, new) for new in _changes(node))


def _computing(node: ast.AST) -> Iterator[ast.AST]:
    """`node` and all below it, but for types, messages and checks on arguments."""
    if isinstance(node, ast.Raise | ast.JoinedStr | ast.arguments):
        return
    if isinstance(node, ast.If) and _only_refuses(node.body[-1]) and not node.orelse:
        return
    if _only_refuses(node):
        return
    yield node
    for name, field in ast.iter_fields(node):
        if name not in ("annotation", "returns"):
            for child in field if isinstance(field, list) else [field]:
                if isinstance(child, ast.AST):
                    yield from _computing(child)


def _only_refuses(node: ast.AST) -> bool:
    if isinstance(node, ast.Expr):
        return _only_refuses(node.value)
    if isinstance(node, ast.Call):
        return ast.unparse(node.func).rpartition(".")[2].lstrip("_").startswith(CHECKS) and (
            not ast.unparse(node.func).startswith(("np.array", "rng."))
        )
    return isinstance(node, ast.Raise)


def _changes(node: ast.AST) -> Iterator[ast.AST]:
    def having(**fields: object) -> ast.AST:
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    if isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in OPERATORS:
        yield having(op=OPERATORS[type(node.op)]())
        yield from (node.left, node.right) if isinstance(node, ast.BinOp) else [ast.Pass()]
    elif isinstance(node, ast.UnaryOp) and not isinstance(node.operand, ast.Constant):
        yield node.operand
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in COMPARISONS:
        yield having(ops=[COMPARISONS[type(node.ops[0])](), *node.ops[1:]])
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float):
        whole = isinstance(node.value, int)
        yield ast.Constant(node.value + 1 if whole else 1.1 * node.value or 0.1)
    elif isinstance(node, ast.Attribute) and node.attr in NAMES:
        yield having(attr=NAMES[node.attr])
    elif isinstance(node, ast.Attribute) and node.attr == "T":
        yield node.value
