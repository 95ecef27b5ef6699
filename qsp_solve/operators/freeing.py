"""A staircase's step with no fitting: several times the CNOTs, in milliseconds."""

import numpy as np

from qsp_solve.core.arrays import Array
from qsp_solve.core.gatelist import GateList
from qsp_solve.operators.shannon import unitary_circuit


def decomposed_step(rows: Array) -> tuple[GateList, Array]:
    """Gates that leave as much of the rows as they can where qubit 0 is |0>, and the new rows."""
    basis = np.linalg.svd(np.linalg.qr(rows, mode="r"))[2]
    unitary = np.stack(np.split(basis.conj(), 2), axis=1).reshape(basis.shape)
    return unitary_circuit(unitary.astype(complex)), rows @ unitary.T
