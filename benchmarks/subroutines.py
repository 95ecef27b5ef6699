"""Arithmetic with clean ancillas, and a few whole unitaries, beside Qiskit at level 3."""

import time

import peers
from pages import write_table
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford
from qiskit.synthesis import adder_ripple_c04, adder_ripple_v95, synth_qft_full

import qsp_solve as qs


def of_gates(width, gates):
    circuit = QuantumCircuit(width)
    for *controls, target in gates:
        circuit.mcx(controls, target)
    return circuit


def full_adder():
    return of_gates(4, [(0, 1, 3), (0, 1), (1, 2, 3), (1, 2), (0, 1)]), 3


def and_chain(controls):
    steps = [(0, 1, controls + 1)]
    steps += [(i, controls + i - 1, controls + i) for i in range(2, controls)]
    return of_gates(
        2 * controls, [*steps, (2 * controls - 1, controls), *steps[::-1]]
    ), controls + 1


def comparator(bits):
    """Flips a qubit by the carry of a + b. Each carry goes into a clean qubit, and is undone."""
    steps = [(0, bits, 2 * bits + 1)]
    for a in range(1, bits):
        b, carry = bits + a, 2 * bits + a
        steps += [(carry, a), (carry, b), (a, b, carry + 1), (carry, carry + 1)]
    return of_gates(3 * bits + 1, [*steps, (3 * bits, 2 * bits), *steps[::-1]]), 2 * bits + 1


def in_toffolis(circuit):
    return circuit.decompose(sorted(set(circuit.count_ops()) - {"cx", "ccx"}))


def circuits():
    """Each with the number of its inputs, which are its first qubits."""
    return {
        "full adder": full_adder(),
        "X with 50 controls, by a chain": and_chain(50),
        "comparator, 32 bits": comparator(32),
        "Vedral's adder, 16 bits": (in_toffolis(adder_ripple_v95(16, "half")), 32),
        "Cuccaro's adder, 16 bits": (in_toffolis(adder_ripple_c04(16, "half")), 32),
        "Fourier transform": (synth_qft_full(8), 8),
        "random Clifford": (random_clifford(10, seed=0).to_circuit(), 4),
    }


def main():
    rows = []
    for name, (circuit, inputs) in circuits().items():
        row = {"circuit": name, "qubits": circuit.num_qubits, "inputs": inputs}
        row["CNOTs"] = peers.cnots(peers.lowered(circuit, level=0))
        row["Qiskit"] = peers.cnots(peers.lowered(circuit, routing_method="none"))
        for effort in ("fast", "normal"):
            start = time.process_time()
            row[effort] = qs.optimize(circuit, inputs=range(inputs), effort=effort).cnots
            row[f"seconds at {effort}"] = time.process_time() - start
        rows.append(row)
    write_table("subroutines", rows)
