"""Measure each piece of work beside its comparison, and print the table of docs/speed.md.

pip install '.[benchmarks]'
python benchmarks/speed.py [NAME ...]
"""

import sys
from importlib import import_module

# A module is imported only when it is needed, or it would add to the memory that others measure.
MODULES = {
    "reading": ("reading",),
    "commands": ("against_scipy", "two_jobs", "scale", "catalogue", "start_up"),
    "checks": ("small_check", "confirmation"),
    "peers": ("lcg48", "alias", "euler", "fractional_brownian", "markov_chain"),
}


def main(names: list[str]) -> None:
    known = {name: module for module, measures in MODULES.items() for name in measures}
    if unknown := set(names) - set(known):
        sys.exit(f"unknown: {', '.join(unknown)}; choose from {', '.join(known)}")
    print("| work | beside | measured |\n" + "| --- " * 3 + "|")
    for name in names or known:
        for cells in getattr(import_module(known[name]), name)():
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
