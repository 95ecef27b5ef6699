"""Dense vectors, and gates on them."""

from collections.abc import Sequence

import numpy as np

from qsp_solve.core.arrays import Array, Complexes, Ints


def width_of(vector: Complexes) -> int:
    return len(vector).bit_length() - 1


def as_matrix(vector: Complexes, qubits: Sequence[int]) -> Complexes:
    """These qubits, the first as the highest bit, spell the row. The others keep their order."""
    width = width_of(vector)
    axes = [width - 1 - qubit for qubit in qubits]
    return np.moveaxis(vector.reshape((2,) * width), axes, range(len(axes))).reshape(
        1 << len(axes), -1
    )


def with_gate(vector: Complexes, gate: Complexes, qubits: Sequence[int]) -> Complexes:
    width = width_of(vector)
    rotated = (gate @ as_matrix(vector, qubits)).reshape((2,) * width)
    return np.moveaxis(rotated, range(len(qubits)), [width - 1 - q for q in qubits]).ravel()


def in_bases(vector: Complexes, gates: Complexes) -> Complexes:
    """With `gates[q]` on each of the lowest qubits q."""
    for gate in gates:  # each turn moves the lowest qubit to the top
        vector = (gate @ vector.reshape(-1, 2).T).ravel()
    return vector.reshape(1 << len(gates), -1).T.ravel()


def unevenness(vector: Complexes) -> float:
    """The distance to the nearest flat state, whose amplitudes all have one size."""
    return float(np.linalg.norm(np.abs(vector) - len(vector) ** -0.5))


def basis_rows(indices: Ints, size: int) -> Complexes:
    return np.asarray(indices[:, None] == np.arange(size), complex)


def nearest_orthonormal(rows: Array) -> Array:
    left, _, right = np.linalg.svd(rows, full_matrices=False)
    return np.asarray(left @ right)
