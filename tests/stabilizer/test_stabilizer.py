"""Synthesis of stabilizer states and Clifford circuits, checked by Stim and Qiskit."""

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import Clifford, Statevector, random_clifford, random_unitary

import qsp_solve as qs
from qsp_solve.core.gatelist import GateList
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.formats.stabilizer.stim_text import write_stim
from qsp_solve.formats.states import read_state
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.work import WorkBudget
from qsp_solve.simulator.path_sum import phase_between
from qsp_solve.simulator.tableau import distance_to_stabilizer, stabilizers_of
from qsp_solve.stabilizer.circuits import moves_of, preparation
from qsp_solve.stabilizer.graph_form import graph_moves
from qsp_solve.stabilizer.recognition import recognised
from qsp_solve.stabilizer.unitary import clifford_unitary
from qsp_solve.states.generators import listed_terms
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer

HEXACODE = ["IXZZXI", "IIXZZX", "IXIXZZ", "IZXIXZ", "XXXXXX", "ZZZZZZ"]


def random_words(width, seed):
    return random_clifford(width, seed=seed).to_labels(mode="S")


def words_of(given):
    return read_state(given).state.words()


def prepares(circuit, words):
    """By Stim, whose words have qubit 0 on the left."""
    simulator = stim.TableauSimulator()
    for name, qubits, _ in circuit:
        getattr(simulator, name)(*qubits)
    paulis = (stim.PauliString(word[0] + word[:0:-1]) for word in words)
    return all(simulator.peek_observable_expectation(pauli) == 1 for pauli in paulis)


def pairs_of(circuit):
    return {gate.qubits for gate in circuit if gate.name == "cx"}


def vector_of(given):
    return qs.simulate(qs.prepare(given, effort="fast").circuit)


def turned(vector, seed):
    state = Statevector(vector)
    for qubit in range(state.num_qubits):
        state = state.evolve(random_unitary(2, seed=100 * seed + qubit), [qubit])
    return state.data


@pytest.mark.parametrize("seed", range(12))
def test_the_tableau_agrees_with_stim(seed):
    circuit = as_circuit(random_clifford_circuit(2 + 6 * seed, 40 + 30 * seed, seed=seed))
    state, gap = stabilizers_of(circuit)
    theirs = stim.Tableau.from_circuit(stim.Circuit(write_stim(circuit)))
    assert gap < 1e-11
    assert [w[0] + w[:0:-1] for w in state.words()] == [
        str(theirs.z_output(qubit)).replace("_", "I") for qubit in range(circuit.num_qubits)
    ]
    assert distance_to_stabilizer(circuit, state) < 1e-11
    signs = state.signs.copy()
    signs[seed % len(signs)] ^= 1
    assert distance_to_stabilizer(circuit, Stabilizer(state.x, state.z, signs)) > 1


def test_the_tableau_counts_a_gate_that_is_not_clifford():
    circuit = QuantumCircuit(1)
    circuit.ry(1e-6, 0)
    assert distance_to_stabilizer(as_circuit(circuit), read_state(["Z"]).state) >= 0.5e-6


@pytest.mark.parametrize("seed", range(30))
def test_the_path_sum_gives_the_phase_between_circuits(seed):
    given = random_clifford_circuit(2 + seed % 5, 60, seed=seed)
    given.global_phase = seed
    first = as_circuit(given)
    state = stabilizers_of(first)[0]
    second = preparation(state, graph_moves(state, np.inf)).to_circuit()
    overlap = np.vdot(Statevector(second.to_qiskit()).data, Statevector(given).data)
    assert overlap == pytest.approx(np.exp(1j * phase_between(first, second)), abs=1e-12)


@pytest.mark.parametrize("objective", ["cnots", "depth"])
@pytest.mark.parametrize("width", [1, 2, 3, 5, 9, 17])
def test_random_states_are_prepared_in_named_gates(width, objective):
    for seed in range(3):
        words = random_words(width, seed)
        circuit = qs.prepare(words, effort="fast", objective=objective).circuit
        assert {gate.name for gate in circuit} <= {"h", "s", "x", "z", "cx"}
        assert prepares(circuit, words)
        assert qasm2.loads(circuit.to_qasm()).count_ops() == circuit.to_qiskit().count_ops()


def test_a_state_wider_than_one_word_even_with_no_time():
    words = random_words(130, 0)
    assert prepares(qs.prepare(words, time_limit=0).circuit, words)


