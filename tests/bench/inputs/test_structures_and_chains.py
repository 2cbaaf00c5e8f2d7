"""Labels, shuffles, joint laws and MCMC output, from files and programs, and back to files."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import variatebench as vb
from variatebench._cli.export import export
from variatebench._inputs.claims import labels_of, parse_claim
from variatebench._inputs.program import Program
from variatebench._inputs.samples import Reading
from variatebench._inputs.table import Format
from variatebench.generators._registry import Case

COIN = ("--claim", "Categorical({'H': 1, 'T': 1})")


def test_labels_and_their_counts(check, rng):
    pd.DataFrame({"flip": rng.choice(["H", "T"], 900)}).to_csv("coin.csv", index=False)
    assert check("coin.csv", *COIN)[0] == 0
    assert check("coin.csv", "--claim", "Categorical({'H': 2, 'T': 1})")[0] == 1
    Path("coin.csv").write_text(Path("coin.csv").read_text() + "edge\n")
    status, said = check("coin.csv", *COIN)
    assert status == 1 and "'edge'" in said
    Path("tally.csv").write_text("side,n\nH,510\nT,490\n")
    assert "--counts" in check("tally.csv", *COIN)[1]
    assert check("tally.csv", *COIN, "--counts", "n")[0] == 0


def shuffles(items):
    return lambda rng, n: rng.permuted(np.tile(items, (n, 1)), axis=1)


@pytest.mark.parametrize(
    ("option", "claim", "generator", "name"),
    [
        ("--claim", "Permutation(7)", shuffles(range(7)), "x.csv"),
        ("--claim", "Permutation(['a', 'b, c', 'NA'])", shuffles(["a", "b, c", "NA"]), "x.csv"),
        ("--claim", "Subset(9, 3)", lambda rng, n: shuffles(range(9))(rng, n)[:, :3], "x.tsv"),
        ("--claim", "Categorical({'a b': 1, 7: 1})", lambda r, n: r.choice(["a b", 7], n), "x.csv"),
        ("--law", "wishart(4, eye(2))", stats.wishart(4, np.eye(2)).rvs, "x.csv"),
        (
            "--law",
            "multinomial(9, [0.5, 0.3, 0.2])",
            stats.multinomial(9, [0.5, 0.3, 0.2]).rvs,
            "x",
        ),
        ("--law", "unitary_group(2)", stats.unitary_group(2).rvs, "x.npy"),
    ],
)
def test_what_sample_writes_passes_its_claim(check, option, claim, generator, name):
    stated = parse_claim(claim if option == "--claim" else f"Distribution({claim})")
    export(Case("mine", generator, stated), 1200, 1, name, raw32=False)
    status, said = check(name, option, claim)
    assert status == 0, said


def test_wrong_structures_fail_and_items_from_one_are_asked_about(check, rng):
    np.savetxt("x.csv", stats.dirichlet([1, 2, 3]).rvs(900, rng), "%.5f", ",")
    assert check("x.csv", "--law", "dirichlet([1, 2, 3])")[0] == 0
    assert check("x.csv", "--law", "dirichlet([1, 2, 4])")[0] == 1
    decks = shuffles(range(1, 6))(rng, 900)
    np.savetxt("x.csv", decks, "%d")
    assert "--first-state 1" in check("x.csv", "--claim", "Permutation(5)")[1]
    assert check("x.csv", "--claim", "Permutation(5)", "--first-state", "1")[0] == 0
    decks[:200].sort(axis=1)
    np.savetxt("x.csv", decks, "%d")
    assert check("x.csv", "--claim", "Permutation(range(1, 6))")[0] == 1


def test_a_program_prints_shuffles_of_words():
    claim = parse_claim("Permutation(['a', 'b', 'c'])")
    command = shlex.join(["sh", "-c", "echo a c b; echo c,b,a | tr , ' '", "{seed}", "{n}"])
    drawn = Program(command, Format(labels=labels_of(claim)), Reading(claim))(1, 2)
    assert drawn.values.tolist() == [["a", "c", "b"], ["c", "b", "a"]]


def test_the_chain_in_stans_csv(check, rng, monkeypatch):
    z = signal.lfilter([0.8], [1, -0.6], rng.normal(size=20_000))
    theta = np.append(np.full(500, 0.99), stats.beta(3, 9).ppf(stats.norm.cdf(z)))
    rows = [f"-7.1,0.9,{value:.6g}" for value in theta]
    lines = ["# model = m", "lp__,accept_stat__,theta", *rows[:500], "# Adaptation terminated"]
    Path("output.csv").write_text(
        "\n".join([*lines, "# 0.5", *rows[500:], "# ", "#  0.01 seconds"])
    )
    chain = ("output.csv", "--chain", "--column", "theta", "--law")
    assert check(*chain, "beta(3, 9)")[0] != 0
    assert check(*chain, "beta(3, 9)", "--burn-in", "500")[0] == 0
    assert check(*chain, "beta(3, 8)", "--burn-in", "500")[0] == 1
    assert "leaves none" in check(*chain, "beta(3, 9)", "--burn-in", "1e5")[1]

    seen, observe = [], vb.Stationary.observe

    def count(claim, values, context):
        seen.append(len(values) - claim.burn_in)
        return observe(claim, values, context)

    monkeypatch.setattr(vb.Stationary, "observe", count)
    monkeypatch.setattr("variatebench.validators._core.stream.CALL_SIZE", 8192)
    check("output.csv", "--claim", "Stationary(beta(3, 9), burn_in=500)")
    assert sum(seen) == 20_000
