"""A control must be connected to each qubit whose state depends on it."""

import math

import numpy as np

from qsp_solve.bounds.cuts import CERTAIN
from qsp_solve.core.arrays import Floats
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.forms import AnyState
from qsp_solve.states.gaussian import Gaussian, occupations
from qsp_solve.states.generators import echelon
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer


def qubits_not_at_zero(state: AnyState, infidelity: float) -> int:
    """Those that are not |0> in any state within the fidelity. Each needs a CNOT to reach it."""
    return int(
        np.count_nonzero(_chances_of_one(state) > (math.sqrt(infidelity) + 10 * CERTAIN) ** 2)
    )


def _chances_of_one(state: AnyState) -> Floats:
    """In some order of the qubits."""
    if isinstance(state, State):
        weights = np.abs(state.amplitudes) ** 2
        return np.array([row @ weights for row in state.bits])
    if isinstance(state, Stabilizer):
        reduced = echelon(state)
        is_fixed = ~reduced.x.any(axis=1) & (reduced.z.sum(axis=1) == 1)
        return np.where(is_fixed, reduced.signs, 0.5)
    if isinstance(state, Gaussian):
        return occupations(state)
    if isinstance(state, Diagram):
        sites = [state.tensor(level) for level in range(state.num_qubits)]
    else:
        sites = state.sites
    reduced_state, chances = np.ones((1, 1)), []
    for site in sites:
        zero, one = (half.conj().T @ reduced_state @ half for half in site.swapaxes(0, 1))
        reduced_state = zero + one
        chances.append(np.trace(one).real)
    return np.array(chances)
