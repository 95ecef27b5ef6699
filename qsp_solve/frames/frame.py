"""A state in another local-unitary frame, with the way there and back."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import IDENTITY, X, dagger
from qsp_solve.core.tolerances import EXACT

Seen = TypeVar("Seen")


class Frame(NamedTuple, Generic[Seen]):
    """`gates[q]` on each qubit q takes the given state to this `state`, with any phase it has."""

    state: Seen
    gates: Complexes

    @property
    def only_flips(self) -> bool:
        """Whether each gate is the identity or X, but for a phase."""
        plain = np.where(np.abs(self.gates[:, :1, :1]) > 0.5, self.gates, X @ self.gates)
        return bool(np.abs(plain - plain[:, :1, :1] * IDENTITY).max() < EXACT)

    def entered(self, circuit: GateList) -> GateList:
        """A circuit for the given state, as one for the frame's."""
        return circuit.followed_by(self.gates)

    def left(self, circuit: GateList) -> GateList:
        return circuit.followed_by(dagger(self.gates))
