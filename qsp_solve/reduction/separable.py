"""Splits a state into the factors of a tensor product."""

import numpy as np

from qsp_solve.core.arrays import Ints, group_columns
from qsp_solve.core.coupling import connected_groups
from qsp_solve.core.state import State
from qsp_solve.reduction.entanglement import pair_determinants

LINKED = 1e-11
SPLIT_ERROR = 1e-11  # the most that taking off one factor may change the state


def separable_parts(state: State) -> list[tuple[Ints, State]]:
    """Each factor with its qubits. The factors have norm one, and their phases multiply right."""
    is_constant = state.bits.min(axis=1) == state.bits.max(axis=1)
    if state.num_terms == 1:
        is_constant[0] = False  # one part has to carry the phase
    parts = [
        (qubit, State(state.bits[qubit, :1], np.ones(1, complex)))
        for qubit in np.flatnonzero(is_constant)[:, None]
    ]
    qubits = np.flatnonzero(~is_constant)
    rest = State(state.bits[qubits], state.amplitudes)
    groups = [qubits[group] for group in connected_groups(pair_determinants(rest) > LINKED)]
    for group in groups:
        inside = np.isin(qubits, group)
        if not inside.all() and (factors := _factor(rest, inside)):
            parts.append((group, factors[0]))
            qubits, rest = qubits[~inside], factors[1]
    return [*parts, (qubits, rest)]


def _factor(state: State, inside: np.ndarray) -> tuple[State, State] | None:
    """The two factors, read off the row and the column of the largest term, if they fit."""
    (left_terms, rows), (right_terms, columns) = (
        group_columns(state.bits[side]) for side in (inside, ~inside)
    )
    if len(left_terms) * len(right_terms) > max(8 * state.num_terms, 1 << 21):
        return None
    matrix = np.zeros((len(left_terms), len(right_terms)), complex)
    matrix[rows, columns] = state.amplitudes
    pivot = np.argmax(np.abs(state.amplitudes))
    left = matrix[:, columns[pivot]] / state.amplitudes[pivot]
    left /= np.linalg.norm(left)
    right = left.conj() @ matrix
    if np.linalg.norm(matrix - np.outer(left, right)) > SPLIT_ERROR:
        return None
    return (
        State(state.bits[inside][:, left_terms], left).without_dust(SPLIT_ERROR / 10),
        State(state.bits[~inside][:, right_terms], right).without_dust(SPLIT_ERROR / 10),
    )
