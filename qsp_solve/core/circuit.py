"""The circuit that users get."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsp_solve.core.arrays import Floats, Ints
from qsp_solve.core.errors import InputError, quoted

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

NO_CONTROL = -1
# Gates with a name of their own, by their angles as a u3.
NAMED_GATES = {
    (math.pi, 0.0, math.pi): "x",
    (math.pi / 2, 0.0, math.pi): "h",
    (0.0, 0.0, math.pi): "z",
}


class Gate(NamedTuple):
    """A gate under its OpenQASM 2 name: cx (control first), x, z, h, ry, u1 or u3."""

    name: str
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Circuit:
    """Single-qubit gates and CNOTs, with a global phase. Iterating gives each `Gate` in order.

    Qubit 0 is the least significant bit of a basis state's index. Circuits come from results;
    the constructor is not part of the interface.
    """

    num_qubits: int
    global_phase: float
    _controls: Ints  # NO_CONTROL for a single-qubit gate
    _targets: Ints
    _angles: Floats  # a u3's theta, phi and lambda for each gate

    @property
    def cnots(self) -> int:
        return int(np.count_nonzero(self._controls != NO_CONTROL))

    def __len__(self) -> int:
        return len(self._targets)

    def __repr__(self) -> str:
        return f"<Circuit: {self.num_qubits} qubits, {len(self)} gates, {self.cnots} CNOTs>"

    def __iter__(self) -> Iterator[Gate]:
        for control, target, (theta, phi, lam) in zip(
            self._controls.tolist(), self._targets.tolist(), self._angles.tolist(), strict=True
        ):
            if control != NO_CONTROL:
                yield Gate("cx", (control, target))
            elif name := NAMED_GATES.get((theta, phi, lam)):
                yield Gate(name, (target,))
            elif phi == lam == 0:
                yield Gate("ry", (target,), (theta,))
            elif theta == phi == 0:
                yield Gate("u1", (target,), (lam,))
            else:
                yield Gate("u3", (target,), (theta, phi, lam))

    def to_qasm(self, *, version: int = 2) -> str:
        """OpenQASM text. Version 2 cannot hold the global phase; version 3 keeps it."""
        if version == 2:
            lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{self.num_qubits}];"]
            lines += map(_statement, self)
        elif version == 3:
            lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{self.num_qubits}] q;"]
            lines.append(f"gphase({_real(self.global_phase)});")
            lines += (_statement(part) for gate in self for part in _with_plain_phase(gate))
        else:
            raise InputError(f"there is no OpenQASM version {quoted(version)}; use 2 or 3")
        return "\n".join(lines) + "\n"

    def to_qiskit(self) -> "QuantumCircuit":
        """The same circuit in Qiskit, with the global phase."""
        from qiskit import QuantumCircuit

        circuit = QuantumCircuit(self.num_qubits, global_phase=self.global_phase)
        for name, qubits, angles in self:
            getattr(circuit, {"u1": "p", "u3": "u"}.get(name, name))(*angles, *qubits)
        return circuit

    def draw(self) -> str:
        """A text drawing, with qubit 0 on top."""
        return str(self.to_qiskit().draw("text"))


def _with_plain_phase(gate: Gate) -> list[Gate]:
    """Readers of OpenQASM 3 disagree on the phase of u3, but not on those of p and ry."""
    if gate.name == "u1":
        return [gate._replace(name="p")]
    if gate.name != "u3":
        return [gate]
    theta, phi, lam = gate.angles
    parts = (("p", lam), ("ry", theta), ("p", phi))
    return [Gate(name, gate.qubits, (angle,)) for name, angle in parts if angle]


def _statement(gate: Gate) -> str:
    angles = f"({','.join(map(_real, gate.angles))})" if gate.angles else ""
    return f"{gate.name}{angles} {','.join(f'q[{qubit}]' for qubit in gate.qubits)};"


def _real(value: float) -> str:
    text = repr(value)
    return text if "." in text else text.replace("e", ".0e")  # the grammar wants a point
