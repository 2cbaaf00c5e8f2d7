"""Workbooks, Parquet, JSON, arrays, packed and printed text give the values that were saved."""

import bz2
import gzip
import io
import json
import lzma
import sys
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from variatebench._inputs.conditions import Condition
from variatebench._inputs.reading import read_stream
from variatebench._inputs.table import Format
from variatebench.validators._data.errors import UsageError

X = np.random.default_rng(1).normal(size=400).round(6)
MATRIX = X.reshape(20, 20)
FRAME = pd.DataFrame({"id": range(400), "kind": ["a", "b"] * 200, "ok": X > 0, "x": X})
CSV = FRAME.to_csv(index=False).encode()


def read(data, **options):
    return read_stream(
        io.BytesIO(data.encode() if isinstance(data, str) else data), Format(**options)
    )


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def zipped(file, **members):
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def workbook(file, **sheets):
    with pd.ExcelWriter(file) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, startrow=2)


TABLES = {
    "gzip": lambda frame: gzip.compress(frame.to_csv().encode()),
    "bzip2": lambda frame: bz2.compress(frame.to_csv().encode()),
    "xz": lambda frame: lzma.compress(frame.to_csv().encode()),
    "zip": lambda frame: saved(zipped, data=frame.to_csv()),
    "workbook": lambda frame: saved(workbook, draws=frame, empty=pd.DataFrame()),
    "Parquet": lambda frame: saved(frame.to_parquet),
    "Feather": lambda frame: saved(frame.to_feather),
    "JSON Lines": lambda frame: frame.to_json(orient="records", lines=True),
    "JSON records": lambda frame: frame.to_json(orient="records", indent=2),
    "JSON columns": lambda frame: frame.to_json(),
    "JSON split": lambda frame: frame.to_json(orient="split"),
}


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_in_any_format_has_its_columns_rows_and_gaps(kind):
    data = TABLES[kind](FRAME)
    np.testing.assert_array_equal(read(data).matrix(), X[:, None])
    assert read(data, columns=("OK",)).column(0).tolist() == list(X > 0)
    assert read(data, labels=("a", "b")).column(0).tolist() == ["a", "b"] * 200
    where = (Condition.parse("kind=b"), Condition.parse("id>=100"))
    np.testing.assert_array_equal(read(data, where=where).column(0), X[101::2])

    gap = TABLES[kind](FRAME.assign(x=FRAME.x.mask(FRAME.id == 7)))
    with pytest.raises(UsageError, match=r"column 'x'.*--drop-missing"):
        read(gap)
    np.testing.assert_array_equal(read(gap, drop_missing=True).column(0), np.delete(X, 7))


@pytest.mark.parametrize(
    "data",
    [
        saved(np.savez, x=X, seed=5),
        saved(np.savez_compressed, step=np.arange(400), x=X),
        saved(savemat, {"x": X, "seed": 5}),
        gzip.compress(saved(np.save, X)),
        json.dumps({"seed": 5, "draws": X.tolist()}),
        np.array2string(X, suppress_small=True),
        repr(X),
        "".join(json.dumps({"x": str(x)}) + "\n" for x in X),
        "note,x\n" + "".join(f'"123456 mm, 7890123 kg 45",{x}\n' for x in X),
        repr(list(X)),
        "".join(f"{x!r}\n" for x in X),
        "".join(f"[{i + 1}] {' '.join(map(str, X[i : i + 7]))}\n" for i in range(0, 400, 7)),
        pd.DataFrame({"x": X, "note": [""] * 399 + ["again"]}).to_csv(index=False),
        pd.DataFrame({"note": ['two\n"lines"\n3'] * 400, "x": X}).to_csv(index=False),
        "# Stan\nlp__,x\n# adapted\n" + "".join(f"-7.5,{x}\n# time\n" for x in X),
    ],
    ids=lambda data: type(data).__name__,
)
def test_one_sample_as_programs_save_and_print_it(data):
    np.testing.assert_array_equal(read(data).matrix(), X[:, None])


