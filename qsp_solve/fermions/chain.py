"""A Gaussian state as a matrix product state, with a proven distance between the two."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError
from qsp_solve.fermions.matchgates import circuit_of
from qsp_solve.fermions.reduction import Reduction
from qsp_solve.rewrite.pair_blocks import blocks_of
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.work import WorkBudget
from qsp_solve.simulator.matchgates import distance_to_gaussian
from qsp_solve.simulator.matrix_product import TruncatedSiteVector, distance_to_sites
from qsp_solve.states.gaussian import Gaussian
from qsp_solve.states.matrix_product import NOISE, MatrixProduct

WORK = 30  # for a hundred modes, or fewer
MAX_BOND = 128
SHARE, MOST_LOST = 0.01, 0.2  # of the distance that is allowed; and the most, where that is large
LOST_AT_MOST = 5  # times what it aims at
_known: WeakKeyDictionary[Gaussian, dict[float, tuple[MatrixProduct, float] | None]]
_known = WeakKeyDictionary()


def chain_of(
    state: Gaussian, distance: float, deadline: Deadline
) -> tuple[MatrixProduct, float] | None:
    """One that is far nearer than `distance`, and how near. None if work or time runs out."""
    by_aim, aim = _known.setdefault(state, {}), SHARE * min(distance, MOST_LOST)
    if aim not in by_aim:
        if not (found := _followed(state, aim, deadline)) and deadline.expired():
            return None
        by_aim[aim] = found
    return by_aim[aim]


def _followed(
    state: Gaussian, aim: float, deadline: Deadline
) -> tuple[MatrixProduct, float] | None:
    """The simulator checks a circuit of short windows, and follows it as a matrix product."""
    width, budget = state.num_qubits, WorkBudget(WORK * max(1, state.num_qubits / 100), deadline)
    if not (rotations := Reduction(state).by_windows(budget, aim / 4 / math.sqrt(width))):
        return None
    circuit = circuit_of(rotations).to_circuit()
    checked, blocks = distance_to_gaussian(circuit, state, False), blocks_of(circuit)
    assert checked
    vector = TruncatedSiteVector(width, aim / len(blocks or [0]), MAX_BOND)
    for block in blocks:
        work = vector.work
        vector.run(circuit._gates_at(np.array(block.places)))
        if not budget.pays(vector.work - work) or vector.lost > LOST_AT_MOST * aim:
            return None
    sites = [vector.sites[0] * np.exp(1j * circuit.global_phase), *vector.sites[1:]]
    lost = 2 * math.sin(math.asin(vector.lost) / 2) + NOISE * width  # at norm one
    return MatrixProduct.of(sites), lost + checked[0]


def distance_by_a_chain(circuit: Circuit, state: Gaussian, distance: float) -> tuple[float, float]:
    """For other gates than matchgates: a bound that is tight near `distance`, and the phase."""
    if circuit.num_qubits < state.num_qubits or not (near := chain_of(state, distance, Deadline())):
        raise InputError(
            "the circuit is too narrow, or the state too entangled, for a check as a matrix product"
        )
    error, phase = distance_to_sites(circuit, near[0].sites, up_to_phase=True)
    return error + near[1], phase
