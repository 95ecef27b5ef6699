"""Every form in which a user may give a matrix."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Array, Complexes, Ints
from qsp_solve.core.errors import InputError, quoted, require_known
from qsp_solve.core.limits import MAX_UNITARY_QUBITS
from qsp_solve.formats.arrays import saved_array
from qsp_solve.formats.entries import amplitude
from qsp_solve.formats.files import decode, naming, opens_with, parse_json, read_bytes
from qsp_solve.formats.given import BIT_ORDERS
from qsp_solve.formats.objects import dense_array, is_circuit, is_from, require_qubits
from qsp_solve.formats.precision import NORM_SLACK
from qsp_solve.formats.text.keys import are_bit_strings, counts_from
from qsp_solve.formats.text.literals import read_literal
from qsp_solve.formats.text.numerals import numbers, plain
from qsp_solve.formats.text.printouts import naming_gaps, read_printout
from qsp_solve.formats.text.sheets import Sheet
from qsp_solve.states.vectors import width_of

RequireShape = Callable[[tuple[int, ...]], None]
_LIST_IN_A_ROW = re.compile(r"[\[,]\s*\[[^\[\]]*\[")  # an entry [re, im], as only JSON has


def as_unitary(given: Any, bit_order: str) -> Complexes:
    """The nearest unitary, if the matrix is within single precision of one."""
    matrix, bit_order = read_matrix(given, bit_order, _require_square)
    left, values, right = np.linalg.svd(matrix.astype(complex))
    if (gap := np.abs(values - 1).max()) > NORM_SLACK:
        raise InputError(
            f"the matrix is {gap:.1e} away from a unitary; give more digits, or check it"
        )
    order = index_order(width_of(matrix), bit_order)
    unitary: Complexes = (left @ right if gap > 1e-14 else matrix.astype(complex))[order][:, order]
    return unitary


def read_matrix(given: Any, bit_order: str, require_shape: RequireShape) -> tuple[Array, str]:
    """Its finite entries as they are written, and the bit order in which they are."""
    require_known("bit order", bit_order, BIT_ORDERS)
    held = _read(Path(given)) if isinstance(given, os.PathLike) else given
    require_shape((matrix := _from_object(held, require_shape)).shape)
    if not np.isfinite(matrix).all():
        raise InputError("an entry is NaN or infinite; give finite numbers")
    return matrix, "big" if is_from("qutip", given, "Qobj") else bit_order


def index_order(width: int, bit_order: str) -> Ints:
    """Each index as the user's bit order writes it."""
    require_known("bit order", bit_order, BIT_ORDERS)
    order = np.arange(1 << width).reshape((2,) * width)
    return (order.T if bit_order == "big" else order).ravel()


def _require_square(shape: tuple[int, ...]) -> None:
    width = int(shape[0]).bit_length() - 1 if shape else 0
    if shape != (1 << max(width, 1),) * 2 or width > MAX_UNITARY_QUBITS:
        raise InputError(
            f"the matrix has the shape {shape}; give 2^n by 2^n, n <= {MAX_UNITARY_QUBITS}"
        )


def _from_object(given: Any, require_shape: RequireShape) -> Array:
    if is_circuit(given):
        raise InputError("this is a circuit; give its matrix, or use optimize for its state")
    if is_from("qiskit", given, "QuantumChannel"):
        raise InputError("this is a channel; give its unitary, from .to_operator()")
    require_qubits(given, "oper")
    if is_from("qiskit", given) and isinstance(getattr(given, "num_qubits", None), int):
        require_shape((1 << min(given.num_qubits, 62),) * 2)  # before its matrix is built
    if hasattr(given, "shape"):
        require_shape(tuple(given.shape))  # before a sparse one is filled in
    if is_from("pandas", given, "DataFrame"):
        for labels in (given.index, given.columns):
            _require_in_order([str(label) for label in labels])
    return dense_array(given, "matrix")


def _require_in_order(labels: list[str]) -> None:
    if not "".join(labels).replace("'", "").isdecimal():
        return
    is_sorted = are_bit_strings(labels) and labels == sorted(labels)
    if not (is_sorted or counts_from(0, labels) or counts_from(1, labels)):
        raise InputError("the labels of the rows or columns are out of order; sort them")


def _read(path: Path) -> Any:
    with naming(path):
        if (saved := saved_array(data := read_bytes(path))) is not None:
            return saved
        return matrix_in(decode(data), path.suffix.lower())


def matrix_in(text: str, suffix: str) -> Any:
    """The rows of JSON, a list in brackets, a printout or a table."""
    if (suffix == ".json" or _LIST_IN_A_ROW.search(text)) and opens_with(text, "["):
        rows = parse_json(text)
        if not all(isinstance(row, list) for row in rows):
            raise InputError("the JSON is no matrix; give a list of rows")
        return [[amplitude(entry) for entry in row] for row in rows]
    with naming_gaps(text):
        return _from_text(plain(text))


def _from_text(text: str) -> Any:
    if literal := read_literal(text):
        return literal.values * literal.factor
    printout = read_printout(text)
    for place, name in enumerate(printout.sheet.header[:-1]):  # skipped, it would shift the rest
        if name and not any(row[place] for row in printout.sheet.rows if place < len(row)):
            raise InputError(f"the column {quoted(name)} is empty; fill it in, or remove it")
    sheet = printout.sheet.without_side_columns()
    _require_in_order(sheet.header)
    return [_row(sheet, row) * printout.factor for row in range(len(sheet.rows))]


def _row(sheet: Sheet, row: int) -> Complexes:
    return numbers(sheet.rows[row], lambda _: sheet.place(row))
