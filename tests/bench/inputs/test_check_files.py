"""`variatebench check FILE`, from the command line to the verdict."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

N = 5000
TIMES = np.linspace(0, 1, 11)
MOTION = "BrownianMotion(linspace(0, 1, 11))"
CHAIN = "MarkovChain([[0.9, 0.1], [0.5, 0.5]])"


def save(values, fmt="%.4f", name="data.csv"):
    np.savetxt(name, values, fmt=fmt, delimiter=",")
    return name


def paths(rng, volatility=1):
    steps = rng.normal(0, volatility * np.sqrt(0.1), (500, 10))
    return np.column_stack([np.zeros(500), steps.cumsum(axis=1)])


def chain(rng, stay):
    states = [0]
    for u in rng.random(N):
        states.append(int(u > (stay, 0.5)[states[-1]]))
    return np.array(states)


@pytest.mark.parametrize("fmt", ["%.1f", "%.3g"])
def test_rounded_text_passes_and_a_wrong_scale_still_fails(check, rng, fmt):
    name = save(rng.normal(size=N), fmt)
    status, said = check(name, "--law", "norm(0, 1)")
    assert status == 0, said
    assert "taken as rounded" in said
    assert "One-stage" in said
    assert check(name, "--law", "norm(0, 1.1)")[0] == 1
    assert check(name, "--law", "norm(0, 1)", "--digits", "17")[0] == 1


def test_coin_flips_are_not_excused_as_rounded_uniforms(check, rng):
    assert check(save(rng.integers(2, size=N), "%d"), "--law", "uniform")[0] == 1


def test_bits_and_tolerance_reach_the_claim(check, rng):
    np.save("coarse.npy", rng.integers(2**16, size=N) / 2**16)
    assert check("coarse.npy", "--law", "uniform")[0] == 1
    assert check("coarse.npy", "--law", "uniform", "--bits", "16")[0] == 0
    name = save(rng.normal(0.1, size=N))
    assert check(name, "--law", "norm")[0] == 1
    assert check(name, "--law", "norm", "--tolerance", "0.05")[0] == 0


def test_the_last_bit_of_large_integers_is_seen(check, rng):
    words = rng.integers(2**62, size=N)
    assert check(save(words, "%d"), "--law", "randint(0, 2**62)")[0] == 0
    assert check(save(words | 1, "%d"), "--law", "randint(0, 2**62)")[0] == 1
    status, said = check(save(words, "%g"), "--law", "randint(0, 2**62)")
    assert (status, "6 significant digits" in said) == (2, True)


def test_raw_words_are_a_uniform_source(check, rng):
    rng.integers(2**31, size=N, dtype="u4").tofile("words")
    assert check("words", "--dtype", "uint32", "--claim", "UniformSource(bits=31)")[0] == 0
    assert check("words", "--dtype", "uint32", "--claim", "UniformSource(bits=32)")[0] == 1


def test_columns_are_cases_under_one_budget(check, rng):
    pd.DataFrame({"good": rng.normal(size=N), "bad": rng.normal(0.2, size=N)}).to_csv("two.csv")

    def cases(*options):
        check("two.csv", "--law", "norm", "--validator", "ks", *options)
        return json.loads(Path("variatebench-report/run.json").read_text())["cases"]

    both, (alone,) = cases(), cases("--column", "GOOD")
    assert {c["name"]: c["verdict"] for c in both} == {
        "two.csv[good]": "pass",
        "two.csv[bad]": "fail",
    }
    assert both[0]["checks"][0]["threshold"] == alone["checks"][0]["threshold"] / 2


def test_paths_in_rows_in_columns_and_end_to_end(check, rng):
    good = paths(rng)
    assert check(save(good), "--claim", MOTION)[0] == 0
    assert check(save(good.ravel(), "%g"), "--claim", MOTION)[0] == 0
    assert "give --transpose" in check(save(good.T), "--claim", MOTION)[1]
    status, said = check(save(np.column_stack([TIMES, good.T])), "--claim", MOTION, "--transpose")
    assert (status, "the grid of times" in said) == (0, True)
    assert check(save(paths(rng, 1.1)), "--claim", MOTION)[0] == 1


def test_vectors(check, rng):
    name = save(rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], N))
    assert check(name, "--claim", "MultivariateNormal([0, 0], [[1, 0.5], [0.5, 1]])")[0] == 0
    assert check(name, "--claim", "MultivariateNormal([0, 0], [[1, 0.3], [0.3, 1]])")[0] == 1


def test_chains(check, rng):
    name = save(chain(rng, 0.9) + 1, "%d")
    assert "give --first-state 1" in check(name, "--claim", CHAIN)[1]
    assert check(name, "--claim", CHAIN, "--first-state", "1")[0] == 0
    assert check(save(chain(rng, 0.85), "%d"), "--claim", CHAIN)[0] == 1


def test_arrivals_with_empty_realisations(check, rng):
    lines = (" ".join(f"{t:g}" for t in np.sort(rng.random(k))) for k in rng.poisson(2, 2000))
    Path("arrivals").write_text("".join(f"{line}\n" for line in lines))
    assert check("arrivals", "--claim", "PoissonProcess(2, 1)")[0] == 0
    assert check("arrivals", "--claim", "PoissonProcess(2.3, 1)")[0] == 1


def test_too_little_data_is_inconclusive_and_nan_fails(check, rng):
    assert check(save(rng.normal(size=5)), "--law", "norm")[0] == 3
    status, said = check(save([*rng.normal(size=N), np.nan]), "--law", "norm")
    assert (status, f"line {N + 1} holds 'nan'" in said) == (1, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("absent.csv --law norm", "absent.csv cannot be read"),
        ("data.csv", "--law --claim is required"),
        ("data.csv --law norm -n 5", "a file is read whole"),
        ("data.csv --law norm --separator ab", "--separator must be one character"),
        ("data.csv --law norm --encoding klingon", "not a known text encoding"),
        ("data.csv --law norm --decimals -1", "--decimals must be"),
        ("data.csv --law norm --out data.csv", "cannot write"),
        ("data.csv --law norm", "more than the 1,000"),
        ("data.csv --claim UniformCube(3)", "needs 3 values in each draw"),
    ],
)
def test_bad_usage_gets_one_line(check, rng, options, message):
    save(rng.random((2, 1001)))
    status, said = check(*options.split())
    assert (status, said.count("\n")) == (2, 1)
    assert message in said


def test_a_spreadsheet_with_awkward_names_fails_and_replays(cli, rng):
    name, column = "-it's $5 <b>&.csv", "Größe $x^$ <i>"
    rows = "".join(f"{i};{x:.4f}\r\n" for i, x in enumerate(rng.normal(0.2, size=N), 1))
    text = f"Messung;\r\n;\r\nNr;{column}\r\n{rows}".replace(".", ",")
    (cli.folder / name).write_bytes(text.encode("cp1252"))
    done = cli("check", "--law", "norm(0, 1)", "--column", column, "--validator", "ks", "--", name)
    assert done.returncode == 1, done.stderr
    (case,) = cli.record()["cases"]
    assert case["name"] == f"{name}[{column}]"
    assert "5 <b>" not in (cli.folder / "variatebench-report/report.html").read_text("utf-8")
    assert cli(*shlex.split(case["replay"])[1:], "--no-html").returncode == 1
    assert cli.record()["cases"] == [case]


def test_standard_input(cli, rng):
    data = rng.random(N, dtype="f4").tobytes()
    arguments = ("check", "-", "--dtype", "float32", "--law", "uniform", "--no-html")
    assert cli(*arguments, input=data, text=False).returncode == 0
    assert cli.record()["settings"]["n"] == N
