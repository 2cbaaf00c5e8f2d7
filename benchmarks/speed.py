"""Measure each piece of work beside its comparison, and print the table of docs/speed.md.

pip install '.[benchmarks]'
python benchmarks/speed.py [NAME ...]
"""

import sys

import checks
import commands
import peers
import reading

MEASUREMENTS = (
    commands.against_scipy,
    commands.two_jobs,
    checks.small_check,
    checks.confirmation,
    commands.scale,
    commands.catalogue,
    commands.start_up,
    peers.lcg48,
    peers.alias,
    peers.euler,
    peers.fractional_brownian,
    peers.markov_chain,
    reading.reading,
)


def main(names: list[str]) -> None:
    known = {measure.__name__: measure for measure in MEASUREMENTS}
    if unknown := set(names) - set(known):
        sys.exit(f"unknown: {', '.join(unknown)}; choose from {', '.join(known)}")
    print("| work | beside | measured |\n" + "| --- " * 3 + "|")
    for name in names or known:
        for cells in known[name]():
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
