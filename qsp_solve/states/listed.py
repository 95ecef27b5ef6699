"""A quantum state as a list of its nonzero terms."""

import math
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Array, Bits, Complexes, Ints, to_bits, to_indices


@dataclass(frozen=True, eq=False)
class State:
    """Distinct basis states and their amplitudes. `bits[q, i]` is qubit q of term i."""

    bits: Bits
    amplitudes: Complexes

    @classmethod
    def from_vector(cls, vector: Array, num_qubits: int | None = None) -> "State":
        indices = np.flatnonzero(vector)
        width = len(vector).bit_length() - 1 if num_qubits is None else num_qubits
        return cls(to_bits(indices, width), vector[indices].astype(complex))

    @property
    def num_qubits(self) -> int:
        return len(self.bits)

    @property
    def num_terms(self) -> int:
        return len(self.amplitudes)

    def to_vector(self) -> Complexes:
        vector = np.zeros(1 << self.num_qubits, complex)
        vector[to_indices(self.bits)] = self.amplitudes
        return vector

    def select(self, terms: Array) -> "State":
        """The terms that an index array or a mask picks, not rescaled."""
        return State(np.ascontiguousarray(self.bits[:, terms]), self.amplitudes[terms])

    def placed(self, qubits: Ints, width: int) -> "State":
        """With its qubit q on `qubits[q]`, among others in |0>."""
        bits = np.zeros((width, self.num_terms), np.uint8)
        bits[qubits] = self.bits
        return State(bits, self.amplitudes)

    def truncated(self, allowance: float = 1e-11) -> "State":
        """Drop the smallest terms, as many as together have a norm within `allowance`."""
        weights = np.abs(self.amplitudes) ** 2
        order = np.argsort(weights, kind="stable")
        dropped = np.searchsorted(np.cumsum(weights[order]), allowance**2, side="right")
        return self.select(np.sort(order[dropped:])) if dropped else self


def is_symmetric(state: State) -> bool:
    """Whether it is the same in every order of the qubits: a sum of Dicke states."""
    weights = state.bits.sum(axis=0, dtype=np.int64)
    present, first, group, counts = np.unique(weights, True, True, True)
    is_whole = counts.tolist() == [math.comb(state.num_qubits, k) for k in present.tolist()]
    return is_whole and bool(
        np.linalg.norm(state.amplitudes - state.amplitudes[first][group]) < 1e-11
    )
