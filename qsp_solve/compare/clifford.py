"""Poses "K gates suffice" and "depth D suffices" for a stabilizer state in any form."""

from typing import Any

from qsp_solve.core.errors import InputError
from qsp_solve.encodings.clifford.problem import MAX_MODEL_QUBITS, CliffordProblem
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.stabilizer.recognition import recognised
from qsp_solve.states.diagram import Diagram, listed
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer

MAX_CLIFFORD_QUBITS = MAX_MODEL_QUBITS


def gates_problem(state: Any, symmetry_breaking: bool) -> tuple[CliffordProblem, int]:
    return _posed(state, False, symmetry_breaking)


def depth_problem(state: Any, symmetry_breaking: bool) -> tuple[CliffordProblem, int]:
    return _posed(state, True, symmetry_breaking)


def _posed(state: Any, counts_layers: bool, symmetry_breaking: bool) -> tuple[CliffordProblem, int]:
    if state.num_qubits > MAX_CLIFFORD_QUBITS:
        raise InputError(f"the formula is too large; use at most {MAX_CLIFFORD_QUBITS} qubits")
    if isinstance(state, State | Diagram) and (found := recognised(listed(state), lambda: False)):
        state = found.state
    if not isinstance(state, Stabilizer):
        raise InputError("this is no stabilizer state; give Pauli strings, a graph or a code")
    linked = Coupling.complete(state.num_qubits).linked
    problem = CliffordProblem.of_state(state, linked, counts_layers, symmetry_breaking)
    return problem, problem.least_size
