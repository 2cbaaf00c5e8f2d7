"""Pearson's χ² test, from coarse cells to fine ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from variatebench.validators._battery.fit.base import FitValidator, between
from variatebench.validators._battery.fit.histogram import KEPT_VALUES, histogram_plots
from variatebench.validators._battery.fit.pictures import cell_plot
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.cells import (
    MIN_EXPECTED,
    coarsen,
    detectable,
    even_edges,
    law_cells,
    merge_cells,
    pearson,
)
from variatebench.validators._statistics.evidence import (
    SYMPTOM,
    chi_square,
    conclude,
    too_wide,
    worst,
)

_SCALES = (8, 64, 512, 4096, 1 << 18)
_SHOWN_CELLS = 64
_PLAIN_TO_SEE = 0.01  # a CDF error that a histogram shows with no close-up


def cells_at(claim: Claim, histogram: Tally, target: int) -> tuple[Floats, Integers]:
    """Edges and counts of at most about `target` cells that each expect enough draws."""
    counts = histogram["counts"]
    most = max(int(counts.sum()) // (2 * MIN_EXPECTED), 2)
    if "by_value" in histogram:
        return merge_cells(*law_cells(claim, histogram), min(target, most))
    size = min(target, len(counts), 1 << (most.bit_length() - 1))
    return even_edges(size), coarsen(counts, size)


def scales(
    claim: Claim, histogram: Tally, targets: Sequence[int] = _SCALES
) -> list[tuple[Floats, Integers]]:
    """The different partitions among those of `targets`, each with at least two cells."""
    partitions = (cells_at(claim, histogram, target) for target in targets)
    return list({len(cells[1]): cells for cells in partitions if len(cells[1]) > 1}.values())


@register_validator
class ChiSquare(FitValidator[Claim]):
    """Counts against the claim in 8, 64, 512 and 4,096 cells, and in the finest that fill.

    Guarantee: asymptotic; every cell expects at least 10 draws, sparse values are merged with
    their neighbours, and the outer cells reach to the ends of the support.
    Assumes independent draws. Blind to what happens inside a cell, far tails included.
    """

    name = "chi_square"
    headline_weight = 0.6

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        tally, x = sample.histogram, sample.observation.numbers
        if tally is None or x is None or not sample.first_of_case:
            return tally
        return {**tally, "first_values": [x[:KEPT_VALUES].copy()]}

    def test(self, claim: Claim, tally: Tally, n: int, slack: float) -> Finding:
        partitions = scales(claim, tally)
        if not partitions:
            return Finding.skipped("Nearly all the mass is on one value, which leaves one cell")
        statistics = np.array([pearson(c, np.diff(edges), slack) for edges, c in partitions])
        df = np.array([len(counts) - 1 for _, counts in partitions])
        evidence = chi_square(statistics, df)

        def describe(i: int) -> str:
            edges, counts = partitions[i]
            expected = n * np.diff(edges)
            at = np.argmax((counts - expected) ** 2 / expected)
            return (
                f"χ² is {statistics[i]:,.1f} on {len(counts):,} cells; the worst has "
                f"{counts[at]:,} values {between(claim, edges[at], edges[at + 1])} where "
                f"{expected[at]:,.0f} are expected"
            )

        lead = int(np.argmin(evidence.p))
        bound = detectable(df[0], n, statistics[0]) + 2 * slack * (df[0] + 1)
        finding = conclude(
            [worst(evidence, describe)],
            f"The probabilities of {df[0] + 1} coarse cells are right to {bound:.2%} (root mean "
            f"square); up to {df[-1] + 1:,} cells were tried",
            effect=float(np.sqrt(max(statistics[lead] - df[lead], 0) / n)),
            note=f"{df[lead] + 1:,} cells",
            empty=too_wide(bound),
            precedence=SYMPTOM,  # it adds up errors of every kind, and names none
        )
        critical = float(special.chdtri(df[lead], 0.05 / len(df)))
        return replace(finding, statistic=float(statistics[lead]), critical_value=critical)

    def exhibits(self, claim: Claim, tally: Tally) -> Sequence[Exhibit]:
        return histogram_plots(claim, tally)

    def close_ups(self, claim: Claim, tally: Tally, finding: Finding) -> Sequence[Exhibit]:
        edges, counts = law_cells(claim, tally)
        is_plain = np.abs(np.cumsum(counts) / counts.sum() - edges[1:]).max() > _PLAIN_TO_SEE
        return () if is_plain and histogram_plots(claim, tally) else (_worst_cells(claim, tally),)


def _worst_cells(claim: Claim, tally: Tally) -> Plot:
    """The cells around the worst one, in the partition that fits worst."""
    n, slack = int(tally["counts"].sum()), max(tally["slack"])

    def misfit(cells: tuple[Floats, Integers]) -> float:
        df = len(cells[1]) - 1
        return float((pearson(cells[1], np.diff(cells[0]), slack) - df) / np.sqrt(df))

    edges, counts = max(scales(claim, tally), key=misfit)
    expected = n * np.diff(edges)
    at = int(np.argmax((counts - expected) ** 2 / expected))
    start = max(min(at - _SHOWN_CELLS // 2, len(counts) - _SHOWN_CELLS), 0)
    end = start + _SHOWN_CELLS
    title = "The cells' counts" if len(counts) <= _SHOWN_CELLS else "The counts near the worst cell"
    return cell_plot(claim, title, edges[start : end + 1], counts[start:end], n)
