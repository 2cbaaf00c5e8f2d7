"""A file as people really save it gives the numbers of a clean one, or a message with the line."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from variatebench._inputs import limits, reading
from variatebench._inputs.reading import read_file, read_stream
from variatebench._inputs.table import Format
from variatebench.validators._data.errors import UsageError

RNG = np.random.default_rng(1)
X = RNG.normal(size=400).round(4)
Y = RNG.normal(0, 3000, size=400).round(2)
COUNTS = RNG.poisson(4, size=400)


def read(data, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_stream(io.BytesIO(data), Format(**options))


def rows(template, head=""):
    cells = zip(X.tolist(), Y.tolist(), COUNTS.tolist(), strict=True)
    lines = (template.format(i=i, x=x, y=y, k=k) for i, (x, y, k) in enumerate(cells, 1))
    return head + "".join(line + "\n" for line in lines)


def with_line(text, number, line):
    lines = text.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


def german(text):
    return text.translate(str.maketrans(".,", ",."))


ONE = rows("{x:.4f}", "value\n")
TWO = rows("{x:.4f},{y:.2f}", "x,y\n")
FRAME = pd.DataFrame({"x": X, "y": Y})

ONE_COLUMN = {
    "bare": rows("{x}"),
    "header with spaces": rows("{x}", "my value (mm)\n"),
    "header with a law": rows("{x}", "gamma(2.5)\n"),
    "title and header": rows("{x}", "Run of 3 May, 2024\n\nvalue\n"),
    "decimal comma": german(ONE),
    "decimal comma, no header": german(rows("{x}")),
    "decimal comma in quotes": german(rows('"{x}"')),
    "Fortran": rows("  {x:.6E}").replace("E", "D"),
    "Fortran in lower case": rows("{x:.6e}").replace("e", "d"),
    "typographic minus": ONE.replace("-", "−"),
    "hexadecimal": "\n".join(x.hex() for x in X.tolist()),
    "code fence": f"```csv\n{ONE}```\n",
    "comments": with_line(ONE, 1, "# seed 5\n# value") + "# done\n",
    "trailing separator": rows("{x},"),
    "one line": " ".join(map(str, X.tolist())),
    "printed list": str(X.tolist()),
    "indented JSON": "[\n" + ",\n".join(f"  {x}" for x in X.tolist()) + "\n]\n",
    "pandas series": pd.Series(X).to_csv(),
    "pandas series, no index": pd.Series(X).to_csv(index=False),
    "pandas, shuffled index": pd.Series(X, RNG.permutation(400), name="x").to_csv(),
    "R write.csv": rows('"{i}",{x}', '"","x"\n'),
    "R write.csv2": german(rows('"{i}";{x}', '"";"x"\n')),
    "R write.table": rows('"{i}" {x}', '"x"\n'),
    "labels": rows('2024-05-03 12:00,"Smith, J.",{x}', "when,who,x\n"),
}
TWO_COLUMNS = {
    "byte-order mark": TWO.encode("utf-8-sig"),
    "UTF-16": TWO.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": TWO.encode("utf-16-le"),
    "UTF-16, big-endian": TWO.encode("utf-16-be"),
    "UTF-32": TWO.encode("utf-32"),
    "code page": ("Größe in µm\n" + TWO).encode("cp1252"),
    "Windows line ends": TWO.replace("\n", "\r\n") + "\x1a",
    "doubled line ends": TWO.replace("\n", "\r\r\n"),
    "Mac line ends": TWO.replace("\n", "\r"),
    "semicolons": TWO.replace(",", ";"),
    "decimal commas": german(TWO.replace(",", ";")),
    "decimal commas and tabs": german(TWO.replace(",", "\t")),
    "thousands points": german(rows("{x};{y:,.2f}", "x;y\n")),
    "thousands commas": rows('{x},"{y:,.2f}"', "x,y\n"),
    "thousands spaces": rows("{x};{y:,.2f}", "x;y\n").replace(",", "\xa0").replace(".", ","),
    "aligned": rows("{x:10.4f}{y:12.2f}", "         x           y\n"),
    "bars": rows("{x} | {y}", "x | y\n"),
    "comma and tab": rows("{x},\t{y}", "x,\ty\n"),
    "all quoted": rows('"{x}", "{y}"', '"x", "y"\n'),
    "Excel's hint": "sep=;\n" + TWO.replace(",", ";"),
    "title": "My samples,\n,\n" + TWO + ",\n,\n",
    "metadata": "seed,42\ndate,2024-05-03\n\n" + TWO,
    "units": with_line(TWO, 1, "x,y\n(mm),(kg)"),
    "blank rows": TWO.replace("\n", "\n \n", 5),
    "savetxt": rows("{x:.18e} {y:.18e}", "# x y\n"),
    "pandas": FRAME.to_csv(),
    "pandas, saved twice": FRAME.reset_index(names="Unnamed: 0").to_csv(),
    "R write.table": rows('"{i}" {x} {y}', '"x" "y"\n'),
    "R write.table, unquoted": rows("{i}\t{x}\t{y}", "x\ty\n"),
}


@pytest.mark.parametrize("form", ONE_COLUMN)
def test_one_column_as_people_save_it(form):
    np.testing.assert_array_equal(read(ONE_COLUMN[form]).matrix(), X[:, None])


@pytest.mark.parametrize("form", TWO_COLUMNS)
def test_two_columns_as_people_save_them(form):
    table = read(TWO_COLUMNS[form])
    assert list(table.names) == ["x", "y"]
    np.testing.assert_array_equal(table.matrix(), np.column_stack([X, Y]))
    np.testing.assert_array_equal(read(TWO_COLUMNS[form], columns=(" Y",)).column(0), Y)


@pytest.mark.parametrize("form", ["UTF-16", "Windows line ends", "thousands spaces", "pandas"])
def test_chunks_may_end_anywhere(form, monkeypatch):
    monkeypatch.setattr(reading, "_CHUNK", 37)
    np.testing.assert_array_equal(read(TWO_COLUMNS[form]).matrix(), np.column_stack([X, Y]))


def test_a_late_fault_is_named_by_its_line(monkeypatch):
    monkeypatch.setattr(reading, "_CHUNK", 100)
    with pytest.raises(UsageError, match="line 391, column 'y': 'oops' is not a number"):
        read(with_line(TWO.replace("\n", "\n\n", 3), 391, "0.5,oops"))


@pytest.mark.parametrize(
    ("name", "page"), [("Größe", "cp1252"), ("Значение", "cp1251"), ("測定値", "cp932")]
)
def test_a_column_is_found_in_its_code_page(name, page):
    data = with_line(TWO, 1, f"x,{name}").encode(page)
    np.testing.assert_array_equal(read(data, columns=(name.upper(),)).column(0), Y)
    assert read(data, encoding=page).names[1] == name


def test_the_numbered_header_of_pandas_is_not_a_row():
    paths = RNG.normal(size=(30, 3))
    for index in (True, False):
        table = read(pd.DataFrame(paths).to_csv(index=index))
        np.testing.assert_array_equal(table.matrix(), paths)


def test_a_first_value_of_zero_is_a_row_among_counts():
    assert read(rows("{k}", "0\n")).column(0).tolist() == [0, *COUNTS]
    assert read(rows("{k}", "0\n"), header=True).column(0).tolist() == list(COUNTS)
    assert read(rows("{x}", "0\n"), header=False).column(0).tolist() == [0, *X]


def test_whatever_is_left_out_is_noted():
    text = with_line(rows("{i},a,{x}", "Title\nid,kind,x\n"), 9, "\n7,a,0.5")
    notes = " ".join(read(text).notes)
    for fact in ("line 3", "'Title'", "'id' (row numbers)", "'kind' (text)", "Skipped 1 blank"):
        assert fact in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_line(ONE, 2, "n/a"), "line 2: 'n/a' is a missing value"),
        (with_line(ONE, 2, "#DIV/0!"), "line 2: '#DIV/0!'"),
        (with_line(ONE, 2, "0.5x"), "line 2: '0.5x' is not a number"),
        (with_line(ONE, 2, "about 0.5"), "line 2: 'about 0.5'"),
        (with_line(ONE, 3, "oops"), "line 3: 'oops' is not a number"),
        (with_line(ONE, 9, '""'), "line 9: the cell is empty"),
        (with_line(ONE, 9, "1_0"), "line 9: '1_0' is not a number"),
        (with_line(ONE, 9, "10²"), "line 9: '10²' is not a number"),
        (with_line(ONE, 350, "0,5"), "line 350: '0,5' does not fit the decimal mark"),
        (with_line(german(ONE), 350, "1.234"), "line 350: '1.234' does not fit the decimal mark"),
        (with_line(TWO, 2, "0.5,"), "line 2, column 'y': the cell is empty"),
        (with_line(TWO, 2, "0.5"), "line 2: '0.5' has 1 cell"),
        (with_line(TWO, 350, "0,5,3"), "line 350: '0,5,3' has 3 cell"),
        (with_line(TWO, 350, "x,y"), "line 350, column 'x': 'x' is not a number"),
        (rows("{i},{x}", "id,x\n") + "Mean,0.01\n", "line 402: 'Mean,0.01' sums up"),
        (rows("{k}") + f"{COUNTS.sum()}\n", "line 401: .* sums up"),
        (rows("{i},{x:.4f}", "id,x\n").replace(".", ","), "line 1: 'id,x' has 2 cells"),
        (rows("{k},5", "Weight, kg\n"), "line 2: .* one number or two columns"),
        (rows("{k},{k}"), "line 1: .* one number or two columns"),
        (rows('"1{k},250"'), "line 1: .* decimal mark or a thousands separator"),
        ("1.250\n987\n" * 20, "line 1: .* decimal mark or a thousands separator"),
        ("1 2 3\n" * 20 + "4 5\n", "line 21: .* give --flat"),
        ("", "it is empty"),
        ("x,y\n", "no numbers"),
        (X.tobytes(), "give the type, such as --dtype"),
        (b"PK\x03\x04", "xlsx"),
        (b"\x80\x04\x95", "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_doubt_and_damage_are_refused_with_their_place(text, message):
    with pytest.raises(UsageError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "first_row"),
    [
        ("12,5\n3,7\n", {"decimal": ","}, [12.5]),
        ("12,5\n3,7\n", {"separator": ","}, [12, 5]),
        ("a,b\n12,5\n3,7\n", {}, [12, 5]),
        ('"1,250"\n"2,500"\n', {"decimal": "."}, [1250]),
        ('"1,250"\n"2,500"\n', {"decimal": ","}, [1.25]),
        ("1.250\n987\n", {"decimal": ","}, [1250]),
        ("1 2 3\n4 5\n", {"flat": True}, [1]),
        ("42\n0.5\n0.7\n", {"skip": 1}, [0.5]),
        ("x\n-\n0.5\n0.7\n", {"header": True, "columns": ("x",)}, [0.5]),
        ("1:2\n3:4\n", {"separator": ":", "columns": ("2",)}, [2]),
    ],
)
def test_options_settle_every_doubt(text, options, first_row):
    assert read(text, **options).matrix()[0].tolist() == first_row


def test_an_unknown_column_is_answered_with_the_known_ones():
    with pytest.raises(UsageError, match=r"named 'value'.*did you mean 'value'"):
        read(ONE, columns=("valeu",))


def test_a_word_below_the_chosen_name_is_a_damaged_cell():
    with pytest.raises(UsageError, match="line 2: 'oops' is not a number"):
        read(with_line(ONE, 2, "oops"), columns=("value",))


def test_one_row_below_a_header_keeps_its_columns():
    assert read("a;b\n1,5;2,5\n").matrix().tolist() == [[1.5, 2.5]]


@pytest.mark.parametrize("separator", [", ", " ", "\t", ";"])
def test_one_long_line_is_one_sample(separator):
    values = np.tile(X * 1e-7, 5)
    np.testing.assert_array_equal(read(separator.join(map(str, values))).column(0), values)


def test_damage_in_another_column_does_no_harm():
    table = read(with_line(TWO, 9, f"{X[7]},n/a"), columns=("x",))
    np.testing.assert_array_equal(table.column(0), X)


@pytest.mark.parametrize("cell", ["nan", "-nan(ind)", "1.#INF", "-Infinity"])
def test_a_value_that_is_not_finite_is_kept_and_located(cell):
    table = read(with_line(ONE, 300, cell))
    assert np.flatnonzero(~np.isfinite(table.column(0))).tolist() == [298]
    assert "line 300" in table.notes[-1]


@pytest.mark.parametrize("largest", [2**53 + 1, -(2**63) + 1, 2**64 - 1])
def test_large_integers_stay_exact(largest, monkeypatch):
    monkeypatch.setattr(reading, "_CHUNK", 200)
    table = read(rows("{k},{x}", "k,x\n") + f"1e+05,0.5\n{largest},0.5\n7.0,0.5\n")
    assert table.column(0).tolist() == [*COUNTS, 100_000, largest, 7]
    assert table.column(0).dtype.kind in "iu"


def test_fortran_exponents_without_a_letter():
    assert read("0.25-100\n1.0D-3\n").column(0).tolist() == [0.25e-100, 1e-3]


def test_ragged_lines_keep_their_lengths():
    table = read("\n0.5 0.7\n\n0.1\n\n", ragged=True)
    assert list(table.lengths) == [0, 2, 0, 1, 0]
    assert table.column(0).tolist() == [0.5, 0.7, 0.1]


def test_files_are_named_in_messages_and_may_be_packed(tmp_path):
    path = tmp_path / "draws.csv.gz"
    path.write_bytes(gzip.compress(ONE.encode()))
    np.testing.assert_array_equal(read_file(str(path), Format()).column(0), X)
    path.write_bytes(path.read_bytes()[:-20])
    for unreadable in (path, tmp_path, tmp_path / "absent"):
        with pytest.raises(UsageError, match=f"{unreadable.name} cannot be read"):
            read_file(str(unreadable), Format())


@pytest.mark.parametrize(
    ("limit", "text"), [("MAX_VALUES", ONE), ("MAX_BYTES", ONE), ("MAX_LINE", "1 " * 400)]
)
def test_limits_are_refused(limit, text, monkeypatch):
    monkeypatch.setattr(limits, limit, 300)
    with pytest.raises(UsageError, match=r"than 300 \w+, the limit"):
        read(text)


def test_an_oversized_file_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "_CHUNK", 10)
    monkeypatch.setattr(limits, "MAX_BYTES", 300)
    (tmp_path / "large").write_bytes(bytes(301))
    with pytest.raises(UsageError, match="longer than 300 bytes"):
        read_file(str(tmp_path / "large"), Format())


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.sampled_from([*'01,,;.-e \t\n\n\n"#[]x\xa0\0', "12", "0.5", "nan"])).map("".join),
    st.sampled_from([{}, {"flat": True}, {"header": True}, {"header": False}, {"columns": ("1",)}]),
)
def test_any_text_gives_a_table_or_a_one_line_message(text, options):
    try:
        assert read(text, **options).matrix().size
    except UsageError as error:
        assert "\n" not in str(error)
