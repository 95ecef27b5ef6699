"""A circuit as CNOTs, each dressed with the single-qubit gates that stand nearest to it.

A gate then acts no earlier than it is needed, so the state inside stays as sparse as it was meant.
"""

from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import IDENTITY, X


@dataclass(frozen=True, eq=False)
class Dressed:
    """`pairs[k]` is a control and a target. `before[k]` and `after[k]` hold a gate for each."""

    pairs: Ints
    before: Complexes
    after: Complexes
    loose: GateList  # the phase, and the gates on qubits that no CNOT touches

    @classmethod
    def of(cls, gates: GateList) -> "Dressed":
        controls, targets, matrices = gates.arrays()
        places = np.flatnonzero(controls != NO_CONTROL)
        pairs = np.stack([controls[places], targets[places]], axis=1)
        before, after = np.tile(IDENTITY, (2, len(pairs), 2, 1, 1))
        loose = GateList(gates.num_qubits, gates.phase)
        for qubit in np.unique(targets).tolist():
            own = np.flatnonzero((targets == qubit) & (controls == NO_CONTROL))
            cnots, sides = np.nonzero(pairs == qubit)
            if not len(cnots):
                loose.add(controls[own], targets[own], matrices[own])
                continue
            midpoints = (places[cnots][1:] + places[cnots][:-1]) / 2
            for place, nearest in zip(
                own.tolist(), np.searchsorted(midpoints, own).tolist(), strict=True
            ):
                slots, leg = (
                    before if place < places[cnots[nearest]] else after,
                    (cnots[nearest], sides[nearest]),
                )
                slots[leg] = matrices[place] @ slots[leg]
        return cls(pairs, before, after, loose)

    def gates_of(self, chosen: Ints | slice, qubits: Ints | None = None) -> GateList:
        """The chosen CNOTs with their gates, renumbered by their place among the sorted `qubits`."""
        pairs = (
            self.pairs[chosen] if qubits is None else np.searchsorted(qubits, self.pairs[chosen])
        )
        controls = np.full((len(pairs), 5), NO_CONTROL)
        controls[:, 2] = pairs[:, 0]
        flips = np.broadcast_to(X, (len(pairs), 1, 2, 2))
        matrices = np.concatenate([self.before[chosen], flips, self.after[chosen][:, ::-1]], axis=1)
        needed = (matrices != IDENTITY).any(axis=(2, 3))
        gates = GateList(self.loose.num_qubits if qubits is None else len(qubits))
        gates.add(controls[needed], pairs[:, [0, 1, 1, 1, 0]][needed], matrices[needed])
        return gates
