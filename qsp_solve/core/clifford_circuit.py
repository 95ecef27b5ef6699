"""Circuits of Clifford gates, written in H, S, X, Z and CNOT."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np

from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.cliffords import ANGLES, ROUNDED, clifford_gates, nearest_cliffords
from qsp_solve.core.gates import Gate


class RewrittenCliffordCircuit(Circuit):
    """It is written with S. Iterating gives a u1 for that, as callers of optimize expect."""

    def _written_gates(self) -> Iterator[Gate]:
        for gate in Circuit.__iter__(self):
            yield Gate("s", gate.qubits) if gate.name == "u1" and _is_s(gate) else gate


class CliffordCircuit(RewrittenCliffordCircuit):
    """A `Circuit` in which S has its own name."""

    def __iter__(self) -> Iterator[Gate]:
        return self._written_gates()


def as_rewritten(circuit: Circuit) -> Circuit:
    return RewrittenCliffordCircuit(**_fields_of(circuit))


def _fields_of(circuit: Circuit) -> dict[str, Any]:
    return {field.name: getattr(circuit, field.name) for field in fields(circuit)}


def _is_s(gate: Gate) -> bool:
    return gate.angles == ANGLES["s"][2:]


def is_clifford(circuit: Circuit) -> bool:
    """Whether each of its gates is a Clifford gate, to rounding."""
    return circuit._entangler == "cx" and bool(
        (nearest_cliffords(circuit._angles)[2] <= ROUNDED).all()
    )


def spelled_out(circuit: Circuit) -> CliffordCircuit:
    """Each single-qubit gate as the nearest word in H, S, X and Z, with the same global phase."""
    places, phases, _ = nearest_cliffords(circuit._angles)
    words = [[ANGLES[name] for name in word] for word in clifford_gates()]
    is_cnot = circuit._controls != NO_CONTROL
    angles = [
        each
        for place, cnot in zip(places.tolist(), is_cnot.tolist(), strict=True)
        for each in ([(0.0, 0.0, 0.0)] if cnot else words[place])
    ]
    lengths = np.where(is_cnot, 1, np.array(list(map(len, words)))[places])
    phase = float(np.angle(np.exp(1j * circuit.global_phase) * np.exp(1j * phases).prod()))
    return replace(
        CliffordCircuit(**_fields_of(circuit)),
        global_phase=0.0 if abs(phase) < ROUNDED else phase,
        _controls=np.repeat(circuit._controls, lengths),
        _targets=np.repeat(circuit._targets, lengths),
        _angles=np.array(angles, float).reshape(-1, 3),
    )
