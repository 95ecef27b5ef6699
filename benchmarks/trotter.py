"""Trotter circuits compressed to a fidelity, beside AQC-Tensor."""

import time

import peers
from pages import our_cells, write_table
from qiskit import QuantumCircuit

import qsp_solve as qs

FIDELITY, AQC_SECONDS = 0.99, 30
OURS = ("fast", "seconds at fast", "normal", "depth", "seconds at normal")


def xxz(circuit, qubit, duration):
    circuit.rxx(duration, qubit, qubit + 1)
    circuit.ryy(duration, qubit, qubit + 1)
    circuit.rzz(1.5 * duration, qubit, qubit + 1)


def ising(circuit, qubit, duration):
    """In a tilted field, which each bond shares with its neighbours."""
    circuit.rzz(2 * duration, qubit, qubit + 1)
    circuit.rx(1.05 * duration, [qubit, qubit + 1])
    circuit.rz(0.5 * duration, [qubit, qubit + 1])


def evolution(bond, width, durations):
    """From the Néel state, with a layer for each duration: on the even bonds, and on the odd."""
    circuit = QuantumCircuit(width)
    circuit.x(range(0, width, 2))
    for layer, duration in enumerate(durations):
        for qubit in range(layer % 2, width - 1, 2):
            bond(circuit, qubit, duration)
    return circuit


def by_aqc_tensor(target, start):
    """The circuit, its fidelity as AQC-Tensor sees it, and the seconds."""
    from qiskit_addon_aqc_tensor import generate_ansatz_from_circuit
    from qiskit_addon_aqc_tensor.objective import MaximizeStateFidelity
    from qiskit_addon_aqc_tensor.simulation import tensornetwork_from_circuit
    from qiskit_aer import AerSimulator
    from scipy.optimize import minimize

    def stop(intermediate_result):
        if 1 - intermediate_result.fun >= FIDELITY or time.process_time() - began > AQC_SECONDS:
            raise StopIteration

    began = time.process_time()
    ansatz, angles = generate_ansatz_from_circuit(start, qubits_initially_zero=True)
    settings = AerSimulator(
        method="matrix_product_state",
        matrix_product_state_truncation_threshold=1e-9,
        max_parallel_threads=1,
    )
    objective = MaximizeStateFidelity(
        tensornetwork_from_circuit(target, settings), ansatz, settings
    )
    found = minimize(objective.loss_function, angles, method="L-BFGS-B", jac=True, callback=stop)
    return ansatz.assign_parameters(found.x), 1 - float(found.fun), time.process_time() - began


def ours(circuit):
    start = time.process_time()
    fast = qs.optimize(circuit, fidelity=FIDELITY, effort="fast")
    middle = time.process_time()
    normal = qs.optimize(circuit, fidelity=FIDELITY)
    return fast.cnots, middle - start, normal.cnots, normal.depth, time.process_time() - middle


def row_for(name, bond, width, steps, aqc_steps):
    circuit = peers.lowered(evolution(bond, width, [0.1] * 2 * steps), level=2)
    key = {"model": name, "qubits": width, "steps": steps, "CNOTs": peers.cnots(circuit)}
    theirs = [None] * 4
    if aqc_steps:
        each = 0.1 * steps / aqc_steps
        start = evolution(bond, width, [each / 2, *[each] * (2 * aqc_steps - 1), each / 2])
        found, fidelity, seconds = by_aqc_tensor(circuit, start)
        found = peers.lowered(found)
        depth = found.depth(lambda item: item.name == "cx")
        theirs = peers.cnots(found), depth, f"{fidelity:.4f}", seconds
    columns = ("AQC-Tensor", "its depth", "its fidelity", "its seconds")
    row = our_cells("trotter", key, OURS, lambda: ours(circuit))
    return row | dict(zip(columns, theirs, strict=True))


CASES = (
    ("XXZ", xxz, 12, 8, 2),
    ("XXZ", xxz, 30, 8, 2),
    ("Ising", ising, 30, 15, 2),
    ("XXZ", xxz, 30, 20, None),
    ("XXZ", xxz, 100, 8, None),
)


def main():
    write_table("trotter", [row_for(*case) for case in CASES])