@pytest.mark.parametrize(
    "data",
    [
        saved(savemat, {"paths": MATRIX}),
        saved(pd.DataFrame({"path": list(MATRIX)}).to_parquet),
        "".join(json.dumps({"id": i, "path": row}) + "\n" for i, row in enumerate(MATRIX.tolist())),
        json.dumps(MATRIX.tolist()),
        json.dumps(MATRIX.tolist(), indent=1),
        str(MATRIX),
        repr(MATRIX.reshape(20, 2, 10)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_a_matrix_keeps_its_rows(data):
    np.testing.assert_array_equal(read(data).matrix(), MATRIX)


def test_types_and_large_integers_are_kept():
    words = [2**64 - 1, 2**53 + 1, 7]
    assert read("".join(f"{word:#x}\n" for word in words)).column(0).tolist() == words
    gappy = pd.DataFrame({"k": pd.array([*words, None], "UInt64")})
    for data in saved(gappy.to_parquet), gappy.to_csv(index=False):
        assert read(data, drop_missing=True).column(0).tolist() == words
    assert read(saved(FRAME.astype({"x": "f4"}).to_parquet)).column(0).dtype == np.float32


@pytest.mark.parametrize(
    ("data", "option"),
    [
        (saved(workbook, first=FRAME[:9], x=FRAME), "--sheet"),
        (saved(np.savez, first=MATRIX, x=X), "--array"),
        (saved(savemat, {"first": MATRIX, "x": X}), "--array"),
    ],
    ids=["workbook", "npz", "mat"],
)
def test_one_of_several_parts_must_be_chosen(data, option):
    with pytest.raises(UsageError, match=f"'first', 'x'; choose one with {option}"):
        read(data)
    np.testing.assert_array_equal(read(data, part="X").column(0), X)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (saved(FRAME.to_parquet)[:-9], {}, "cannot be read as a Parquet file"),
        (saved(np.savez, x=np.array([{}, {}])), {}, "Object arrays cannot be loaded"),
        (saved(zipped, a=CSV, b=CSV), {}, "an archive of 2 files"),
        ('{"x": 1}\n{"x": 2}\n{"x"', {}, "line 3 is not JSON"),
        (str(np.zeros(5000)), {}, r"printed with '\.\.\.'"),
        (saved(FRAME.to_parquet), {"header": False}, "--no-header does not apply"),
        (CSV, {"part": "x"}, "--sheet or --array does not apply"),
        (CSV, {"where": (Condition.parse("kind=c"),)}, "none of its 400 rows has kind=c"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_damage_and_idle_options_are_refused(data, options, message):
    with pytest.raises(UsageError, match=message):
        read(data, **options)


def test_a_missing_reader_names_the_extra(monkeypatch):
    data = saved(workbook, x=FRAME[:9])
    for module in "python_calamine", "openpyxl":
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(UsageError, match=r"variatebench\[formats\]"):
        read(data)


@pytest.mark.parametrize("spell", [repr, json.dumps, lambda labels: str(np.array(labels))])
def test_a_printed_list_of_labels(spell):
    assert read(spell(["H", "T"] * 50), labels=("H", "T")).column(0).tolist() == ["H", "T"] * 50


def test_a_condition_may_be_on_the_draws_themselves():
    for data in FRAME[["x"]].to_csv(), saved(np.savez, x=X):
        table = read(data, where=(Condition.parse("x>0"),))
        np.testing.assert_array_equal(table.column(0), X[X > 0])


def tarred(file, data):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        member = tarfile.TarInfo("x.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))


@pytest.mark.parametrize(
    "data",
    [
        FRAME.x.to_json(),
        FRAME.to_json(orient="index"),
        saved(savemat, {"result": {"x": X, "seed": 1}}),
        saved(savemat, {"x": X}, format="4"),
        saved(tarred, CSV),
    ],
    ids=["series", "index", "struct", "version 4", "tar"],
)
def test_less_usual_containers(data):
    np.testing.assert_allclose(read(data).column(0), X)


def test_a_list_of_true_and_false():
    np.testing.assert_array_equal(read(json.dumps((X > 0).tolist())).column(0), X > 0)


@pytest.mark.parametrize(
    "option", [{"header": False}, {"skip": 3}, {"encoding": "ascii"}, {"separator": ","}]
)
def test_an_option_for_text_gets_a_remark_on_binary_data(option):
    for data, dtype in (saved(np.save, X), None), (saved(np.save, X), "f4"), (X.tobytes(), "f8"):
        table = read(data, dtype=dtype, **option)
        assert "has no effect" in table.notes[0] and (table.column(0) == X).all()


def test_labels_that_are_equal_as_numbers_are_not_merged():
    data = "version,x\n1.1,0.5\n1.10,0.25\n2.0,0.75\n"
    with pytest.raises(UsageError, match="in quotes"):
        read(data, where=(Condition.parse("version=1.10"),))
    for condition, x in ("version='1.10'", 0.25), ("version=2", 0.75):
        assert read(data, where=(Condition.parse(condition),)).column(0).tolist() == [x]
