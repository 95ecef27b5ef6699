"""A circuit as a skeleton of two-qubit gates, with a free single-qubit gate after each leg."""

from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import IDENTITY, H, X, from_entries
from qsp_solve.numeric import editing

_COS, _SIN = np.cos(np.pi / 8), 1j * np.sin(np.pi / 8)
# Controlled Z stands for the CNOT: it is symmetric, and commutes with Z rotations on both legs.
ENTANGLERS = {
    "cx": np.diag([1, 1, 1, -1 + 0j]),
    "b": np.array(
        [
            [_COS, 0, 0, _SIN],
            [0, _SIN / 1j, 1j * _COS, 0],
            [0, 1j * _COS, _SIN / 1j, 0],
            [_SIN, 0, 0, _COS],
        ]
    ),
}
NO_STAND_INS = np.array([IDENTITY, IDENTITY])


@dataclass(frozen=True, eq=False)
class Ansatz:
    """`gates` holds one opening gate for each qubit, then two for each pair."""

    num_qubits: int
    pairs: Ints
    gates: Complexes
    phase: float = 0.0
    entangler: str = "cx"

    def __len__(self) -> int:
        return len(self.pairs)

    @classmethod
    def random(
        cls, num_qubits: int, pairs: Ints, is_real: bool, entangler: str, rng: np.random.Generator
    ) -> "Ansatz":
        return cls(
            num_qubits,
            pairs,
            random_gates(num_qubits + 2 * len(pairs), is_real, rng),
            0.0,
            entangler,
        )

    @classmethod
    def from_gates(cls, source: GateList) -> "Ansatz":
        """The same circuit. A gate that is real but for its phase gives that phase up."""
        gates, pairs = source.around_controlled_z()
        matrices = np.array(gates)
        phases = np.angle((matrices**2).sum(axis=(1, 2))) / 2
        matrices *= np.exp(-1j * phases)[:, None, None]
        skeleton = np.array(pairs, np.int64).reshape(-1, 2)
        return cls(source.num_qubits, skeleton, matrices, source.phase + phases.sum())

    @property
    def is_real(self) -> bool:
        return self.entangler == "cx" and bool(np.abs(self.gates.imag).max() < 1e-13)

    @property
    def qubits(self) -> Ints:
        """The qubit of each gate."""
        return np.append(np.arange(self.num_qubits), self.pairs)

    def to_gates(self) -> GateList:
        gates = GateList(self.num_qubits, self.phase)
        gates.add(
            np.full(self.num_qubits, NO_CONTROL),
            np.arange(self.num_qubits),
            self.gates[: self.num_qubits],
        )
        (a, b), after = self.pairs.T, self.gates[self.num_qubits :].reshape(-1, 2, 2, 2)
        basis = np.broadcast_to(H if self.entangler == "cx" else IDENTITY, (len(a), 2, 2))
        none = np.full(len(a), NO_CONTROL)
        gates.add(
            np.stack([none, a, none, none], axis=1).ravel(),
            np.stack([b, b, a, b], axis=1).ravel(),
            np.stack(
                [basis, np.broadcast_to(X, basis.shape), after[:, 0], after[:, 1] @ basis], axis=1
            ).reshape(-1, 2, 2),
        )
        return gates

    def without(self, index: int, stand_ins: Complexes = NO_STAND_INS) -> "Ansatz":
        """Delete a two-qubit gate, and put a single-qubit gate on each of its legs."""
        first, gates, pairs = self.num_qubits + 2 * index, self.gates.copy(), self.pairs
        editing.absorb(gates, pairs, index, stand_ins)
        return self._with(
            np.concatenate([pairs[:index], pairs[index + 1 :]]),
            np.concatenate([gates[:first], gates[first + 2 :]]),
        )

    def with_pair(self, index: int, pair: Ints, frames: Complexes) -> "Ansatz":
        """Insert a two-qubit gate, turned on each leg into the given frame."""
        first = self.num_qubits + 2 * index
        pairs = np.concatenate([self.pairs[:index], pair[None], self.pairs[index:]])
        gates = np.concatenate([self.gates[:first], frames, self.gates[first:]])
        editing.undo(gates, pairs, index)
        return self._with(pairs, gates)

    def shaken(self, size: float, is_real: bool, rng: np.random.Generator) -> "Ansatz":
        """Every gate turned a little, to leave a saddle point."""
        gates = self.gates.copy()
        editing.turn(gates, rng.normal(0, size, (len(gates), 1 if is_real else 2)))
        return self._with(self.pairs, gates)

    def _with(self, pairs: Ints, gates: Complexes) -> "Ansatz":
        return Ansatz(self.num_qubits, pairs, gates, self.phase, self.entangler)


def random_gates(count: int, is_real: bool, rng: np.random.Generator) -> Complexes:
    """Uniform over the rotations about Y, or over all of SU(2): points on a sphere."""
    points = rng.standard_normal((count, 2 if is_real else 4))
    points /= np.sqrt(np.square(points).sum(axis=1, keepdims=True))
    top, bottom = (points if is_real else points.view(complex)).T
    return from_entries(top, -bottom.conj(), bottom, top.conj())