@pytest.mark.parametrize("objective", ["cnots", "depth"])
@pytest.mark.parametrize("seed", range(8))
def test_couplings_are_obeyed(seed, objective):
    rng = np.random.default_rng(seed)
    words = words_of(["code:steane", "code:shor", "graph:0-5,2-3,6"][seed]) if seed < 3 else []
    words = words or random_words(4 + seed, seed)
    edges = [(qubit, int(rng.integers(qubit))) for qubit in range(1, len(words))]
    circuit = qs.prepare(words, effort="fast", coupling=edges, objective=objective).circuit
    assert prepares(circuit, words)
    assert pairs_of(circuit) <= set(edges)


def test_a_coupling_that_cannot_connect_the_state_is_refused():
    with pytest.raises(qs.InputError, match="cannot connect"):
        qs.prepare("graph:0-2,1,3", coupling=[(0, 1), (2, 3)])


def test_a_device_lends_qubits():
    result = qs.prepare("code:steane", device=[(q, q + 1) for q in range(9)], effort="fast")
    words = []
    for word in words_of("code:steane"):
        letters = dict(zip(result.layout, word[:0:-1], strict=True))
        words.append(word[0] + "".join(letters.get(q, "I") for q in range(10))[::-1])
    assert prepares(result.circuit, words)


@pytest.mark.parametrize(
    ("name", "cnots"),
    [("code:steane", 8), ("code:five-qubit", 5), ("code:shor", 8), ("graph:0-1,1-2,2-0,3-4", 3)],
)
def test_small_states_are_proved_optimal(name, cnots):
    result = qs.prepare(name)
    assert (result.cnots, result.status) == (cnots, "optimal")


@pytest.mark.parametrize(
    ("name", "cnots"),
    [("code:reed-muller,plus", 23), ("code:surface,5", 28), ("code:colour,7", 59)],
)
def test_css_states_take_cnots_alone_after_their_hadamards(name, cnots):
    circuit = qs.prepare(name, effort="fast").circuit
    assert circuit.cnots <= cnots
    assert prepares(circuit, words_of(name))
    used = set()
    for gate in circuit:
        assert gate.name == "cx" or (gate.name == "h" and gate.qubits[0] not in used)
        used.update(gate.qubits)


def test_depth_is_lower_when_asked_for():
    by_count, by_depth = (
        qs.prepare("code:golay", effort="fast", objective=aim) for aim in ("cnots", "depth")
    )
    assert by_depth.depth <= 7 < by_count.depth
    assert by_count.cnots < by_depth.cnots


@pytest.mark.parametrize(
    "given", ["code:steane", "cluster:3,3", random_words(8, 2), "graph:0-1,2-3"]
)
def test_each_halving_of_the_fidelity_saves_cnots(given):
    wanted, counts = vector_of(given), []
    for fidelity in (0.6, 0.5, 0.2, 1e-9):
        result = qs.prepare(given, fidelity=fidelity, effort="fast")
        reached = abs(np.vdot(wanted, qs.simulate(result.circuit))) ** 2
        assert fidelity - 1e-12 <= reached == pytest.approx(result.fidelity)
        counts.append(result.cnots)
    assert counts[0] > counts[1] > counts[2] >= counts[3] == 0


@pytest.mark.parametrize("seed", range(20))
def test_the_tableau_gives_the_distance_between_any_two_states(seed):
    words, other = random_words(3, seed), qs.prepare(random_words(3, 99 + seed), effort="fast")
    overlap = abs(np.vdot(vector_of(words), qs.simulate(other.circuit)))
    distance = distance_to_stabilizer(other.circuit, read_state(words).state)
    assert distance**2 == pytest.approx(2 - 2 * overlap, abs=1e-9)


def test_the_same_seed_gives_the_same_circuit():
    first, second = (qs.prepare(random_words(14, 1), effort="fast", seed=3) for _ in range(2))
    assert first.circuit.to_qasm() == second.circuit.to_qasm()


def test_other_methods_get_the_amplitudes():
    words = random_words(4, 5)
    circuit = qs.prepare(words, method="qubit-reduction", effort="fast").circuit
    assert abs(np.vdot(qs.simulate(circuit), vector_of(words))) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(40))
