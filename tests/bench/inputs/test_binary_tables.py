import io
import pickle

import numpy as np
import pytest

from variatebench._inputs.reading import read_stream
from variatebench._inputs.table import Format
from variatebench.validators._data.errors import UsageError

VALUES = np.random.default_rng(2).random(120) * 100


def read(data, **options):
    return read_stream(io.BytesIO(data), Format(**options))


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize("dtype", ["float64", "float32", "float16", ">f8", "int8", "uint64"])
def test_values_and_their_type_are_kept(dtype):
    values = VALUES.astype(dtype)
    for table in (read(npy(values)), read(values.tobytes(), dtype=dtype)):
        np.testing.assert_array_equal(table.column(0), values)
        assert table.column(0).dtype.name == values.dtype.name


@pytest.mark.parametrize("order", "CF")
def test_a_matrix_keeps_its_rows_in_either_order(order):
    matrix = np.asarray(VALUES.reshape(40, 3), order=order)
    np.testing.assert_array_equal(read(npy(matrix)).matrix(), matrix)
    np.testing.assert_array_equal(read(npy(matrix), columns=("3",)).column(0), matrix[:, 2])
    np.testing.assert_array_equal(read(npy(matrix), flat=True).column(0), VALUES)


def test_records_are_columns_with_their_own_types():
    records = np.array([(2**60 + 1, 0.5), (3, 0.25)], dtype=[("k", "i8"), ("x", "f4")])
    assert read(npy(records)).column(0).tolist() == [2**60 + 1, 3]
    assert read(npy(records), columns=("X",)).column(0).dtype == np.float32


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path):
    trap = Trap(tmp_path / "sprung")
    for data in (npy(np.array([trap])), pickle.dumps(trap)):
        with pytest.raises(UsageError, match="never loaded"):
            read(data)
    assert not trap.path.exists()


@pytest.mark.parametrize(
    ("data", "dtype", "message"),
    [
        (npy(VALUES)[:-8], None, "cut short"),
        (npy(VALUES) * 2, None, "second array"),
        (npy(VALUES)[:30], None, "damaged"),
        (npy(VALUES).replace(b"(120,), }       ", b"(120000000000,)}"), None, "the limit"),
        (npy(VALUES * 1j), None, "not real numbers"),
        (npy(VALUES[:0]), None, "no numbers"),
        (VALUES.tobytes()[:-3], "float64", "not a whole number of float64"),
        (b"0.12345\n" * 20, "float64", "it is text"),
        (VALUES.tobytes(), "float", "with its size"),
        (VALUES.tobytes(), "object", "with its size"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_binary_is_refused(data, dtype, message):
    with pytest.raises(UsageError, match=message):
        read(data, dtype=dtype)
