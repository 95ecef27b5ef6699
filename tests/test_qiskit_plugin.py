"""The plugin keeps the state, also where it borrows an ancilla or must decline."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier, PowerModifier
from qiskit.circuit.library import Isometry, StatePreparation
from qiskit.quantum_info import Operator, Statevector, random_unitary
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from reference import random_vector

import qsp_solve as qs


def with_paths(circuit):
    config = HLSConfig(state_preparation=[("qsp_solve", {"effort": "fast", "method": "paths"})])
    return transpile(circuit, basis_gates=["u", "cx"], hls_config=config, optimization_level=0)


@pytest.mark.parametrize(("width", "count"), [(3, 1), (6, 2), (7, 2)])
def test_the_plugin_borrows_only_a_clean_ancilla(width, count):
    circuit = QuantumCircuit(width)
    for seed in range(count):
        circuit.prepare_state(random_vector(3, seed), range(3 * seed, 3 * seed + 3))
    result = with_paths(circuit)
    assert np.linalg.norm(Statevector(result).data - Statevector(circuit).data) < 1e-9
    if width == 7:  # there is room, so it does not decline
        own = (qs.prepare(random_vector(3, s), method="paths", effort="fast") for s in (0, 1))
        assert result.count_ops()["cx"] == sum(found.cnots for found in own)


def test_the_plugin_knows_a_renamed_inverse():
    circuit = QuantumCircuit(4)
    inverse = StatePreparation(random_vector(3), inverse=True)
    circuit.append(inverse.copy("state_preparation"), range(3))
    assert np.linalg.norm(Statevector(with_paths(circuit)).data - Statevector(circuit).data) < 1e-9


def with_isometries(circuit, **options):
    config = HLSConfig(isometry=[("qsp_solve", {"effort": "fast"})])
    options = {"basis_gates": ["u", "cx"], "optimization_level": 0} | options
    return transpile(circuit, hls_config=config, **options)


def columns(width, num_inputs):
    return random_unitary(1 << width, seed=width).data[:, : 1 << num_inputs]


def with_entangled_input(width):
    """Qubit 0 is half of a pair with the last one, so that one state tests every column."""
    circuit = QuantumCircuit(width)
    circuit.u(1, 2, 3, 0)
    circuit.cx(0, width - 1)
    return circuit


def assert_same_state(result, circuit):
    assert np.linalg.norm(Statevector(result).data - Statevector(circuit).data) < 1e-8


@pytest.mark.parametrize(("zero", "dirty"), [(0, 0), (1, 1)])
def test_the_plugin_takes_an_isometry_and_leaves_its_ancillas_alone(zero, dirty):
    circuit = with_entangled_input(6)
    circuit.h(4)
    circuit.append(Isometry(columns(3, 1), zero, dirty), [0, 2, 1, 3, 4][: 3 + zero + dirty])
    assert_same_state(result := with_isometries(circuit), circuit)
    assert result.count_ops()["cx"] <= 1 + 6  # Qiskit takes 10


def on_a_used_qubit(circuit, isometry):
    circuit.h(2)
    circuit.append(isometry, range(3))


def there_and_back_again(circuit, isometry):
    for instruction in (isometry, isometry.inverse(), isometry):
        circuit.append(instruction, range(3))
        circuit.ry(0.4, 1)


def inverted(circuit, isometry):
    circuit.append(isometry.inverse().copy("isometry"), range(3))


def inverted_twice(circuit, isometry):
    circuit.append(isometry.inverse().inverse(), range(3))


def within_an_inverse(circuit, isometry):
    (inner := QuantumCircuit(3)).append(isometry, range(3))
    circuit.append(inner.to_instruction().inverse(), range(3))


SITUATIONS = [on_a_used_qubit, there_and_back_again, inverted, inverted_twice, within_an_inverse]


@pytest.mark.parametrize("situation", SITUATIONS)
def test_an_isometry_keeps_its_meaning_off_all_zeros(situation):
    situation(circuit := with_entangled_input(4), Isometry(columns(3, 1), 0, 0))
    assert_same_state(with_isometries(circuit), circuit)


@pytest.mark.parametrize("modifier", [InverseModifier(), ControlModifier(1), PowerModifier(2)])
def test_an_annotated_isometry_keeps_its_meaning(modifier):
    operation = AnnotatedOperation(Isometry(columns(3, 1), 0, 0), modifier)
    circuit = with_entangled_input(4)
    circuit.append(operation, [3, 0, 1, 2][-operation.num_qubits :])
    plain = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    assert_same_state(with_isometries(circuit), plain)


def test_an_isometry_is_declined_where_the_qubits_may_hold_anything():
    (circuit := QuantumCircuit(3)).append(Isometry(columns(3, 1), 0, 0), range(3))
    assert Operator(with_isometries(circuit, qubits_initially_zero=False)) == Operator(circuit)
    (looping := QuantumCircuit(3)).for_loop(range(2), None, circuit, range(3), [])
    body = with_isometries(looping, basis_gates=["u", "cx", "for_loop"]).data[0].operation.blocks[0]
    assert Operator(body) == Operator(circuit)


def test_the_isometry_within_a_state_preparation_suits_grover():
    circuit, preparation = QuantumCircuit(3), StatePreparation(random_vector(3))
    for instruction in (preparation, preparation.inverse(), preparation):
        circuit.append(instruction, range(3))
        circuit.cz(0, 2)
    assert_same_state(with_isometries(circuit), circuit)


def test_an_isometry_keeps_to_a_line():
    (circuit := QuantumCircuit(3)).append(Isometry(matrix := columns(3, 1), 0, 0), range(3))
    result = with_isometries(circuit, coupling_map=CouplingMap.from_line(3), optimization_level=1)
    assert result.count_ops()["cx"] <= 7
    assert np.allclose(Operator.from_circuit(result).data[:, :2], matrix)
