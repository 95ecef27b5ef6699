"""Proves that a group of entangled qubits needs more CNOTs than a tree has edges.

In a tree, the last CNOT joins two parts that were separate until then. Its cut has Schmidt rank
at most 2. If one part is a single qubit b, and the CNOT joins it to a, then a and b span a space
{|0>|u>, |1>|v>} for some basis of a, whose projector commutes with a measurement of a.
"""

import numpy as np

from qsp_solve.bounds.cuts import CERTAIN, all_cuts, schmidt_rank
from qsp_solve.core.arrays import Ints, group_columns, to_indices
from qsp_solve.core.matrices import PAULIS
from qsp_solve.states.listed import State

MAX_QUBITS = 8
MAX_TERMS = 1024
CLEAR_GAP = 1e-3  # with a second singular value above this, the projector is known to 1e-5
NOT_COMMUTING = 1e-4
_PAULIS_ON_FIRST = [np.kron(np.eye(2), pauli) for pauli in PAULIS]


def needs_more_than_a_tree(state: State, group: Ints) -> bool:
    if not 3 <= len(group) <= MAX_QUBITS or state.num_terms > MAX_TERMS:
        return False
    if any(_may_end_with(state, a, b) for a in group for b in group if a != b):
        return False
    sides = (group[list(cut)] for cut in all_cuts(len(group)) if 2 <= len(cut) <= len(group) - 2)
    return all(schmidt_rank(state, side) > 2 for side in sides)


def _may_end_with(state: State, a: int, b: int) -> bool:
    """Whether a last CNOT between a and a fresh qubit b is not ruled out."""
    first, columns = group_columns(np.delete(state.bits, [a, b], axis=0))
    matrix = np.zeros((4, max(len(first), 4)), complex)
    matrix[to_indices(state.bits[[a, b]]), columns] = state.amplitudes
    left, values, _ = np.linalg.svd(matrix, full_matrices=False)
    if values[2] > CERTAIN or values[1] < CLEAR_GAP:
        return bool(values[2] <= CERTAIN)
    projector = left[:, :2] @ left[:, :2].conj().T
    commutators = np.array([(p @ projector - projector @ p).ravel() for p in _PAULIS_ON_FIRST])
    return bool(np.linalg.svd(commutators.view(float), compute_uv=False)[-1] < NOT_COMMUTING)
