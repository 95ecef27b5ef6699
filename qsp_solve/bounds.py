"""A lower bound on the CNOTs of any ancilla-free circuit for a state."""

from qsp_solve.core.state import State
from qsp_solve.reduction.entanglement import connected_groups, covariances, pair_determinants

SCOPE = "every ancilla-free circuit of CNOTs and single-qubit gates"
CERTAIN = 1e-7  # well above what an error of 1e-9 in the state can hide


def cnot_lower_bound(state: State) -> int:
    """Qubits that are certainly entangled must be joined by CNOTs: a tree for each group."""
    projection = 2.0 ** (1 - state.num_qubits / 2)  # scales the projections to norm one
    linked = (covariances(state) > CERTAIN) | (pair_determinants(state) * projection > CERTAIN)
    return state.num_qubits - len(connected_groups(linked))
