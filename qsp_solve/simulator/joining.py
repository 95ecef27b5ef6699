"""Inverts and joins circuits gate by gate, so that what the simulator found of each still holds."""

from dataclasses import replace

import numpy as np

from qsp_solve.core.circuit import Circuit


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
