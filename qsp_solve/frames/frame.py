"""A state in another local-unitary frame, with the way there and back."""

from typing import Generic, NamedTuple, TypeVar

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import dagger

Seen = TypeVar("Seen")


class Frame(NamedTuple, Generic[Seen]):
    """`gates[q]` on each qubit q takes the given state to this `state`, with any phase it has."""

    state: Seen
    gates: Complexes

    def entered(self, circuit: GateList) -> GateList:
        """A circuit for the given state, as one for the frame's."""
        return circuit.followed_by(self.gates)

    def left(self, circuit: GateList) -> GateList:
        return circuit.followed_by(dagger(self.gates))
