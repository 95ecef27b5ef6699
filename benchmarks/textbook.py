"""Other tools' specialised routines, each on the state that it was made for."""

import math

import cases
import numpy as np
import peers
from pages import write_table
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Statevector

import qsp_solve as qs

RNG = np.random.default_rng(0)


def by_qiskit():
    def bound(circuit):
        return circuit.assign_parameters(RNG.uniform(0, 2 * np.pi, circuit.num_parameters))

    for size in (100, 5000):
        gate = library.UniformSuperpositionGate(size, size.bit_length())
        yield f"`UniformSuperpositionGate`, {size:,} terms", peers.holding(gate)
    yield "`zz_feature_map`, 8 qubits, one round", bound(library.zz_feature_map(8, reps=1))
    chain = library.zz_feature_map(10, reps=1, entanglement="linear")
    yield "`zz_feature_map`, a line of 10, one round", bound(chain)
    yield "`random_iqp`, 8 qubits", library.random_iqp(8, seed=0)


def by_cirq():
    import cirq

    def converted(circuit, width):
        native = cirq.optimize_for_target_gateset(circuit, gateset=cirq.CZTargetGateset())
        return peers.from_cirq(native, width)

    gate, pair = cirq.UniformSuperpositionGate(1000, 10), cirq.LineQubit.range(2)
    circuit = cirq.Circuit(gate(*cirq.LineQubit.range(10)))
    yield "`UniformSuperpositionGate`, 1,000 terms", converted(circuit, 10)
    circuit = cirq.Circuit(cirq.prepare_two_qubit_state_using_cz(*pair, cases.dense(2)))
    yield "`prepare_two_qubit_state_using_cz`", converted(circuit, 2)


def by_pennylane():
    import pennylane as qml

    def converted(operation):
        tape = qml.tape.QuantumScript([operation])
        [tape], _ = qml.transforms.decompose(
            tape, gate_set={"CNOT", "RX", "RY", "RZ", "GlobalPhase"}
        )
        circuit = QuantumCircuit(len(operation.wires))
        for gate in tape.operations:
            if gate.name == "CNOT":
                circuit.cx(*gate.wires)
            elif gate.name != "GlobalPhase":
                circuit.unitary(gate.matrix(), gate.wires.tolist())
        return circuit

    yield "`BasisState`, 8 qubits", converted(qml.BasisState(np.array([1, 0, 1, 1] * 2), range(8)))
    yield "`CosineWindow`, 10 qubits", converted(qml.CosineWindow(range(10)))
    for electrons, width in ((2, 4), (2, 6), (4, 8)):
        singles, doubles = qml.qchem.excitations(electrons, width)
        angles = RNG.normal(0, 0.3, len(singles) + len(doubles))
        start = qml.qchem.hf_state(electrons, width)
        ansatz = qml.AllSinglesDoubles(angles, range(width), start, singles, doubles)
        yield f"`AllSinglesDoubles`, {electrons} electrons on {width} qubits", converted(ansatz)
    for routine in (qml.MottonenStatePreparation, qml.MultiplexerStatePreparation):
        operation = routine(cases.dense(6, real=True), range(6))
        yield f"`{routine.__name__}`, 6 qubits, real", converted(operation)


def from_circuits():
    for tool, routines in {"Qiskit": by_qiskit, "Cirq": by_cirq, "PennyLane": by_pennylane}.items():
        for name, circuit in routines():
            yield tool, name, Statevector(circuit).data, peers.cnots(peers.lowered(circuit)) or 0


def from_vectors():
    from qclib.state_preparation import LowRankInitialize

    def low_rank(vector):
        return peers.holding(LowRankInitialize(vector))

    for name, vector in {
        "Gaussian 12, off centre": cases.gaussian(12, mean=0.7),
        "narrow Gaussian 12, off centre": cases.gaussian(12, 8, 1.3),
        "log-normal 12": cases.log_normal(12),
    }.items():
        routines = [
            lambda v=vector: low_rank(v),
            lambda v=vector: peers.in_turned_basis(low_rank, v),
        ]
        run = peers.shortest(peers.checked_runs("qclib", routines, vector))
        yield "qclib", f"low-rank, {name}", vector, run and peers.cnots(run.circuit)
    for width, weight in ((9, 2), (11, 5), (13, 2), (14, 4)):
        vector = cases.dicke(width, weight)
        run = peers.shortest_by_tool(vector, ["quicke-states"])["quicke-states"]
        yield "quicke-states", f"Dicke {width},{weight}", vector, peers.cnots(run.circuit)


def from_formulas(m=10):
    """PyEncode is not run. These are the counts that its `predict_gates` gives on m qubits."""
    x, unary = np.arange(1 << m) / (1 << m), np.zeros(1 << m)
    unary[(1 << np.arange(m + 1)) - 1] = 0.8 ** np.arange(m + 1)
    for name, vector, cnots in (
        ("`GEOMETRIC`", 0.1**x, 0),
        ("`STAIRCASE`", unary, 2 * m - 2),
        ("`POLYNOMIAL`, degree 1", x + 0.3, 2 * m - 2),
        ("`POLYNOMIAL`, degree 2", x * (1.3 - x), round(6.42 * m * m - 16.82 * m - 1.6)),
        ("`FOURIER`, one mode", np.sin(6 * math.pi * x + 0.4), m * m - 3),
    ):
        yield "PyEncode, by formula", f"{name}, {m} qubits", cases.unit(vector), cnots


def main():
    rows = []
    for tool, name, vector, cnots in (*from_circuits(), *from_vectors(), *from_formulas()):
        ours = qs.prepare(vector, effort="fast")
        normal = qs.prepare(vector).cnots if cnots is not None and ours.cnots > cnots else None
        rows.append(
            {"tool": tool, "routine": name, "CNOTs": cnots, "fast": ours.cnots, "normal": normal}
        )
    write_table("textbook", rows)
