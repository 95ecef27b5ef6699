"""Slater determinants and Gaussian states: count, depth and time, beside ffsim and OpenFermion."""

import time

import numpy as np
from pages import write_table
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import XXPlusYYGate
from qiskit.quantum_info import Statevector
from scipy.stats import ortho_group, unitary_group

import qsp_solve as qs

MOST_SIMULATED = 16  # modes; a peer's wider circuit is taken on trust


def by_ffsim(orbitals, _):
    import ffsim

    if orbitals is None:
        return None
    modes, particles = orbitals.shape
    rest = np.linalg.qr(orbitals, mode="complete")[0][:, particles:]
    rotation = np.hstack([orbitals, rest])
    circuit = QuantumCircuit(modes)
    gate = ffsim.qiskit.PrepareSlaterDeterminantSpinlessJW(modes, range(particles), rotation)
    circuit.append(gate, range(modes))
    return circuit.decompose()


def by_openfermion(orbitals, matrices):
    """Its description of the circuit, with each Givens rotation as a gate of two CNOTs."""
    import openfermion

    if orbitals is None:
        hamiltonian = openfermion.QuadraticHamiltonian(*matrices)
        layers, filled = openfermion.gaussian_state_preparation_circuit(hamiltonian)
    else:
        layers = openfermion.slater_determinant_preparation_circuit(orbitals.T)
        filled = range(orbitals.shape[1])
    circuit = QuantumCircuit(len(matrices[0] if orbitals is None else orbitals))
    for mode in filled:
        circuit.x(mode)
    for step in (step for layer in layers for step in layer):
        if step == "pht":
            circuit.x(circuit.num_qubits - 1)
            continue
        low, high, theta, phi = step
        circuit.append(XXPlusYYGate(2 * theta, -np.pi / 2), [low, high])
        circuit.p(phi, high)
    return circuit


def cases():
    """Each with its orbitals, or else its hopping and pairing."""
    for modes, particles in ((8, 4), (16, 8), (40, 2), (100, 50)):
        orbitals = ortho_group.rvs(modes, random_state=modes)[:, :particles]
        yield f"{particles} real orbitals in {modes} modes", orbitals, None
    yield "9 complex orbitals in 14 modes", unitary_group.rvs(14, random_state=0)[:, :9], None
    bonds = np.diag(-1 - 0.5 * (-1.0) ** np.arange(99), 1)
    yield "dimerised chain of 100", np.linalg.eigh(bonds + bonds.T)[1][:, :50], None
    for modes in (8, 40):
        parts = np.random.default_rng(modes).normal(size=(2, 2, modes, modes))
        hopping, pairing = parts[0] + 1j * parts[1]
        yield f"pairing in {modes} modes", None, (hopping + hopping.conj().T, pairing - pairing.T)


def peer_cell(routine, orbitals, matrices, ours):
    started = time.process_time()
    if (circuit := routine(orbitals, matrices)) is None:
        return ""
    circuit = transpile(circuit, basis_gates=["u", "cx"], optimization_level=3, seed_transpiler=0)
    seconds = time.process_time() - started
    if circuit.num_qubits <= MOST_SIMULATED:
        overlap = Statevector(circuit).inner(Statevector(ours.circuit.to_qiskit()))
        assert abs(overlap) > 1 - 1e-6, f"{routine.__name__} gave another state"
    depth = circuit.depth(lambda item: len(item.qubits) == 2)
    return f"{circuit.count_ops().get('cx', 0):,} / {depth} / {seconds:.2f}"


def row_for(name, orbitals, matrices):
    started = time.process_time()
    state = qs.gaussian_state(*matrices) if matrices else qs.slater_state(orbitals)
    ours = qs.prepare(state, effort="fast")
    fast = f"{ours.cnots:,} / {ours.depth} / {time.process_time() - started:.2f}"
    return {
        "state": name,
        "ffsim": peer_cell(by_ffsim, orbitals, matrices, ours),
        "OpenFermion": peer_cell(by_openfermion, orbitals, matrices, ours),
        "fast": fast,
        "normal": qs.prepare(state).cnots,
    }


def main():
    row_for("imports", np.linalg.eigh(np.eye(4, k=-1))[1][:, :2], None)
    write_table("fermions", [row_for(*case) for case in cases()])
