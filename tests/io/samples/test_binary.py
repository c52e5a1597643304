import io
import pickle
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from lapspec_exact.io.samples import read_samples
from lapspec_exact.support.errors import InputError, LimitError
from lapspec_exact.support.limits import Limits

T = np.arange(8) * 0.1
Y = np.exp(-T) + np.exp(-3 * T) / 2
TAU = Fraction(1, 10)


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return written(book.save)


SERIES = {
    "vector": (lambda: written(np.save, Y), None),
    "row": (lambda: written(np.save, Y[None, :]), None),
    "big-endian": (lambda: written(np.save, Y.astype(">f8")), None),
    "complex": (lambda: written(np.save, Y + 0j), None),
    "columns": (lambda: written(np.save, np.c_[T, Y]), TAU),
    "rows": (lambda: written(np.save, np.array([Y, T])), TAU),
    "fields": (lambda: written(np.save, np.rec.fromarrays([T, Y], names="t,y")), TAU),
    "npz": (lambda: written(np.savez_compressed, t=T, y=Y, gain=2), TAU),
    "savetxt": (lambda: written(np.savetxt, np.c_[T, Y], header="t y"), TAU),
    "mat": (lambda: written(savemat, {"y": Y, "gain": 0.1, "note": "run"}), None),
    "mat matrix": (lambda: written(savemat, {"data": np.c_[T, Y]}, do_compression=True), TAU),
    "mat 4": (lambda: written(savemat, {"t": T, "y": Y}, format="4"), TAU),
}


@pytest.mark.parametrize("kind", SERIES)
def test_arrays_keep_every_bit(save, kind):
    content, spacing = SERIES[kind]
    file = read_samples(save(content(), "data.mat"))
    assert ([float(value) for value in file.values], file.spacing) == (list(Y), spacing)


def test_a_number_keeps_its_type_since_that_tells_its_precision(save):
    def first(content):
        return read_samples(save(content)).values[0]

    assert type(first(written(np.save, Y.astype("f4")))) is np.float32
    assert type(first(written(savemat, {"y": Y.astype("f4")}))) is np.float32
    assert first(written(np.save, np.array([2**62 + 1, 3]))) == 2**62 + 1


def test_one_of_several_arrays_is_chosen_by_name(save, refusal):
    path = save(written(savemat, {"t": T, "u": Y**2, "v": Y, "x0": [1.0, 2.0, 5.0]}))
    assert "column=…" in refusal(read_samples, path)
    file = read_samples(path, column="v")
    assert (file.values, file.spacing) == (tuple(Y), TAU)


def test_a_matrix_of_outputs_beside_a_vector_of_times(save, refusal):
    for outputs in (np.c_[Y**2, Y], np.array([Y**2, Y])):
        path = save(written(savemat, {"t": T, "x": outputs}))
        assert "column=…" in refusal(read_samples, path)
        file = read_samples(path, column=2)
        assert (file.values, file.spacing) == (tuple(Y), TAU)


def test_a_workbook_with_a_title_a_margin_and_a_sheet_of_notes(save):
    rows = [["Decay"], [], [None, "t", "y"], *([None, k / 10, 2.0**-k] for k in range(6))]
    file = read_samples(save(workbook([["Notes"]], rows)))
    assert (file.values, file.spacing) == (tuple(2.0**-k for k in range(6)), TAU)


REFUSED = {
    "pickle": lambda: pickle.dumps([1.0, 2.0]),
    "pickled objects": lambda: written(np.save, np.array([Fraction(1, 3)])),
    "cut short": lambda: written(np.save, Y)[:-8],
    "is complex": lambda: written(np.save, Y + 1j),
    "entry 2 has 'nan'": lambda: written(np.save, [1, np.nan, 2]),
    "(2, 2, 2)": lambda: written(np.save, Y.reshape(2, 2, 2)),
    "is a struct": lambda: written(savemat, {"s": {"y": Y}}),
    "'-v7'": lambda: b"MATLAB 7.3 MAT-file" + bytes(200),
    "not a valid .mat": lambda: written(savemat, {"y": Y})[:-9],
    "not a valid .xlsx": lambda: workbook([[1], [2]])[:-40],
    "several sheets": lambda: workbook([[1], [2]], [[3], [4]]),
    "row 2 holds no sample": lambda: workbook([[1], [], [2]]),
    "row 3 has '#VALUE!'": lambda: workbook([[1], [2], ["=A1+A2"]]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(save, refusal, cause):
    assert cause in refusal(read_samples, save(REFUSED[cause]()))


def test_a_size_is_checked_before_anything_is_unpacked(save):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    with pytest.raises(LimitError, match="length of an array"):
        read_samples(save(written(np.lib.format.write_array_header_1_0, header)))
    with Limits(samples=100), pytest.raises(LimitError, match="length of an array"):
        read_samples(save(written(np.savez_compressed, y=np.zeros(10**6))))
    with Limits(samples=100), pytest.raises(LimitError, match="unpacked size"):
        read_samples(save(workbook([[f"{k:030000}"] for k in range(50)])))


def test_an_entity_bomb_in_a_workbook(save, entity_bomb):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook([[1], [2]]))) as old,
        zipfile.ZipFile(file, "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name).decode()
            if name.endswith("sheet2.xml"):
                content = entity_bomb + content.replace("<v>2</v>", "<v>&e9;</v>")
            new.writestr(name, content)
    with pytest.raises(InputError, match="XML entities are refused"):
        read_samples(save(file.getvalue()))
