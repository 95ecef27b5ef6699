"""A circuit under construction, with single-qubit gates as matrices."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.circuit import NAMED_GATES, NO_CONTROL, Circuit
from qsp_solve.core.cost import Cost
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.core.matrices import IDENTITY, ROUNDING, H, X, dagger, euler_angles, u3
from qsp_solve.core.multiplexor import Multiplexor

GateArrays = tuple[Ints, Ints, Complexes]  # controls, targets, and matrices (X for a CNOT)


class GateList:
    """Collects gates in order. They are stored in chunks, so that a million gates stay cheap."""

    def __init__(self, num_qubits: int, phase: float = 0.0) -> None:
        self.num_qubits = num_qubits
        self.phase = phase
        self.cnots = 0
        self._chunks: list[GateArrays] = [
            (np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 2, 2), complex))
        ]

    @classmethod
    def of(cls, num_qubits: int, arrays: GateArrays, phase: float = 0.0) -> "GateList":
        gates = cls(num_qubits, phase)
        gates.add(*arrays)
        return gates

    @classmethod
    def from_circuit(cls, circuit: Circuit) -> "GateList":
        controls, matrices = circuit._controls, u3(circuit._angles)
        matrices[controls != NO_CONTROL] = X
        arrays = controls, circuit._targets, matrices
        return cls.of(circuit.num_qubits, arrays, circuit.global_phase)

    def add(self, controls: Ints, targets: Ints, matrices: Complexes) -> None:
        self._chunks.append((controls, targets, matrices))
        self.cnots += int(np.count_nonzero(controls != NO_CONTROL))

    def gate(self, qubit: int, matrix: Complexes) -> None:
        self.add(np.array([NO_CONTROL]), np.array([qubit]), matrix[None])

    def cx(self, control: ArrayLike, target: ArrayLike) -> None:
        """One CNOT, or several if either argument is a list."""
        controls, targets = np.broadcast_arrays(np.array(control, np.int64, ndmin=1), target)
        self.add(controls, targets.astype(np.int64), np.broadcast_to(X, (len(controls), 2, 2)))

    def append(self, multiplexor: Multiplexor) -> None:
        controls = np.full(2 * multiplexor.cnots + 1, NO_CONTROL)
        matrices = np.empty((len(controls), 2, 2), complex)
        controls[1::2], matrices[1::2], matrices[::2] = multiplexor.controls, X, multiplexor.gates
        self.add(controls, np.full(len(controls), multiplexor.target), matrices)

    def extend(self, other: "GateList", qubits: Sequence[int] | Ints | None = None) -> None:
        """Append other gates, with their qubit q placed on `qubits[q]`."""
        controls, targets, matrices = other.arrays()
        if qubits is not None:
            place = np.array([*qubits, NO_CONTROL])  # index -1 keeps NO_CONTROL as it is
            controls, targets = place[controls], place[targets]
        self.add(controls, targets, matrices)
        self.phase += other.phase

    def followed_by(self, gates: Complexes) -> "GateList":
        """A copy, with `gates[q]` on each qubit q at its end."""
        copy = GateList.of(self.num_qubits, self.arrays(), self.phase)
        copy.add(np.full(len(gates), NO_CONTROL), np.arange(len(gates)), gates)
        return copy

    def inverse(self) -> "GateList":
        controls, targets, matrices = self.arrays()
        arrays = controls[::-1], targets[::-1], dagger(matrices[::-1])
        return GateList.of(self.num_qubits, arrays, -self.phase)

    def on(self, qubits: Sequence[int] | Ints, num_qubits: int) -> "GateList":
        """The same gates in a circuit of this width, with qubit q on `qubits[q]`."""
        moved = GateList(num_qubits)
        moved.extend(self, qubits)
        return moved

    def pairs(self) -> Ints:
        """The control and the target of each CNOT."""
        controls, targets, _ = self.arrays()
        return np.stack([controls, targets], axis=1).compress(controls != NO_CONTROL, axis=0)

    def pair_counts(self) -> Ints:
        """The CNOTs between each two qubits, whichever is the control."""
        counts = np.zeros((self.num_qubits,) * 2, np.int64)
        np.add.at(counts, tuple(self.pairs().T), 1)
        return counts + counts.T

    def cost(self) -> Cost:
        controls, targets = self.pairs().T
        return Cost.of(controls, targets, self.num_qubits)

    def arrays(self) -> GateArrays:
        controls, targets, matrices = map(np.concatenate, zip(*self._chunks, strict=True))
        self._chunks = [(controls, targets, matrices)]
        return self._chunks[0]

    def around_controlled_z(self) -> tuple[list[Complexes], list[tuple[int, int]]]:
        """Each CNOT as a controlled Z: an opening gate for each qubit, then two for each pair."""
        gates, slots, pairs = [IDENTITY] * self.num_qubits, list(range(self.num_qubits)), []
        for control, target, matrix in zip(*self.arrays(), strict=True):
            gates[slots[target]] = (matrix if control == NO_CONTROL else H) @ gates[slots[target]]
            if control != NO_CONTROL:
                slots[control], slots[target] = len(gates), len(gates) + 1
                gates += [IDENTITY, H]
                pairs.append((control, target))
        return gates, pairs

    def to_circuit(self) -> Circuit:
        """Multiply neighbouring single-qubit gates, drop identities, and turn to angles."""
        controls, targets, matrices = self.arrays()
        places, products = _fuse_single_qubit_gates(
            controls, targets, matrices, self.num_qubits > MAX_DENSE_QUBITS
        )
        found = _snap_to_named_gates(euler_angles(products), products)
        overlaps = np.einsum("gij,gij->g", u3(found).conj(), products)
        phase = np.angle(np.exp(1j * self.phase) * np.prod(overlaps / np.abs(overlaps)))
        angles = np.zeros((len(targets), 3))
        angles[places] = found
        keep = (controls != NO_CONTROL) | angles.any(axis=1)
        phase = 0.0 if abs(phase) < ROUNDING else phase
        return Circuit(self.num_qubits, float(phase), controls[keep], targets[keep], angles[keep])


def _fuse_single_qubit_gates(
    controls: Ints, targets: Ints, matrices: Complexes, is_wide: bool
) -> tuple[Ints, Complexes]:
    """The place and the product of each stretch of gates that no CNOT on their qubit divides.

    In a wide circuit, any CNOT divides: a qubit that was turned early would double the terms.
    """
    cnots = np.flatnonzero(controls != NO_CONTROL)
    places = np.concatenate([np.arange(len(targets)), cnots])
    qubits = np.concatenate([targets, controls[cnots]])
    order = np.lexsort((places, qubits))
    places, qubits = places[order], qubits[order]
    single = controls[places] == NO_CONTROL
    starts = ~single | (np.diff(qubits, prepend=-1) != 0)
    if is_wide:
        starts |= np.diff(np.searchsorted(cnots, places), prepend=0) != 0
    stretch = np.cumsum(starts)[single]
    places = places[single]
    products = matrices[places]
    while True:
        rank = np.arange(len(stretch)) - np.searchsorted(stretch, stretch)
        is_second = rank % 2 == 1  # each round multiplies the gates of a stretch in pairs
        later = np.flatnonzero(is_second)
        if not len(later):
            return places, products
        products[later - 1] = products[later] @ products[later - 1]
        keep = ~is_second
        places, stretch, products = places[keep], stretch[keep], products[keep]


def _snap_to_named_gates(angles: np.ndarray, matrices: Complexes) -> np.ndarray:
    """Give X, H and Z their usual angles, so that they are written by name."""
    for named in NAMED_GATES:
        near = np.flatnonzero(np.abs(np.abs(angles[:, 0]) - named[0]) < ROUNDING)
        rest = matrices[near] @ u3(np.array(named))  # each of them is its own inverse
        gap = np.abs(rest[:, 0, 0] - rest[:, 1, 1]) + np.abs(rest[:, 0, 1])
        angles[near[gap < ROUNDING]] = named
    return angles
