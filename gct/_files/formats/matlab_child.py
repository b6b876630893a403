"""The program that parses a MATLAB file, apart from gct: one wrong byte can crash a parser.

Its arguments are the path, the version (4, 5 or 7.3) and a limit in bytes. It writes a pickle of
the variables in SciPy's form, with the name of its class in place of each opaque object.
"""

import io
import pickle
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np

TOO_LARGE, NO_LIBRARY = 3, 4  # exit codes
COMPRESSED = 15  # the type of a zlib-packed variable


def _limit_memory(unpacked: int) -> None:
    """Stop an array that declares far more than its file holds, where the system can."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        most = 5 * 10**8 + 12 * unpacked
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))


def _version_4(file: BinaryIO, limit: int) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat

    _limit_memory(file.seek(0, io.SEEK_END))
    file.seek(0)
    yield from loadmat(file).items()


def _version_5(file: BinaryIO, limit: int) -> Iterator[tuple[str, Any]]:
    """Variables are parsed one by one, since SciPy gives every opaque one the same name."""
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque

    header = file.read(128)
    layout, total, places = "<II" if header[126:] == b"IM" else ">II", 0, []
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(layout, tag)
        start, unpacked = file.tell(), size
        if kind == COMPRESSED:
            unpacked = struct.unpack(layout, zlib.decompressobj().decompress(file.read(1024), 8))[1]
        total += unpacked
        places.append((start - 8, size + 8))
        file.seek(start + size)
    if total > limit:
        sys.exit(TOO_LARGE)
    _limit_memory(total)
    for start, size in places:
        file.seek(start)
        for name, value in loadmat(io.BytesIO(header + file.read(size))).items():
            if isinstance(value, MatlabOpaque) and "s0" in (value.dtype.names or ()):
                name = value["s0"][0].decode("latin-1")
            if name and not name.startswith("_"):
                yield name, value


def _version_7_3(file: BinaryIO, limit: int) -> Iterator[tuple[str, Any]]:
    try:
        import h5py
    except ImportError:
        sys.exit(NO_LIBRARY)
    _limit_memory(limit // 4)

    def members(group: Any) -> Iterator[tuple[str, Any]]:
        for name in group:
            if name[0] != "#" and isinstance(group.get(name, getlink=True), h5py.HardLink):
                yield name, convert(group[name])

    def convert(node: Any) -> Any:
        nonlocal limit
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
        is_group = isinstance(node, h5py.Group)
        if (limit := limit - 1000 - (0 if is_group else node.nbytes)) < 0:
            sys.exit(TOO_LARGE)
        if "MATLAB_sparse" in node.attrs:
            return "sparse"
        if is_group:
            fields = dict(members(node))
            record = np.empty((1, 1), [(name, object) for name in fields])
            for name, value in fields.items():
                record[name][0, 0] = value
            return record
        if "MATLAB_object_decode" in node.attrs or node.external or node.is_virtual:
            return kind or "object"
        if "MATLAB_empty" in node.attrs:
            return np.empty((0, 0))
        array = np.atleast_2d(node[()]).T
        if kind == "char":
            return np.array(["".join(map(chr, row)) for row in array.tolist()])
        if array.dtype.kind == "O":
            cell = np.empty(array.shape, object)
            for index, reference in np.ndenumerate(array):
                cell[index] = convert(node.file[reference])
            return cell
        return "complex" if array.dtype.names else array

    with h5py.File(file, "r") as root:
        yield from members(root)


def _described(value: Any) -> Any:
    """Put the name of its class in place of whatever is no array, in a struct's fields too."""
    if isinstance(value, str):
        return value
    if not isinstance(value, np.ndarray):
        return "sparse"
    if type(value).__name__ == "MatlabFunction":
        return "function"
    if type(value).__name__ == "MatlabOpaque":
        kind = value.flat[0]["s2" if "s2" in (value.dtype.names or ()) else 1]
        return kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
    for name in (value.dtype.names or ()) if value.size == 1 else ():
        value[name][(0,) * value.ndim] = _described(value[name].flat[0])
    return value


def main(path: str, version: str, limit: str) -> None:
    parse = {"4": _version_4, "5": _version_5, "7.3": _version_7_3}[version]
    content = {}
    with open(path, "rb") as file:
        for name, value in parse(file, int(limit)):
            if name in content:
                raise ValueError("two variables have the same name")
            content[name] = _described(value)
    pickle.dump(content, sys.stdout.buffer, protocol=5)


if __name__ == "__main__":
    main(*sys.argv[1:])
