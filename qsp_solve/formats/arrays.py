"""Arrays as numpy saves them. Nothing is unpickled, and sizes are checked before unpacking."""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from qsp_solve.core.arrays import Array
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.limits import MAX_FILE_BYTES, MAX_QUBITS

_NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"
_BAD_HEADER = (ValueError, EOFError, SyntaxError, TypeError, OverflowError, tokenize.TokenError)
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


def saved_array(data: bytes) -> tuple[Array, str] | None:
    """The array of an .npy or .npz file, with its name there. None for any other file."""
    if not _is_archive(data):
        return (_load(data), "") if data.startswith(_NPY) else None
    with _archive(data) as archive:
        if len(names := _names(archive)) != 1:
            raise InputError(f"the .npz file holds the arrays {quoted(names)}; save one alone")
        return _unpacked(archive)[0], names[0]


def saved_arrays(data: bytes) -> dict[str, Array]:
    """The arrays of an .npz file that holds several, by name. Empty for any other file."""
    if not _is_archive(data):
        return {}
    with _archive(data) as archive:
        if len(names := _names(archive)) < 2:
            return {}
        if len(names) > MAX_QUBITS:
            raise InputError(
                f"the .npz file holds {len(names):,} arrays; give a chain of at most {MAX_QUBITS:,}"
            )
        if len(set(names)) < len(names):
            raise InputError("the .npz file holds two arrays of one name; save it again")
        return dict(zip(names, _unpacked(archive), strict=True))


def _is_archive(data: bytes) -> bool:
    return data.startswith(_ZIP) and b".npy" in data


@contextmanager
def _archive(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except InputError:
        raise
    except (*_BAD_ZIP, ValueError, OverflowError):
        raise InputError(
            "the .npz file is damaged; save the array again with numpy.savez"
        ) from None


def _names(archive: zipfile.ZipFile) -> list[str]:
    return [member.filename.removesuffix(".npy") for member in archive.infolist()]


def _unpacked(archive: zipfile.ZipFile) -> list[Array]:
    members, arrays = archive.infolist(), []
    if sum(member.file_size for member in members) > MAX_FILE_BYTES:
        raise InputError(
            f"the file unpacks to more than {MAX_FILE_BYTES >> 20} MB; give a smaller one"
        )
    for member in members:
        # Only these two methods unpack no more than is asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile
        with archive.open(member) as file:
            arrays.append(_load(file.read(member.file_size)))
    return arrays


def _load(data: bytes) -> Array:
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read(file)
            if dtype.kind in "biufc" and math.prod(shape) * dtype.itemsize <= len(data):
                return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
    except _BAD_HEADER:
        pass
    raise InputError("the .npy file is damaged or holds no numbers; save a numeric array again")
