"""Finds a Pauli axis of each qubit, in a stabilizer state that single-qubit gates have rotated.

The reduced state of some qubits is the sum of the stabilizers on them. If those have only one
Pauli on a qubit, the reduced state varies along one axis of that qubit's Bloch sphere alone.
"""

from collections.abc import Callable

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats
from qsp_solve.core.matrices import PAULIS
from qsp_solve.frames.moments import bases_along

MAX_CUTS = 80  # each shows a qubit's axis about two times in five
PLAIN_CUTS = 16  # after these, every other cut helps the qubits that have shown no axis
DISTINCT = 1e-3  # between eigenvalues, relative to the largest that there can be
FLAT = 1e-9


def pauli_frames(vector: Complexes, expired: Callable[[], bool]) -> Complexes | None:
    """For each qubit a gate that takes one of its axes to Z. None at the first sign of failure."""
    width, rng = len(vector).bit_length() - 1, np.random.default_rng(0)
    axes, size = np.zeros((width, 3)), width // 2
    tensor = vector.reshape((2,) * width).T
    for cut in range(MAX_CUTS):
        qubits = rng.permutation(width)
        matrix = tensor.transpose(qubits).reshape(1 << size, -1)
        if expired() or not _is_flat(matrix, rng):
            return None
        # In a code that is linear over GF(4), a qubit has all three Paulis or none. Measuring
        # another qubit along a random axis gives the Paulis different weights.
        if cut >= PLAIN_CUTS and cut % 2:
            matrix = matrix.reshape(len(matrix), -1, 2) @ (rng.normal(size=(2, 2)) @ [1, 1j])
            qubits = qubits[:-1]
        for side, rows in ((qubits[:size], matrix), (qubits[size:], matrix.T)):
            if len(places := np.flatnonzero(~axes[side].any(axis=1))):
                reduced = rows @ rows.conj().T
                axes[side[places]] = [_axis_in(reduced, place) for place in places.tolist()]
        if axes.any(axis=1).all():
            return bases_along(axes)
    return None


def _is_flat(matrix: Complexes, rng: np.random.Generator) -> bool:
    """Whether all its nonzero singular values are equal, as tried on one random vector."""
    once = matrix @ rng.normal(size=matrix.shape[1])
    twice = matrix @ (once.conj() @ matrix).conj()
    gap = twice - once * np.vdot(once, twice) / np.vdot(once, once)
    return bool(np.linalg.norm(gap) <= FLAT * np.linalg.norm(twice))


def _axis_in(reduced: Complexes, place: int) -> Floats:
    """The axis of one qubit along which a reduced state varies most, or zero if none stands out."""
    before, after = 1 << place, len(reduced) >> place + 1
    blocks = reduced.reshape(before, 2, after, before, 2, after).transpose(4, 1, 0, 2, 3, 5)
    parts = PAULIS.reshape(3, 4) @ blocks.reshape(4, -1)
    bloch = np.einsum("pii->p", parts.reshape(3, before * after, -1)).real / np.trace(reduced).real
    if np.linalg.norm(bloch) > DISTINCT:  # as when it shares a stabilizer with the measured qubit
        return np.asarray(bloch)
    values, vectors = np.linalg.eigh((parts @ parts.conj().T).real)
    stands_out = values[2] - values[1] > DISTINCT * np.vdot(reduced, reduced).real
    return np.asarray(vectors[:, 2] * stands_out)
