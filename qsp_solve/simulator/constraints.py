"""Follows all the inputs of a circuit at once, at any width, by what is known of a few qubits.

A clean qubit starts in the range of the projector |0><0|. Gates turn that into a projector on more
qubits, such as the one for "this qubit is the AND of those two", which every state that the circuit
can reach still obeys. One that spreads too far is forgotten, so the subspace that the others allow
is never too small.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.runtime.work import MICROSECOND, NANOSECOND
from qsp_solve.simulator.fusion import matrices_of

MAX_QUBITS, MAX_JOINED = 6, 7  # of one constraint; and of those that are looked at together
ROUNDING, NEGLIGIBLE = 2e-14, 1e-12  # a change that is not counted; and the largest that is made
STEP_WORK, ENTRY_WORK = 60 * MICROSECOND, 25 * NANOSECOND
_CNOT = np.eye(4, dtype=complex)[[0, 1, 3, 2]]


@dataclass(eq=False)
class _Constraint:
    """The projector has a row axis for each qubit, and then a column axis for each.

    It moves no state that the circuit can reach by more than `slack`.
    """

    qubits: list[int]
    projector: Complexes
    slack: float = 0.0


class Constraints:
    def __init__(self, num_qubits: int, clean: Iterable[int]) -> None:
        self._on, self.work = [list[_Constraint]() for _ in range(num_qubits)], 0.0
        for qubit in clean:
            self._on[qubit].append(_Constraint([qubit], np.diag([1, 0j])))

    def apply(self, circuit: Circuit) -> None:
        wires = circuit._controls.tolist(), circuit._targets.tolist()
        for control, target, matrix in zip(*wires, matrices_of(circuit._angles), strict=True):
            qubits = [target] if control == NO_CONTROL else [control, target]
            for constraint in self._touching(qubits):
                self._conjugate(constraint, qubits, matrix if control == NO_CONTROL else _CNOT)

    def subspace(self, qubits: list[int]) -> tuple[Complexes, float]:
        """Orthonormal rows, the first qubit being the lowest bit; and the norm outside them."""
        joined, chosen = qubits[::-1], list[_Constraint]()
        for constraint in sorted(self._touching(qubits), key=lambda c: len({*c.qubits, *qubits})):
            if len(union := list(dict.fromkeys(joined + constraint.qubits))) <= MAX_JOINED:
                joined, chosen = union, [*chosen, constraint]
        product = np.eye(1 << len(joined), dtype=complex)
        if not chosen:
            return product, 0.0
        product = product.reshape((2,) * 2 * len(joined))
        for constraint in chosen:
            axes = [joined.index(qubit) for qubit in constraint.qubits]
            product = _times(constraint.projector, product, axes)
            self.work += STEP_WORK + ENTRY_WORK * product.size
        triangle = np.linalg.qr(product.reshape(1 << len(qubits), -1).T, mode="r")
        _, values, rows = np.linalg.svd(triangle)
        outside = float(np.linalg.norm(values[values <= NEGLIGIBLE]))
        slack = sum(constraint.slack for constraint in chosen) + outside * (outside > ROUNDING)
        return rows[values > NEGLIGIBLE], slack

    def _touching(self, qubits: list[int]) -> list[_Constraint]:
        return list(dict.fromkeys(each for qubit in qubits for each in self._on[qubit]))

    def _conjugate(self, constraint: _Constraint, qubits: list[int], gate: Complexes) -> None:
        own, projector = constraint.qubits, constraint.projector
        for qubit in own:
            self._on[qubit].remove(constraint)
        for qubit in set(qubits) - set(own):
            projector = np.moveaxis(np.multiply.outer(projector, np.eye(2)), -2, len(own))
            own = [*own, qubit]
        axes = [own.index(qubit) for qubit in qubits]
        projector = _times(gate, projector, axes)
        projector = _times(gate.conj(), projector, [len(own) + axis for axis in axes])
        self.work += STEP_WORK * len(qubits) + ENTRY_WORK * projector.size
        for qubit in qubits if len(qubits) > 1 else ():  # does it still say anything of this one?
            (a, b), (c, d) = np.moveaxis(projector, [at := own.index(qubit), len(own) + at], [0, 1])
            if (change := float(np.linalg.norm([(a - d) / 2, b, c]))) < NEGLIGIBLE:
                projector, own = (a + d) / 2, own[:at] + own[at + 1 :]
                constraint.slack += 2 * change * (change > ROUNDING)
        constraint.qubits, constraint.projector = own, projector
        for qubit in own if len(own) <= MAX_QUBITS else ():
            self._on[qubit].append(constraint)


def _times(matrix: Complexes, tensor: Complexes, axes: list[int]) -> Complexes:
    """The matrix acts on these axes, the first being its highest bit."""
    count = len(axes)
    moved = np.tensordot(matrix.reshape((2,) * 2 * count), tensor, (range(count, 2 * count), axes))
    return np.moveaxis(moved, range(count), axes)
