"""A fermionic Gaussian state, under the Jordan-Wigner mapping with mode p on qubit p.

The sign string is on the lower qubits. Mode p has the Majorana operators 2p and 2p + 1, which are
X and Y behind that string.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from qsp_solve.core.arrays import Array, Complexes, Floats
from qsp_solve.core.limits import require_listable
from qsp_solve.states.listed import State

ANNIHILATOR = np.array([1, 1j]) / math.sqrt(2)  # of one mode, by its two Majorana operators
NOISE = 1e-13
DETERMINANTS_AT_ONCE = 1 << 22  # entries


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A Slater determinant or, with pairing, the state that some fermionic operators annihilate.

    Attributes:
        orbitals: Orthonormal columns. Without pairing there is one row for each mode, and the
            amplitude of some occupied modes is the determinant of their rows. With pairing there
            is one for each Majorana operator, each column is an annihilator, and there is no
            global phase.
        has_pairing: Whether the number of particles may vary.
    """

    orbitals: Array
    has_pairing: bool = False

    @property
    def num_qubits(self) -> int:
        """Also the number of modes."""
        return len(self.orbitals) >> self.has_pairing

    @cached_property
    def _covariance(self) -> Floats:
        return _covariance_of(self)


def covariance(state: Gaussian) -> Floats:
    """Antisymmetric and orthogonal. The entry (2p + 1, 2p) is the average of Z on qubit p."""
    return state._covariance


def _covariance_of(state: Gaussian) -> Floats:
    projector = state.orbitals @ state.orbitals.conj().T
    if not state.has_pairing:
        empty, one = np.eye(len(projector)) - projector, np.outer(ANNIHILATOR, ANNIHILATOR.conj())
        projector = np.kron(projector, one.conj()) + np.kron(empty.conj(), one)
    return np.asarray(2 * projector.imag)


def occupations(state: Gaussian) -> Floats:
    return np.asarray((1 - covariance(state).diagonal(-1)[::2]) / 2)


def paired(annihilators: Complexes) -> Gaussian:
    """The nearest Gaussian state, for columns that anticommute only nearly."""
    basis = np.linalg.qr(annihilators)[0]
    vectors = np.linalg.eigh(1j * (basis @ basis.conj().T).imag)[1]
    return Gaussian(vectors[:, len(vectors) // 2 :], has_pairing=True)


def with_pairing(state: Gaussian) -> Gaussian:
    """The same state, in the form that any has."""
    vectors = np.linalg.eigh(1j * covariance(state))[1]
    return Gaussian(vectors[:, state.num_qubits :], has_pairing=True)


def num_terms(state: Gaussian) -> int:
    """At most."""
    if state.has_pairing:
        return 1 << state.num_qubits - 1
    return math.comb(*state.orbitals.shape)


def gaussian_terms(state: Gaussian) -> State:
    require_listable(state.num_qubits, num_terms(state))
    return (_annihilated(state) if state.has_pairing else _determinants(state)).truncated(NOISE)


def _determinants(state: Gaussian) -> State:
    (width, count), total = state.orbitals.shape, num_terms(state)
    modes = np.array(list(combinations(range(width), count)), np.int64).reshape(total, count)
    bits = np.zeros((width, total), np.uint8)
    bits[modes, np.arange(total)[:, None]] = 1
    slices = np.array_split(modes, 1 + total * count**2 // DETERMINANTS_AT_ONCE)
    amplitudes = np.concatenate([np.linalg.det(state.orbitals[own]) for own in slices])
    return State(bits, amplitudes.astype(complex))


def _annihilated(state: Gaussian) -> State:
    """The product of all the annihilators takes any vector to a multiple of the state."""
    width, rng = state.num_qubits, np.random.default_rng(0)
    signs = 1.0 - 2 * (np.bitwise_count(np.arange(1 << width)) & 1)
    vector = rng.normal(size=1 << width).astype(complex)
    for column in state.orbitals.T:
        image = np.zeros_like(vector)
        for mode, (x, y) in enumerate(column.reshape(-1, 2)):
            factors = np.outer([x - 1j * y, x + 1j * y], signs[: 1 << mode])
            image += (vector.reshape(-1, 2, 1 << mode)[:, ::-1] * factors).ravel()
        vector = image / np.linalg.norm(image)
    largest = np.abs(vector).argmax()
    vector[signs != signs[largest]] = 0
    return State.from_vector(vector * np.exp(-1j * np.angle(vector[largest])))
