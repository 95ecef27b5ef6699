"""A state without its phases."""

from dataclasses import replace
from typing import Any

import numpy as np

from qsp_solve.states.diagram import Diagram
from qsp_solve.states.generators import echelon
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer


def positive(state: State | Diagram | Stabilizer) -> Any:
    """The state with the same probabilities and no phases."""
    if isinstance(state, State):
        return State(state.bits, np.abs(state.amplitudes).astype(complex))
    if isinstance(state, Diagram):
        return replace(state, terminals=np.abs(state.terminals).astype(complex))
    reduced = echelon(state)
    keeps_bits = reduced.x.max(axis=1) == 0
    if not (reduced.z[~keeps_bits].any() or reduced.signs[~keeps_bits].any()):
        return state
    return Stabilizer(reduced.x, reduced.z * keeps_bits[:, None], reduced.signs * keeps_bits)
