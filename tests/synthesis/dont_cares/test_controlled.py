"""Controlled preparations, against Qiskit's simulator."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from reference import dicke, planted_circuit, random_terms, random_vector, seeds

import qsp_solve as qs
from qsp_solve.core.gatelist import GateList
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.formats.states import read_state
from qsp_solve.operators.controlling import controlled
from qsp_solve.simulator.controlled import controlled_distance


def branches(circuit):
    """What the other qubits hold where the control is 0, and where it is 1."""
    size, circuit = 1 << circuit.num_qubits, circuit.to_qiskit()
    off, on = (Statevector.from_int(at, size).evolve(circuit).data for at in (0, size // 2))
    assert np.linalg.norm(off - np.eye(1, size)[0]) < 1e-9
    return on[size // 2 :]


def prepared(vector, **options):
    result = qs.prepare(vector, controlled=True, **{"effort": "fast"} | options)
    assert np.linalg.norm(branches(result.circuit) - vector) < 1e-9
    assert result.lower_bound <= result.cnots
    return result


@given(seeds, st.integers(0, 12), st.sampled_from(["generic", "real", "tiny", "clifford"]))
def test_resets_control_any_circuit_for_at_most_twice_its_cnots(seed, cnots, angles):
    plain = planted_circuit(3, cnots, seed, angles)
    plain.global_phase = 0.3
    circuit = controlled(GateList.from_circuit(as_circuit(plain)), work=0.002).to_circuit()
    assert np.linalg.norm(branches(circuit) - Statevector(plain).data) < 1e-9
    assert circuit.cnots <= 2 * cnots + 3


@pytest.mark.parametrize(
    "options",
    [{}, {"coupling": "line"}, pytest.param({"device": "grid:5,5"}, marks=pytest.mark.slow)],
)
def test_a_ghz_state_costs_one_cnot_more(options):
    result = qs.prepare("ghz:24", controlled=True, effort="fast", **options)
    assert (result.cnots, result.status) == (24, "optimal")


@pytest.mark.parametrize(("name", "more"), [("w:60", 2), ("dicke:40,3", 6), ("code:golay", 12)])
def test_structure_survives_at_any_width(name, more):
    plain = qs.prepare(name, effort="fast").cnots
    assert qs.prepare(name, controlled=True, effort="fast").cnots <= plain + more


@pytest.mark.parametrize("vector", [[1, 0], [-1, 0], [0.6, 0.8j], [0, 0, 0, -1j]])
def test_a_product_state_needs_one_cnot_for_each_qubit_that_moves(vector):
    assert prepared(np.array(vector)).status == "optimal"


def test_small_states_are_refined():
    assert prepared(dicke(4, 2)).cnots <= 9
    assert prepared(random_vector(4)).cnots <= 13


@pytest.mark.slow
def test_a_dense_state_costs_little_more_than_the_plain_one():
    assert prepared(random_vector(8)).cnots < 0.75 * 256


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sparse", "mps"])
def test_a_wide_one_agrees_with_aer(kind):
    rng, width = np.random.default_rng(0), 22
    sites = [rng.normal(size=(1 + (q > 0), 2, 1 + (q < width - 1))) for q in range(width)]
    state = random_terms(width, 5) if kind == "sparse" else sites
    circuits = [
        qs.prepare(state, controlled=flag, normalize=True, effort="fast").circuit.to_qiskit()
        for flag in (True, False)
    ]
    for value in (0, 1):
        whole = QuantumCircuit(width + 1)
        whole.rx(value * np.pi, width)
        whole.compose(circuits[0], inplace=True)
        whole.rx(-value * np.pi, width)
        if value:
            whole.compose(circuits[1].inverse(), range(width), inplace=True)
        whole.save_amplitudes([0])
        run = AerSimulator(method="matrix_product_state").run(whole).result()
        assert abs(run.data()["amplitudes"][0]) == pytest.approx(1)


@pytest.mark.slow
def test_a_fidelity_or_a_cap_loosens_only_the_prepared_branch():
    vector = random_vector(3)
    for options in ({"fidelity": 0.9}, {"max_cnots": 4}):
        result = qs.prepare(vector, controlled=True, effort="fast", **options)
        overlap = np.vdot(vector, branches(result.circuit))
        assert overlap.real**2 == pytest.approx(result.fidelity)
        assert result.fidelity >= options.get("fidelity", 0)
        assert result.lower_bound <= result.cnots <= options.get("max_cnots", 6)


@settings(max_examples=6)
@given(seeds, st.sampled_from(["ghz:4", "w:30", "cluster:5,5"]))
def test_the_check_fails_if_any_gate_is_off(seed, name):
    circuit = qs.prepare(name, controlled=True, effort="fast").circuit
    wanted, rng = read_state(name).state, np.random.default_rng(seed)
    assert controlled_distance(circuit, wanted) < 1e-9
    resets = np.flatnonzero(circuit._controls == wanted.num_qubits)
    dropped = circuit._gates_at(np.delete(np.arange(len(circuit)), rng.choice(resets)))
    for wrong in (dropped, replace(circuit, global_phase=circuit.global_phase + 1e-6)):
        try:
            assert controlled_distance(wrong, wanted) > 1e-7
        except qs.InputError as refusal:  # no longer a Clifford circuit, and too wide to list
            assert name == "cluster:5,5", refusal


@pytest.mark.slow
def test_a_fidelity_costs_no_more_than_the_exact_state():
    loose = qs.prepare("w:4", controlled=True, fidelity=0.7, effort="fast")
    assert loose.cnots <= prepared(dicke(4, 1)).cnots
