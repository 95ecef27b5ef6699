"""Every form in which a user may give a unitary."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.limits import MAX_UNITARY_QUBITS
from qsp_solve.formats.amplitudes import amplitude, as_array
from qsp_solve.formats.arrays import is_npy, is_printed_array, load_npy, printed_array
from qsp_solve.formats.cells import split_table
from qsp_solve.formats.files import decode, naming, parse_json, read_bytes
from qsp_solve.formats.states import BIT_ORDERS, NORM_SLACK


def as_unitary(given: Any, bit_order: str) -> Complexes:
    """The nearest unitary, if the matrix is within single precision of one."""
    matrix = as_array(_read(Path(given)) if isinstance(given, os.PathLike) else given, "matrix")
    width = len(matrix).bit_length() - 1
    if matrix.shape != (1 << max(width, 1),) * 2 or width > MAX_UNITARY_QUBITS:
        raise InputError(
            f"the matrix has the shape {matrix.shape}; give 2^n by 2^n, n <= {MAX_UNITARY_QUBITS}"
        )
    if not np.isfinite(matrix).all():
        raise InputError("an entry is NaN or infinite; give finite numbers")
    left, values, right = np.linalg.svd(matrix.astype(complex))
    if (gap := np.abs(values - 1).max()) > NORM_SLACK:
        raise InputError(
            f"the matrix is {gap:.1e} away from a unitary; give more digits, or check it"
        )
    order = index_order(width, bit_order)
    unitary: Complexes = (left @ right if gap > 1e-14 else matrix.astype(complex))[order][:, order]
    return unitary


def index_order(width: int, bit_order: str) -> Ints:
    """Each index as the user's bit order writes it."""
    require_known("bit order", bit_order, BIT_ORDERS)
    order = np.arange(1 << width).reshape((2,) * width)
    return (order.T if bit_order == "big" else order).ravel()


def _read(path: Path) -> Any:
    with naming(path):
        if is_npy(data := read_bytes(path)):
            return load_npy(data)
        text = decode(data)
        if not is_printed_array(text):
            rows = []
            for number, cells in split_table(text)[1]:
                with naming(f"line {number}"):
                    rows.append([amplitude(cell) for cell in cells])
            return rows
        if path.suffix.lower() != ".json" and not re.search(r"\[\s*\[\s*\[", text):
            return printed_array(text)
        rows = parse_json(text)
        if not all(isinstance(row, list) for row in rows):
            raise InputError("the JSON is no matrix; give a list of rows")
        return [[amplitude(entry) for entry in row] for row in rows]
