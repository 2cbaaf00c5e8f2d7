"""docs/generators.md is written from the registry. Run this file as a script to rewrite it."""

from itertools import groupby
from pathlib import Path

import variatebench as vb
from variatebench.generators._registry import CATALOGUE

PAGE = Path(__file__).parents[2] / "docs" / "generators.md"
FAMILIES = {
    "uniform": "Uniform sources",
    "variates": "Variates",
    "estimators": "Estimators",
    "processes": "Processes",
    "structures": "Structures and joint laws",
    "kernels": "MCMC kernels",
}
INTRODUCTION = """\
# The catalogue of generators

The bench comes with {names} generators. `variatebench list` shows their cases, and
`variatebench run NAME` checks those of one generator. Each is also a function in
`variatebench.generators` that takes your own parameters; see [Simulating processes](processes.md)
for paths and schemes.

The claims are those of all a generator's cases, and a phrase in brackets says what a claim is
about. A known weakness is a validator that some case is expected to fail.

This page is written from the registry by `python tests/generators/test_docs_page.py`.
"""


def spelled(claim):
    if isinstance(claim, vb.Cost):
        return f"`{type(claim.claim).__name__}` (cost)"
    if isinstance(claim, vb.Mapped):
        return f"`{type(claim.claim).__name__}` ({claim.label})"
    if isinstance(claim, vb.Always):
        return f"`Always` ({claim.label})"
    if isinstance(claim, vb.Convergence):
        return f"`Convergence` ({claim.describe()})"
    if getattr(claim, "tolerance", 0):
        return f"`{type(claim).__name__}` (tolerance {claim.tolerance:g})"
    return f"`{type(claim).__name__}`"


def row(name, cases):
    claims = ", ".join(dict.fromkeys(spelled(c) for case in cases for c in case.build_claims()))
    if weak := sorted({f"`{validator}`" for case in cases for validator in case.weaknesses()}):
        claims += f". Known weakness: {', '.join(weak)}"
    cells = f"`{name}`", cases[0].method.removesuffix("."), claims
    return "| " + " | ".join(cell.replace("|", r"\|").replace("*", r"\*") for cell in cells) + " |"


def page():
    vb.generators._families()
    cases = sorted(CATALOGUE, key=lambda case: case.generator)
    names = {case.generator for case in cases}
    lines = [INTRODUCTION.format(names=len(names))]
    for family, title in FAMILIES.items():
        members = groupby((c for c in cases if c.family == family), lambda case: case.generator)
        lines += [f"## {title}", "", "| name | method | claims |", "| --- | --- | --- |"]
        lines += [*(row(name, list(group)) for name, group in members), ""]
    return "\n".join(lines)


def test_the_page_is_that_of_the_registry():
    assert PAGE.read_text(encoding="utf-8") == page(), f"out of date: run python {__file__}"


def test_the_page_lists_every_public_generator_with_its_method():
    rows = [line.split(" | ") for line in page().splitlines() if line.startswith("| `")]
    assert len(rows) == 114
    for name, method, _ in rows:
        assert name.strip("|` ") in vb.generators.__all__
        assert method


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
