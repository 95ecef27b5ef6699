"""Inverts and joins circuits gate by gate, so that what the simulator found of each still holds."""

from dataclasses import replace

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import HADAMARD_ANGLES, NO_CONTROL, Circuit


def undone(circuit: Circuit) -> Circuit:
    angles = 0 - circuit._angles[::-1, [0, 2, 1]]
    backwards = circuit._with_gates(circuit._controls[::-1], circuit._targets[::-1], angles)
    return replace(backwards, global_phase=-circuit.global_phase)


def in_turn(*circuits: Circuit) -> Circuit:
    """As wide as the widest."""
    return Circuit(
        max(own.num_qubits for own in circuits),
        sum(own.global_phase for own in circuits),
        np.concatenate([own._controls for own in circuits]),
        np.concatenate([own._targets for own in circuits]),
        np.concatenate([own._angles for own in circuits]),
    )


def with_twins(circuit: Circuit, inputs: Ints) -> Circuit:
    """After gates that make a Bell pair of each input and a further qubit, its twin."""
    count, twins = len(inputs), circuit.num_qubits + np.arange(len(inputs))
    paired = circuit._with_gates(
        np.concatenate([np.full(count, NO_CONTROL), twins, circuit._controls]),
        np.concatenate([twins, inputs, circuit._targets]),
        np.vstack([np.tile(HADAMARD_ANGLES, (count, 1)), np.zeros((count, 3)), circuit._angles]),
    )
    return replace(paired, num_qubits=circuit.num_qubits + count)