def test_vectors_are_recognised_behind_single_qubit_gates(seed):
    sources = [HEXACODE, "code:steane", "code:shor", "cluster:2,4", "graph:0-1,0-2,0-3,3-4,3-5"]
    ring = "graph:0-1,1-2,2-3,3-4,4-5,5-6,6-7,7-0," + ["0-4", "1-3,2-6", "0-2,0-5"][seed % 3]
    vector = turned(vector_of([*sources, ring][seed % 6]), seed)
    found = recognised(State.from_vector(vector), lambda: False)
    state = Statevector(vector_of(found.state))
    for qubit, gate in enumerate(found.gates):
        state = state.evolve(gate.conj().T, [qubit])
    assert abs(np.vdot(state.data, vector)) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_a_vector_keeps_its_global_phase_and_gets_the_same_count(seed):
    words = random_words(7, seed)
    plain = np.exp(1j + seed * 1j) * vector_of(words)
    for vector in (plain, turned(plain, seed)):
        result = qs.prepare(vector, effort="fast")
        assert result.cnots <= qs.prepare(words, effort="fast").cnots + 1
        assert np.allclose(Statevector(result.circuit.to_qiskit()).data, vector, atol=1e-9)
        assert "s" not in {gate.name for gate in result.circuit}


def test_a_wide_list_of_terms_is_recognised():
    terms = read_state("code:surface,5").state
    result = qs.prepare(listed_terms(terms), effort="fast")
    assert (result.cnots, result.method) == (28, "stabilizer")


def test_other_vectors_are_not_recognised():
    flat = np.full(32, 32**-0.5, complex)
    flat[7] *= -1
    near = vector_of("code:steane")
    near[3] += 1e-8
    for vector in (flat, near, qs.simulate(qs.prepare("dicke:6,3", effort="fast").circuit)):
        assert recognised(State.from_vector(vector), lambda: False) is None


@pytest.mark.parametrize("seed", range(4))
def test_moves_are_read_back_from_a_circuit(seed):
    circuit = as_circuit(random_clifford_circuit(6, 50, seed=seed))
    state = stabilizers_of(circuit)[0]
    again = preparation(state, moves_of(GateList.from_circuit(circuit))).to_circuit()
    assert again.cnots == circuit.cnots
    assert Statevector(again.to_qiskit()).equiv(Statevector(circuit.to_qiskit()))


@pytest.mark.parametrize("seed", range(4))
def test_optimize_keeps_the_phase_and_the_measurements_of_a_clifford_circuit(seed):
    given = random_clifford_circuit(7, 80, seed=seed)
    given.global_phase = 0.3
    result = qs.optimize(given.measure_all(inplace=False), effort="fast")
    circuit = result.circuit.to_qiskit()
    assert result.cnots <= 10 < result.input_cnots
    assert circuit.count_ops()["measure"] == 7
    circuit.remove_final_measurements()
    assert np.allclose(Statevector(circuit).data, Statevector(given).data)


def test_optimize_takes_a_wide_clifford_circuit():
    state = stim.Tableau.from_stabilizers(map(stim.PauliString, words_of("code:surface,7")))
    given = state.to_circuit("graph_state")
    result = qs.optimize(given, effort="fast")
    assert (result.kept_cnots, result.circuit.num_qubits) == (0, 49)
    assert result.cnots < 70 < result.input_cnots
    assert prepares(result.circuit, words_of(state))


def _unitary(clifford, coupling=None):
    images = Stabilizer(*(np.uint8(bits) for bits in (clifford.x, clifford.z, clifford.phase)))
    graph = as_coupling(coupling, clifford.num_qubits)
    circuit = clifford_unitary(images, graph, WorkBudget(0, Deadline())).to_circuit()
    assert Clifford(circuit.to_qiskit()) == clifford
    return circuit


@pytest.mark.parametrize(("width", "most"), [(1, 0), (2, 3), (3, 6), (6, 15), (8, 25)])
def test_clifford_unitaries(width, most):
    for seed in range(3):
        assert _unitary(random_clifford(width, seed=seed)).cnots <= most


def test_a_cycle_of_qubits_takes_three_cnots_for_each_swap():
    circuit = QuantumCircuit(6)
    circuit.swap(range(5), range(1, 6))
    assert _unitary(Clifford(circuit)).cnots == 15


def test_a_clifford_unitary_on_a_line():
    circuit = _unitary(random_clifford(4, seed=0), "line")
    assert all(abs(a - b) == 1 for a, b in pairs_of(circuit))
