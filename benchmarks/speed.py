"""Measure the speed targets side by side, and print the table of docs/speed.md.

pip install '.[benchmarks]'
python benchmarks/speed.py [NAME ...]
"""

import sys

import commands
import peers
import reading

MEASUREMENTS = (
    commands.against_scipy,
    commands.two_jobs,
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
    print("| work | beside | target | measured | met |\n" + "| --- " * 5 + "|")
    for name in names or known:
        for *cells, met in known[name]():
            print("|", " | ".join([*cells, "yes" if met else "**no**"]), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
