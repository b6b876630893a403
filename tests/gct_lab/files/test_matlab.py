"""MATLAB files. The parser runs in this process, except where its own process is the point."""

import io
import struct
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from gct_lab.files.cells import Unreadable
from gct_lab.files.formats import common, matlab, matlab_child, recognise
from gct_lab.files.options import Options

AXIS = np.arange(1100.0, 1112, 2)
VALUES = np.random.default_rng(0).random((4, 6))
IDS = ["s1", "s2", "s3", "s4"]
PLAIN = {"X": VALUES, "wl": AXIS, "ids": np.array(IDS, dtype=object), "fat": [3.5, 2.0, 4.0, 1.5]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.mat"


@pytest.fixture
def quick(monkeypatch):
    def run(command, **_):
        output = io.BytesIO()
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", SimpleNamespace(buffer=output))
            matlab_child.main(*command[3:])
        return subprocess.CompletedProcess(command, 0, output.getvalue())

    monkeypatch.setattr(matlab_child, "_limit_memory", lambda unpacked: None)
    monkeypatch.setattr(subprocess, "run", run)


def read(path, content=None, part=None, **options):
    if content is not None:
        savemat(path, content)
    (found,) = recognise(path, path.read_bytes()[:4096])(path, part, Options(**options))
    return found


def assert_plain(found):
    assert_array_equal(found.values, VALUES)
    assert_array_equal(found.wavelengths, AXIS)
    assert found.ids == IDS


@pytest.mark.parametrize("values", [VALUES, VALUES.T])
def test_plain_arrays(path, quick, values):
    found = read(path, PLAIN | {"X": values})
    assert_plain(found)
    assert (found.notes, list(found.metadata)) == ([], ["fat"])
    with pytest.raises(Unreadable, match=r"which variable.*'X', 'X2'"):
        read(path, PLAIN | {"X2": values + 1})
    assert_array_equal(read(path, part="X2").values, VALUES + 1)


def test_fields_of_structs(path, quick):
    assert_plain(read(path, {"study": {"nir": PLAIN}}))
    assert_plain(read(path, {"s": PLAIN, "t": {"data": VALUES + 1}}, "s.X"))
    assert_array_equal(read(path, part="t").values, VALUES + 1)
    table = matlab.table_in(path, None, "Fat", Options())
    assert (table.ids, list(table.column("fat"))) == (IDS, PLAIN["fat"])
    assert read(path, PLAIN | {"s": {"Z": VALUES}}).notes == ["left out 's.Z'"]


def test_options(path, quick):
    assert_array_equal(read(path, {"X": VALUES.T}, orientation="columns").values, VALUES)
    assert read(path, PLAIN, id_column="none").ids is None
    assert read(path, id_column="fat").ids == ["3.5", "2", "4", "1.5"]
    with pytest.raises(Unreadable, match=r"other way round.*--orientation"):
        read(path, orientation="columns")
    with pytest.raises(Unreadable, match=r"its own wavelengths.*--orientation"):
        read(path, {"X": np.vstack([AXIS, VALUES]).T, "ids": PLAIN["ids"]})
    assert_plain(read(path, orientation="columns"))


def test_a_dataset_keeps_its_labels_and_exclusions(path, quick):
    def by_mode(rows, columns):
        cell = np.full((2, 2), "", dtype=object)
        cell[0, 0], cell[1, 0] = rows, columns
        return cell

    dataset = {
        "data": VALUES,
        "label": by_mode(np.array(IDS), np.array(list("uvwxyz"))),
        "axisscale": by_mode("", AXIS),
        "include": by_mode(np.array([1, 2, 4]), np.arange(2, 7)),
    }
    found = read(path, {"nir": dataset})
    assert_array_equal(found.values, VALUES[[0, 1, 3], 1:])
    assert_array_equal(found.wavelengths, AXIS[1:])
    assert found.ids == ["s1", "s2", "s4"]
    assert "left out 1 sample and 1 channel that" in found.notes[0]
    assert_array_equal(matlab.table_in(path, None, "v", Options()).column("v"), VALUES[:, 1])


def cell(*words):
    return np.array(words, dtype=object)


@pytest.mark.parametrize("names", [cell("oil", "water"), np.array(["oil  ", "water"])])
@pytest.mark.parametrize("transposed", [False, True])
def test_a_matrix_of_reference_values_with_names(path, quick, names, transposed):
    Y = np.arange(8.0).reshape(4, 2) ** 2
    content = PLAIN | {"conc": Y.T if transposed else Y, "names": names}
    found = read(path, content)
    assert_plain(found)
    assert found.notes == []
    for table in (found, matlab.table_in(path, None, "Water", Options())):
        assert table.ids == IDS
        assert_array_equal(table.column("water"), Y[:, 1])


def test_names_go_to_one_matrix_only_if_that_is_clear(path, quick):
    Y = np.arange(8.0).reshape(4, 2) ** 2
    content = PLAIN | {"Y": Y, "errors": Y / 10}
    assert_array_equal(read(path, content | {"Ynames": cell("a", "b")}, "X").column("a"), Y[:, 0])
    found = read(path, content | {"names": cell("a", "b")}, "X")
    assert found.notes == ["left out 'Y', 'errors', 'names'"]
    with pytest.raises(Unreadable, match=r"which variable.*'Y', 'errors'"):
        matlab.table_in(path, None, "a", Options())
    assert_array_equal(matlab.table_in(path, "Y", "a", Options()).column("a"), Y[:, 0])


@pytest.mark.parametrize(
    ("name", "style"), [("VarLabels", "{:<8g}"), ("labels2", "{:g}"), ("v", "{:.1f} nm")]
)
@pytest.mark.parametrize("kind", [str, object])
def test_wavelengths_as_text(path, quick, name, style, kind):
    labels = np.array([style.format(wavelength) for wavelength in AXIS], dtype=kind)
    found = read(path, {"X": VALUES, name: labels, "ids": PLAIN["ids"]})
    assert_plain(found)
    assert found.unit == ("nm" if "nm" in style else "")


def test_numbered_samples_are_no_wavelengths(path, quick):
    numbers = ["1001", "1002", "1003", "1004"]
    found = read(path, {"X": VALUES, "ObjLabels": cell(*numbers)})
    assert (found.ids, found.unit) == (numbers, "channel")


@pytest.mark.parametrize(("count", "channels"), [(24, 300), (60, 60), (61, 60), (200, 50)])
@pytest.mark.parametrize("kind", ["values", "sorted values", "ids", "matrix"])
def test_spectra_in_columns_beside_an_entry_for_each(path, quick, count, channels, kind):
    random = np.random.default_rng(0).random
    values = random((count, 1)) + random((count, 1)) * np.sin(np.linspace(0, 6, channels))
    beside = {
        "values": random(count),
        "sorted values": np.sort(random(count)),
        "ids": cell(*(f"s{i}" for i in range(count))),
        "matrix": random((count, 3)),
    }
    assert_array_equal(read(path, {"X": values, "Y": beside[kind]}).values, values)
    with pytest.raises(Unreadable, match=r"may be the columns.*--orientation columns"):
        read(path, {"X": values.T, "Y": beside[kind]})
    assert_array_equal(read(path, orientation="columns").values, values)


def test_the_child_has_our_path_and_survives_prints(path, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import atexit, pathlib\n"
        "pathlib.Path(__file__).with_name('ran').touch()\n"
        "print('hello', flush=True); print('still buffered'); atexit.register(print, 'bye')\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert_plain(read(path, PLAIN))
    assert (tmp_path / "ran").exists()

    (tmp_path / "numpy.py").write_text("raise ImportError('no NumPy here')")
    with pytest.raises(Unreadable, match=r"could not start.*no NumPy here"):
        read(path)


def test_version_4(path):
    savemat(path, PLAIN | {"ids": np.array(IDS)}, format="4")
    assert_plain(read(path))


def save_7_3(path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w", userblock_size=512) as file:

        def add(name, data, kind):
            file[name] = data
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
            return file[name]

        add("s/X", VALUES.T, "double")
        add("s/wl", AXIS[:, None], "double")
        cells = [
            add(f"#refs#/{name}", np.array([[ord(c)] for c in name], "u2"), "char").ref
            for name in IDS
        ]
        add("s/ids", np.array([cells], h5py.ref_dtype), "cell")
        add("when", np.ones((1, 6), "u4"), "datetime").attrs["MATLAB_object_decode"] = 3
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def test_version_7_3(path):
    save_7_3(path)
    found = read(path)
    assert_plain(found)
    assert "'when' (datetime)" in found.notes[0]


def test_strings_and_dates_are_named(path, quick):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def opaque(name, kind):
        labels = b"".join(element(1, text) for text in (name, b"MCOS", kind))
        return element(14, element(6, struct.pack("<II", 17, 0)) + labels + element(14, b""))

    savemat(path, PLAIN)
    path.write_bytes(path.read_bytes() + opaque(b"who", b"string") + opaque(b"when", b"datetime"))
    found = read(path)
    assert_plain(found)
    assert "'who' (string), 'when' (datetime)" in found.notes[0]
    assert "cellstr" in found.notes[0]


def test_a_file_that_crashes_scipy(path):
    savemat(path, {"X": VALUES})
    content = bytearray(path.read_bytes())
    content[-VALUES.nbytes - 8] = 255  # the number type of the values
    path.write_bytes(content)
    with pytest.raises(Unreadable, match="does not open as a MATLAB file"):
        read(path)


def test_the_limit_on_packed_variables(path, monkeypatch):
    monkeypatch.setattr(common, "MOST_BYTES", 10**6)
    savemat(path, {"X": np.zeros((500, 500))}, do_compression=True)
    with pytest.raises(Unreadable, match="unpacks to more than"):
        read(path)
