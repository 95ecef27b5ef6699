"""Finds how much of a circuit the simulator can follow."""

import numpy as np

from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.simulator.fusion import runs_of
from qsp_solve.simulator.sparse import SparseVector

MAX_TERMS = 1 << 17
MAX_BITS = 1 << 25  # terms times qubits


def cnots_that_fit(circuit: Circuit) -> int:
    """The CNOTs in the longest opening part whose state stays small enough to optimise."""
    state, cnots = SparseVector(circuit.num_qubits), 0
    for run in runs_of(circuit):
        state.apply_run(run)
        if len(state.amplitudes) > min(MAX_TERMS, MAX_BITS // circuit.num_qubits):
            return max(cnots - 1, 0)  # the last CNOT's own gates may be what outgrew it
        cnots += int(np.count_nonzero(run.controls != NO_CONTROL))
    return cnots
