"""Preparations from another state, and with free phases, against Qiskit's simulator."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, StabilizerState, Statevector
from reference import dicke, planted_circuit, random_vector, seeds, uniform

import qsp_solve as qs

ANGLES = st.sampled_from(["generic", "real", "tiny", "clifford"])


def from_start(start, vector, **options):
    result = qs.prepare(vector, start=start, effort="fast", **options)
    made = Statevector(start).evolve(result.circuit.to_qiskit()).data
    assert np.linalg.norm(made - vector) == pytest.approx(result.error, abs=1e-9)
    assert result.fidelity > options.get("fidelity", 1) - 1e-9
    return result


def sampled(vector, **options):
    result = qs.prepare(vector, phases="free", effort="fast", **options)
    made = np.abs(Statevector(result.circuit.to_qiskit()).data)
    assert np.linalg.norm(made - np.abs(vector)) == pytest.approx(result.error, abs=1e-9)
    assert result.fidelity > options.get("fidelity", 1) - 1e-9
    return result


def test_ghz_to_w_takes_two_and_is_proved():
    result = from_start(uniform(3, [0, 7]), dicke(3, 1))
    assert (result.cnots, result.status) == (2, "optimal")


def test_a_start_costs_no_more_than_one_small_state():
    start, vector = random_vector(4), random_vector(4, seed=1)
    assert from_start(start, vector).cnots <= 6
    assert from_start(start, vector, fidelity=0.9, coupling="line").cnots <= 4


def test_qubits_that_stay_as_they_are_get_no_gate():
    start, change = random_vector(9), QuantumCircuit(9)
    change.cx(7, 2)
    assert from_start(start, Statevector(start).evolve(change).data).cnots == 1


@settings(max_examples=6)
@given(seeds, st.integers(0, 3), ANGLES)
def test_no_bound_passes_a_planted_circuit_between_two_states(seed, cnots, angles):
    start = Statevector(planted_circuit(4, seed % 4, seed + 1, angles))
    end = start.evolve(planted_circuit(4, cnots, seed, angles))
    assert from_start(start.data, end.data).lower_bound <= cnots


def test_wide_states_are_undone_and_prepared():
    cluster = qs.prepare("cluster:5,6", effort="fast")
    result = qs.prepare("ghz:30", start="cluster:5,6", effort="fast")
    assert result.cnots <= cluster.cnots + 29
    whole = cluster.circuit.to_qiskit().compose(result.circuit.to_qiskit())
    made = StabilizerState(whole)
    for word in ("X" * 30, *(("I" * gap + "ZZ").ljust(30, "I") for gap in range(29))):
        assert made.expectation_value(Pauli(word)) == 1


def test_free_phases_halve_the_parameters():
    assert sampled(random_vector(5)).cnots <= 9
    assert sampled(random_vector(5), fidelity=0.99, coupling="line").cnots <= 7


@settings(max_examples=6)
@given(seeds, st.integers(0, 3), ANGLES)
def test_free_phases_cost_no_more_than_none_and_have_a_true_bound(seed, cnots, angles):
    vector = np.abs(Statevector(planted_circuit(4, cnots, seed, angles)).data)
    result = sampled(vector)
    assert result.lower_bound <= cnots
    assert result.cnots <= qs.prepare(vector, effort="fast").cnots


def test_a_wide_stabilizer_state_loses_its_phases():
    assert qs.prepare("cluster:6,6", phases="free", effort="fast").cnots == 0
    result = qs.prepare("paulis:-YY,-ZZ", phases="free", effort="fast")
    assert np.allclose(Statevector(result.circuit.to_qiskit()).probabilities(), [0, 0.5, 0.5, 0])


def test_free_phases_are_fitted_on_a_device():
    vector, edges = random_vector(4), [(0, 1), (1, 2), (2, 3), (3, 4)]
    result = qs.prepare(vector, phases="free", device=edges, effort="fast")
    chances = Statevector(result.circuit.to_qiskit()).probabilities(result.layout)
    assert np.allclose(chances, np.abs(vector) ** 2) and result.cnots <= 4


def test_probabilities_point_to_free_phases():
    weights = np.arange(1, 17) ** 2 % 7 + 1
    assert 'phases="free"' in qs.prepare(weights, probabilities=True, effort="fast").notes[-1]
    assert not qs.prepare(weights, probabilities=True, phases="free", effort="fast").notes


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"controlled": True, "start": "ghz:3"}, "controlled cannot be combined with start"),
        ({"start": "ghz:3", "phases": "free"}, "start cannot be combined with free phases"),
        ({"start": "ghz:4"}, "the start has 4 qubits and the state has 3"),
        ({"start": [1, 1]}, "the start: "),
        ({"controlled": 3}, "give True or False"),
        ({"phases": True}, "kept, free"),
        ({"controlled": True, "coupling": [(0, 1), (1, 2)]}, "cannot connect"),
    ],
)
def test_bad_options_are_refused_by_name(options, words):
    with pytest.raises(qs.InputError, match=words):
        qs.prepare("w:3", effort="fast", **options)


def test_a_function_as_the_method_is_asked_for_each_state():
    def method(vector):
        return qs.prepare(vector, method="qubit-reduction").circuit

    assert from_start(random_vector(2), random_vector(2, seed=1), method=method).cnots == 2
    assert sampled(random_vector(2), method=method).cnots == 1
