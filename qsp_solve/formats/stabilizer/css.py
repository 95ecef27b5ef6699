"""The logical states of a CSS code, from its check matrices."""

from typing import Any

import numpy as np

from qsp_solve.core.arrays import Bits
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.limits import require_width
from qsp_solve.formats.objects import dense_array
from qsp_solve.formats.stabilizer.checks import require_few
from qsp_solve.states.binary import Span, as_integers, null_space, odd_overlaps
from qsp_solve.states.generators import lightest_independent, selected
from qsp_solve.states.stabilizer import Stabilizer

LOGICAL_STATES = ("zero", "plus")


def from_checks(x_checks: Any, z_checks: Any, logical: str = "zero") -> Stabilizer:
    """Logical zero is fixed by every word of Z that commutes with the X checks."""
    require_known("logical state", logical, LOGICAL_STATES)
    x, z = _matrix(x_checks, "X"), _matrix(z_checks, "Z")
    widths = {matrix.shape[1] for matrix in (x, z) if matrix.shape[1]}
    if len(widths) != 1:
        raise InputError(
            f"the X checks have {x.shape[1]} columns and the Z checks {z.shape[1]}; "
            "give each one column for each qubit"
        )
    width = widths.pop()
    x, z = (matrix.reshape(-1, width) for matrix in (x, z))
    _require_commuting(x, z)
    if logical == "zero":
        z = np.vstack([z, null_space(x)])
    else:
        x = np.vstack([x, null_space(z)])
    words = Stabilizer(
        np.vstack([x, 0 * z]), np.vstack([0 * x, z]), np.zeros(len(x) + len(z), "u1")
    )
    return selected(words, lightest_independent(words))


def _require_commuting(x: Bits, z: Bits) -> None:
    x_rows, z_rows = _independent_rows(x), _independent_rows(z)  # the others follow from these
    if len(clashes := np.argwhere(odd_overlaps(x[x_rows], z[z_rows]))):
        first, second = clashes[0]
        raise InputError(
            f"row {x_rows[first]} of the X checks and row {z_rows[second]} of the Z checks "
            "anticommute; they must share an even number of qubits"
        )


def _independent_rows(matrix: Bits) -> list[int]:
    span = Span()
    return [row for row, vector in enumerate(as_integers(matrix)) if span.add(vector)]


def _require_size(shape: tuple[int, ...]) -> None:
    if len(shape) == 2:
        require_few(shape[0])
        require_width(shape[1])


def _matrix(given: Any, letter: str) -> Bits:
    _require_size(getattr(given, "shape", ()))  # before a sparse one is filled in
    matrix = dense_array(given, f"matrix of {letter} checks")
    _require_size(matrix.shape)
    if matrix.shape == (0,):
        return np.zeros((0, 0), np.uint8)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf" or not np.isin(matrix, (0, 1)).all():
        raise InputError(
            f"the {letter} checks are no matrix of 0 and 1; give one, with a row for each check"
        )
    return matrix.astype(np.uint8)
