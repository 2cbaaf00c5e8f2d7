"""Counts, logs of arrivals and long tables: right ones pass, wrong ones fail, doubt is refused."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

DIE = ("--law", "randint(1, 7)")
ARRIVALS = ("--claim", "PoissonProcess(3, 500)")
MOTION = ("--claim", "BrownianMotion(linspace(0, 1, 11))")
LONG = ("--path-column", "path", "--time-column", "time")


def save(name="data.csv", header=True, **columns):
    pd.DataFrame(columns).to_csv(name, index=False, header=header)
    return name


def refused(outcome, words):
    status, said = outcome
    assert status == 2 and words in said, said
    return True


def case():
    return json.loads(Path("variatebench-report/run.json").read_text())["cases"][0]


@pytest.mark.parametrize("faces", [6, 20])
def test_counts(check, rng, faces):
    law, fair = ("--law", f"randint(1, {faces + 1})"), np.full(faces, 1 / faces)
    name = save(face=range(1, faces + 1), seen=rng.multinomial(6000, fair))
    assert refused(check(name, *law), "--counts 'seen'")
    assert check(name, *law, "--counts", "seen")[0] == 0
    assert "serial_correlation" not in {check["validator"] for check in case()["checks"]}
    assert refused(check(name, *law, "--counts", "seen", "--validator", "pairs"), "order")
    fair[:2] += -0.03, 0.03
    name = save(face=range(1, faces + 1), seen=rng.multinomial(6000, fair))
    assert check(name, *law, "--counts", "seen")[0] == 1
    assert refused(check(save(face=range(faces), seen=fair), *law, "--counts", "seen"), "shares")


def test_draws_that_are_named_count_are_draws(check, rng):
    assert check(save(id=range(900), count=rng.poisson(4, 900)), "--law", "poisson(4)")[0] == 0


def test_a_verdict_never_hangs_on_the_header_of_pandas(check, rng):
    pd.Series(rng.integers(1, 7, 900)).to_csv("die.csv", index=False)
    assert refused(check("die.csv", *DIE), "--header or --no-header")
    assert check("die.csv", *DIE, "--header")[0] == 0
    assert check("die.csv", *DIE, "--no-header")[0] == 1
    assert check("die.csv", "--law", "randint(1, 6)")[0] == 1


def test_true_and_false(check, rng):
    name = save(id=range(900), hit=rng.choice(["TRUE", "FALSE"], 900, p=[0.3, 0.7]))
    assert check(name, "--law", "bernoulli(0.3)")[0] == 0
    assert check(name, "--law", "bernoulli(0.7)")[0] == 1


def test_a_column_of_times_is_no_failed_sample(check, rng):
    name = save(time=np.arange(900) / 10, x=rng.normal(size=900))
    assert refused(check(name, "--law", "norm"), "--column")


def test_each_column_keeps_its_own_values_when_others_are_missing(check, rng):
    name = save(a=rng.normal(size=900), b=[*rng.normal(size=600), *[None] * 300])
    assert refused(check(name, "--law", "norm"), "--drop-missing")
    status, said = check(name, "--law", "norm", "--drop-missing")
    assert status == 0 and "Left out 0 " in said and "Left out 300 " in said
    chain = ("--claim", "MarkovChain([[0.5, 0.5], [0.5, 0.5]])", "--drop-missing")
    assert refused(check(save(state=[0, 1, "NA", 1]), *chain), "would join its parts")


def arrival_times(rng, rate=3):
    return np.sort(rng.uniform(0, 500, rng.poisson(500 * rate)))


def test_one_column_of_arrivals(check, rng):
    times = arrival_times(rng)
    assert check(save(header=False, time=times), *ARRIVALS)[0] == 0
    assert check(save(time=times[::-1], who="x"), *ARRIVALS)[0] == 0
    pd.Series(times).to_csv("indexed.csv")
    assert check("indexed.csv", *ARRIVALS)[0] == 0
    np.save("times.npy", times)
    assert check("times.npy", *ARRIVALS)[0] == 0
    assert check(save(time=arrival_times(rng, 3.6)), *ARRIVALS)[0] == 1
    assert refused(check(save(gap=np.diff(times)), *ARRIVALS), "gaps between")
    name = save(time=(times + 1.7e9).round(3))
    assert refused(check(name, *ARRIVALS), "--start")
    assert check(name, *ARRIVALS, "--start", "1.7e9")[0] == 0


@pytest.mark.parametrize("unit", ["s", "h"])
def test_timestamps_to_the_second(check, rng, unit):
    def stamps(times):
        return (pd.Timestamp("2024-03-01", tz="Europe/Paris") + pd.to_timedelta(times, unit)).floor(
            "s"
        )

    right = stamps(arrival_times(rng))
    status, said = check(save(at=right), *ARRIVALS)
    assert status == 0 and f"Times are in {unit} since the first" in said
    pd.DataFrame({"at": right, "size": rng.random(len(right))}).to_parquet("log")
    assert refused(check("log", *ARRIVALS), "--time-column")
    assert check("log", *ARRIVALS, "--time-column", "at", "--start", "2024-02-29T23:00Z")[0] == 0
    assert check(save(at=stamps(arrival_times(rng, 3.6))), *ARRIVALS)[0] == 1
    assert refused(check(save(at=right[:100]), *ARRIVALS), "--time-unit")
    assert refused(check(save(at=right.strftime("%d/%m/%Y %H:%M")), *ARRIVALS), "never guessed")


def test_realisations_without_a_row_are_counted(check, rng):
    run = np.repeat(range(1, 2001), rng.poisson(1, 2000))
    frame = pd.DataFrame({"run": run, "t": rng.random(len(run))}).sort_values("t")
    options = ("--claim", "PoissonProcess(1, 1)", "--path-column", "run")
    assert check(save(**frame), *options)[0] == 0
    assert refused(check(save(run="r" + frame.run.astype(str), t=frame.t), *options), "no row")


def long_table(rng, volatility=1):
    paths = np.c_[np.zeros(300), rng.normal(0, volatility * 0.1**0.5, (300, 10)).cumsum(1)]
    ids, times = np.repeat([f"p{i}" for i in range(300)], 11), np.tile(np.arange(11) / 10, 300)
    return pd.DataFrame({"path": ids, "time": times, "value": paths.ravel()})


def test_long_tables(check, rng):
    frame = long_table(rng)
    assert check(save(**frame), *MOTION, "--column", "value")[0] == 0
    name = save(**frame.sample(frac=1, random_state=1))
    assert refused(check(name, *MOTION, "--column", "value"), "--path-column")
    assert refused(check(name, *MOTION), "--path-column")
    assert check(name, *MOTION, *LONG)[0] == 0
    assert refused(check(name, *MOTION, *LONG, "--column", "time"), "named both")
    by_time = frame.sort_values("time")[["time", "value"]]
    assert refused(check(save(**by_time), *MOTION, "--column", "value"), "--path-column")
    assert check(save(**long_table(rng, 1.15)), *MOTION, *LONG)[0] == 1
    assert refused(check(save(**frame.assign(time=frame.time * 2)), *MOTION, *LONG), "0 to 2")
    assert refused(check(save(**frame.drop(15)), *MOTION, *LONG), "'p1' has 10 rows")
    assert check("data.csv", *MOTION, *LONG, "--drop-missing")[0] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--law norm --burn-in 5", "--burn-in goes with --chain"),
        ("--law norm --unseeded", "is for --command"),
        ("--law norm --start 0", "--start goes with"),
        ("--law norm --path-column a", "is for paths"),
        ("--law norm --flat --where a=1", "exclude each other"),
        ("--law norm --where a", "no condition"),
        ("--law norm --first-state 0", "--first-state goes with"),
        ("--claim UniformCube(2) --time-column a", "goes with --path-column"),
        ("--claim UniformCube(3) --transpose", "leave out --transpose"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(check, rng, options, message):
    np.save("data.npy", rng.random((5, 3)))
    assert refused(check("data.npy", *options.split()), message)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("x\n0.5x\n0.1\n0.2\n", ["--no-header"]),
        ("0.5\n0,25\n0.1\n", ["--decimal", "."]),
        ("x,y\n0.5,NA\n0.1,NA\n", ["--drop-missing", "--column", "y"]),
    ],
)
def test_no_message_advises_an_option_that_was_given(check, text, option):
    Path("data.csv").write_text(text)
    status, said = check("data.csv", "--law", "norm", *option)
    assert status == 2 and option[0].replace("no-", "") not in said


KS = ("--validator", "ks")


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("count,face\n1038,1\n1006,2\n1001,3\n", (), "--counts 'count'"),
        ("  1038 3\n  1006 1\n  1001 2\n", (), "--counts '1'"),
        ("face,rolls\n1,3\n2,7\n3,4\n", (), "--counts 'rolls'"),
        ("face,count,share\n1,60,0.6\n2,40,0.4\n", (), "--counts 'count'"),
        ("face,count,expected\n1,60,50\n2,40,50\n", ("--counts", "count"), "--column"),
        ("x\n   1    2    3 \n1012 1003 1020 \n", (), "last row may be counts"),
        ("count\n1038\n1006\n1001\n", (), "each value with its count"),
        ('{"1": 9, "2": 8, "3": 9, "4": 7, "5": 9, "6": 8}', (), "--counts 'value'"),
    ],
)
def test_counts_in_any_layout_are_no_failed_draws(check, text, options, advice):
    Path("data").write_text(text)
    assert refused(check("data", *DIE, *KS, *options), advice)


def test_a_histogram_is_no_failed_sample(check, rng):
    counts, edges = np.histogram(rng.normal(size=2000), np.arange(-5, 5.1, 0.5))
    options = ("--law", "norm", "--counts", "n", *KS)
    assert refused(check(save(bin=edges[:-1], n=counts), *options), "histogram")
    assert check("data.csv", *options, "--decimals", "1")[0] == 1


def test_bookkeeping_is_no_failed_sample_but_a_wrong_column_is(check, rng):
    x, law = rng.normal(size=300), ("--law", "norm", *KS)
    for column in 42, rng.permutation(300), rng.integers(1, 4, 300), np.linspace(9, 0, 300):
        assert refused(check(save(a=column, x=x), *law), "--column")
    rolls = rng.integers(1, 7, 300)
    assert refused(check(save(group=rng.integers(1, 3, 300), x=rolls), *DIE, *KS), "--column")
    assert check(save(a=rng.integers(1, 3, 300), x=rolls), *DIE, *KS)[0] == 1
    assert check(save(a=rng.normal(1, size=300), x=x), *law)[0] == 1
    assert check(save(x1=x, x2=0), *law)[0] == 1


def test_rounding_in_a_binary_table_is_asked_for(check, rng):
    pd.DataFrame({"x": rng.normal(size=1000).round(2)}).to_parquet("table")
    assert refused(check("table", "--law", "norm"), "--decimals 2")
    assert check("table", "--law", "norm", "--decimals", "2", *KS)[0] == 0


def test_true_and_false_are_labels_in_any_letter_case(check, rng):
    frame = pd.DataFrame({"hit": rng.random(500) < 0.3})
    frame.to_parquet("table")
    for name in "table", save(**frame):
        assert check(name, "--claim", "Categorical({'TRUE': 3, 'FALSE': 7})")[0] == 0
    assert check("table", "--claim", "Categorical({'True': 7, 'False': 3})")[0] == 1


@pytest.mark.parametrize("horizon", [60, 59.6])
@pytest.mark.parametrize("start", [(), ("--start", "2024-05-03 12:00:00.7")])
def test_a_window_that_cuts_its_first_and_last_tick(check, rng, start, horizon):
    times = np.sort(rng.uniform(0, horizon, rng.poisson(50 * horizon)))
    opening = pd.Timestamp("2024-05-03 12:00:00.7", tz="America/New_York")
    name = save(at=(opening + pd.to_timedelta(times, "s")).floor("s"))
    assert check(name, "--claim", f"PoissonProcess(50, {horizon})", *start)[0] == 0
    assert check(name, "--claim", f"PoissonProcess(58, {horizon})", *start, *KS)[0] == 1


def test_clocks_and_their_starts(check, rng):
    times = arrival_times(rng)
    assert check(save(t=np.r_[0, times]), *ARRIVALS, *KS)[0] == 0
    name = save(t=(times + 1.7e9).astype(int))
    assert check(name, *ARRIVALS, "--start", "1.7e9", *KS)[0] == 0
    name = save(t=pd.to_datetime(times.astype(int), unit="s"))
    assert refused(check(name, *ARRIVALS, "--decimals", "1"), "do not apply to timestamps")
    assert refused(check(name, *ARRIVALS, "--start", "1970-01-01 00:00:09"), "before --start")


def test_paths_whose_order_is_not_stated(check, rng):
    frame = long_table(rng)[:1100]
    name = save(**frame.sample(frac=1, random_state=1))
    options = ("--path-column", "path", "--column", "value", *KS)
    assert refused(check(name, *MOTION, *options), "--time-column")
    frame.sort_values("time").set_index(["path", "time"]).to_parquet("table")
    assert refused(check("table", *MOTION), "--path-column")
    frame.pivot(index="path", columns="time", values="value").reset_index(drop=True).to_csv("wide")
    assert check("wide", *MOTION, *KS)[0] == 0


def test_a_harmless_option_gets_a_remark(check, rng):
    claim = ("--claim", "MarkovChain([[0.5, 0.5], [0.5, 0.5]])")
    options = ("--decimals", "2", "--flat", "--transpose")
    status, said = check(save(state=rng.integers(0, 2, 500)), *claim, *options)
    assert status == 0 and said.count("has no effect") == 2
