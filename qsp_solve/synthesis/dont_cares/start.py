"""A request for a state from another: undo the one, prepare the other, and refine the two."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.problem import Problem
from qsp_solve.operators.isometry import Isometry
from qsp_solve.simulator.joining import in_turn, undone
from qsp_solve.states.forms import has_a_phase, terms_of
from qsp_solve.synthesis.choice import AUTO
from qsp_solve.synthesis.dont_cares.request import (
    MAX_REFINED_QUBITS,
    DontCareRequest,
    candidate_of,
    vector_of,
)
from qsp_solve.synthesis.results import Verified, verify
from qsp_solve.synthesis.ties import tidied


@dataclass(frozen=True, kw_only=True)
class StartRequest(DontCareRequest):
    start: Any
    state: Any

    @property
    def specified(self) -> str:
        return "takes the start to the state"

    def found(self) -> Verified:
        first, second = self._plain_circuits
        (gates := candidate_of(first).gates.inverse()).extend(candidate_of(second).gates)
        known = Candidate.joining(gates, [first.candidate, second.candidate])
        if problem := self._problem:
            return verify(problem, tidied(problem, self.refined(problem, known)))
        circuit = in_turn(undone(first.circuit), second.circuit)
        return Verified(circuit, first.error + second.error, known)

    def lower_bound(self) -> int:
        """With a circuit for either state, it makes one for the other."""
        (first, second), exact = self._plain_circuits, not self.infidelity
        after = AUTO.problem_for(self.state, self.options, self.coupling, self.infidelity)
        before = AUTO.problem_for(self.start, self.options, self.coupling)
        return max(
            after.quick_bound - first.circuit.cnots,
            before.quick_bound - second.circuit.cnots if exact else 0,
            self._problem.quick_bound if self._problem else 0,
        )

    @cached_property
    def _plain_circuits(self) -> tuple[Verified, Verified]:
        first = self.plain(self.start, self.coupling)
        return first, self.plain(self.state, self.coupling, self.infidelity)

    @cached_property
    def _problem(self) -> Problem[Isometry] | None:
        if self.state.num_qubits > MAX_REFINED_QUBITS:
            return None
        source, image = map(_vector, (self.start, self.state), self._plain_circuits)
        return self.problem(Isometry(source[None], image[None]), self.infidelity)


def _vector(state: Any, plain: Verified) -> Complexes:
    """A state with no phase takes that of its circuit."""
    vector = terms_of(state).to_vector()
    phase = 0.0 if has_a_phase(state) else np.angle(np.vdot(vector, vector_of(plain)))
    return np.asarray(vector * np.exp(1j * phase))
