"""Collects the gates, opening resets and final measurements of a circuit that is being read."""

import math
from array import array
from dataclasses import replace

import numpy as np

from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.errors import InputError
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.gates import Readout
from qsp_solve.core.matrices import u3
from qsp_solve.formats.gates.calls import Euler, Qubits, X, reduced
from qsp_solve.formats.gates.controls import controlled


class Recording:
    def __init__(self) -> None:
        self.instruction = ""  # the one being read, for messages
        self.measurements: list[tuple[int, int]] = []  # qubit and bit
        self._wires = array("q")  # each gate's control and target
        self._eulers: list[float] = []  # four for each gate
        self._phases: list[float] = []
        self._measured: set[int] = set()
        self._resets: set[int] = set()
        self._touched: set[int] = set()
        self._wires_in_touched = 0

    def gate(self, controls: Qubits, target: int, euler: Euler) -> None:
        if self._measured and (late := self._measured.intersection((*controls, target))):
            raise InputError(
                f"measure on qubit {min(late)} is followed by {self.instruction}; "
                "move every measurement to the end of the circuit"
            )
        if not controls or (len(controls) == 1 and euler == X):
            self._wires.append(controls[0] if controls else NO_CONTROL)
            self._wires.append(target)
            self._eulers += euler
            return
        _require_finite(all(map(math.isfinite, euler)))
        place = (*controls, target, NO_CONTROL)  # index -1 keeps NO_CONTROL as it is
        for control, qubit, part in controlled(euler, len(controls)):
            self._wires.append(place[control])
            self._wires.append(place[qubit])
            self._eulers += part

    def phase(self, angle: float) -> None:
        _require_finite(math.isfinite(angle))
        self._phases.append(reduced(angle))

    def measure(self, qubit: int, bit: int) -> None:
        self.measurements.append((qubit, bit))
        self._measured.add(qubit)

    def reset(self, qubit: int) -> None:
        self._touched.update(self._wires[self._wires_in_touched :])
        self._wires_in_touched = len(self._wires)
        if qubit in self._touched:
            raise InputError(
                f"{self.instruction} on qubit {qubit} comes after a gate; keep only opening resets"
            )
        self._resets.add(qubit)

    def to_circuit(self, num_qubits: int, readout: Readout) -> Circuit:
        controls, targets = np.array(self._wires, np.int64).reshape(-1, 2).T
        eulers = np.array(self._eulers, float).reshape(-1, 4)
        _require_finite(bool(np.isfinite(eulers).all()))
        matrices = np.zeros((len(eulers), 2, 2), complex)  # those of CNOTs are not looked at
        single = controls == NO_CONTROL
        matrices[single] = u3(eulers[single, :3]) * np.exp(1j * eulers[single, 3, None, None])
        gates = GateList(num_qubits, math.fsum(self._phases))
        gates.add(controls, targets, matrices)
        return replace(gates.to_circuit(), _readout=readout, _resets=frozenset(self._resets))


def _require_finite(is_finite: bool) -> None:
    if not is_finite:
        raise InputError("a gate's angle is NaN or infinite; give finite angles")
