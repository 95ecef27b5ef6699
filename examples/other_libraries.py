"""One result in PennyLane and in Cirq. Both write qubit 0 as the most significant bit."""

import cirq
import numpy as np
import pennylane as qml
from cirq.contrib.qasm_import import circuit_from_qasm

import qsp_solve as qs

wanted = np.array([0.5, 0.5j, 0, 0.1, 0, -0.7, 0, 0])  # as PennyLane and Cirq would list it
circuit = qs.prepare(wanted, bit_order="big", effort="fast").circuit

# Our qubit i is their wire i.
PENNYLANE_GATES = {
    "cx": qml.CNOT,
    "x": qml.PauliX,
    "z": qml.PauliZ,
    "h": qml.Hadamard,
    "s": qml.S,
    "ry": qml.RY,
    "u1": qml.U1,
    "u3": qml.U3,
}


@qml.qnode(qml.device("default.qubit", wires=circuit.num_qubits))
def in_pennylane():
    qml.GlobalPhase(-circuit.global_phase)
    for gate in circuit:
        PENNYLANE_GATES[gate.name](*gate.angles, wires=gate.qubits)
    return qml.state()


# OpenQASM 2 drops the global phase. The order must be given, or Cirq leaves idle qubits out.
qubits = [cirq.NamedQubit(f"q_{i}") for i in range(circuit.num_qubits)]
in_cirq = circuit_from_qasm(circuit.to_qasm()).final_state_vector(qubit_order=qubits)

print("PennyLane:", np.allclose(in_pennylane(), wanted))
print("Cirq:", cirq.allclose_up_to_global_phase(in_cirq, wanted, atol=1e-8))
