"""Other tools' circuits. qclib and BQSKit come with the `peers` extra."""

import sys
from importlib.util import find_spec

import numpy as np
from pages import timed
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import StatePreparation, UnitaryGate
from qiskit.quantum_info import Statevector
from qiskit.transpiler import TranspilerError

HAS_QCLIB = find_spec("qclib") is not None


def lowered(circuit, level=3, **options):
    return transpile(
        circuit, basis_gates=["u", "cx"], optimization_level=level, seed_transpiler=0, **options
    )


def cnots(circuit):
    return circuit and circuit.count_ops().get("cx", 0)


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def qiskit_state(vector, level=3, **options):
    """None where Qiskit's synthesis fails, as it does on some smooth states."""
    try:
        return lowered(holding(StatePreparation(vector)), level, **options)
    except TranspilerError:
        return None


def qiskit_unitary(matrix):
    return lowered(holding(UnitaryGate(matrix)))


def qclib_runs(vector):
    """CNOTs and seconds, for each of its low-rank, UCGE and merge methods that is right."""
    from qclib.state_preparation import LowRankInitialize, MergeInitialize, UCGEInitialize

    width = len(vector).bit_length() - 1
    terms = {format(x, f"0{width}b")[::-1]: vector[x] for x in np.flatnonzero(vector)}
    makers = [(LowRankInitialize, vector), (UCGEInitialize, vector)] * (width <= 12)
    makers += [(MergeInitialize, terms)] * (len(terms) <= 70)
    for make, given in makers:
        try:
            circuit, seconds = timed(_by_qclib, make, given)
        except Exception as error:  # one method's failure does not count against the others
            print(f"a method of qclib failed: {error!r}", file=sys.stderr)
            continue
        if prepares(circuit, vector):
            yield cnots(circuit), seconds


def _by_qclib(make, given):
    return lowered(holding(make(given)))


def prepares(circuit, vector):
    return abs(np.vdot(Statevector(circuit).data, vector)) > 1 - 1e-6
