"""A circuit with inputs as a state: each input is entangled with a twin, which no gate touches.

Twin i is the qubit n + i. The state has each column of the isometry with the weight 2^-k.
"""

import math

import numpy as np

from qsp_solve.core.arrays import Bools, Ints, to_bits
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.states.listed import State


def pairs_state(width: int, inputs: Ints) -> State:
    values = to_bits(np.arange(1 << len(inputs)), len(inputs))
    both = State(np.vstack([values, values]), np.full(1 << len(inputs), 1 / scale_of(inputs) + 0j))
    return both.placed(np.append(inputs, width + np.arange(len(inputs))), width + len(inputs))


def scale_of(inputs: Ints) -> float:
    """A distance between two such states, times this, bounds the error on any input."""
    return math.sqrt(1 << len(inputs))


def linked_without_twins(coupling: Coupling, inputs: Ints) -> Bools:
    return np.pad(coupling.linked, (0, len(inputs)))
