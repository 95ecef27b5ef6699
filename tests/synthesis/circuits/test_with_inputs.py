"""`optimize(inputs=...)`, against Qiskit's operators and Clifford tableaux."""

import json

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Clifford, Operator, StabilizerState, Statevector

import qsp_solve as qs
from qsp_solve.formats.circuits import read_circuit
from qsp_solve.simulator.constraints import Constraints
from qsp_solve.simulator.equivalence import is_commutation
from qsp_solve.synthesis.circuits.subroutine import WholeIsometry

CLIFFORD, ARITHMETIC = ("h", "s", "x", "cx", "cz", "swap"), ("x", "cx", "ccx", "t", "h")


def of_gates(width, *gates):
    circuit = QuantumCircuit(width)
    for *controls, target in gates:
        circuit.mcx(controls, target)
    return circuit


def drawn(width, count, names, rng):
    circuit = QuantumCircuit(width, global_phase=rng.normal())
    for name in rng.choice(names, count):
        legs = {"cx": 2, "cz": 2, "swap": 2, "ccx": 3}.get(name, 1)
        getattr(circuit, name)(*rng.permutation(width)[:legs].tolist())
    return circuit


def and_chain(controls):
    """The controls come first, then the target, and then the clean qubits."""
    steps = [(0, 1, controls + 1)]
    steps += [(i, controls + i - 1, controls + i) for i in range(2, controls)]
    return of_gates(2 * controls, *steps, (2 * controls - 1, controls), *steps[::-1])


def sources_of(inputs):
    return [sum((x >> i & 1) << q for i, q in enumerate(inputs)) for x in range(1 << len(inputs))]


def assert_keeps(result, circuit, inputs):
    found, layout = result.circuit.to_qiskit(), list(result.layout or range(circuit.num_qubits))
    wanted = QuantumCircuit(found.num_qubits).compose(circuit, layout)
    misses = (Operator(found).data - Operator(wanted).data)[
        :, sources_of([layout[q] for q in inputs])
    ]
    assert np.linalg.norm(misses, 2) <= result.error + 1e-12 < 1e-9
    assert result.lower_bound <= result.cnots


@pytest.fixture
def as_if_wide(monkeypatch):
    monkeypatch.setattr(WholeIsometry, "of", lambda *_: None)


@pytest.mark.slow
def test_a_toffoli_onto_a_clean_qubit_costs_three_and_so_does_its_undoing(as_if_wide):
    result = qs.optimize(circuit := and_chain(2), inputs=range(3), effort="fast")
    assert (result.input_cnots, result.cnots) == (13, 7)
    assert_keeps(result, circuit, range(3))
    assert "every input" in result.scope


@pytest.mark.slow
def test_any_width_will_do():
    from qiskit_aer import AerSimulator

    result = qs.optimize(and_chain(30), inputs=range(31), effort="fast")
    assert result.cnots == 6 * 29 + 1
    run = QuantumCircuit(60)
    run.x(range(1, 30))
    run.h(0)
    run = run.compose(result.circuit.to_qiskit())
    run.cx(0, 30)
    run.h(0)
    run.measure_all()
    counts = AerSimulator(method="matrix_product_state").run(run, shots=20).result().get_counts()
    assert counts == {f"{(1 << 30) - 2:060b}": 20}


def test_all_inputs_keep_the_unitary_and_cancel_across_commuting_gates(as_if_wide):
    circuit = QuantumCircuit(6)
    circuit.cx(0, range(1, 6))
    circuit.t(0)
    circuit.cx(0, 1)
    result = qs.optimize(circuit, inputs="all", effort="fast")
    assert result.cnots == 4
    assert result.scope.endswith("the same unitary")
    assert_keeps(result, circuit, range(6))


def test_the_peephole_takes_its_rows_from_all_inputs():
    circuit = of_gates(3, (0, 1))
    circuit.cry(0.7, 0, 2)
    circuit.cry(0.4, 1, 2)
    result = qs.optimize(circuit, inputs=[0], method="peephole")
    assert result.cnots == 2
    assert result.segments
    assert_keeps(result, circuit, [0])
    assert qs.optimize(circuit, inputs=[0, 1], method="peephole").cnots > 2


WAYS = [{}, {"coupling": [(1, 0), (2, 1), (3, 2)]}, {"device": "line:5"}, {"objective": "depth"}]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
)
@pytest.mark.parametrize("names", [CLIFFORD, ARITHMETIC])
def test_random_circuits_keep_their_isometry(seed, names):
    rng = np.random.default_rng(seed)
    circuit, inputs = drawn(4, 8, names, rng), rng.permutation(4)[: 1 + seed % 3].tolist()
    result = qs.optimize(circuit, inputs=inputs, effort="fast", **WAYS[seed % 4])
    assert_keeps(result, circuit, inputs)
    assert seed % 4 or result.cnots <= result.input_cnots


def test_a_wide_clifford_circuit_stays_one():
    half = drawn(40, 25, CLIFFORD, np.random.default_rng(0))
    circuit, inputs = half.compose(drawn(40, 8, CLIFFORD, np.random.default_rng(1))), range(25)
    result = qs.optimize(circuit, inputs=inputs, effort="fast")
    assert 0 < result.lower_bound <= result.cnots < result.input_cnots
    pairs = QuantumCircuit(65)
    pairs.h(inputs)
    pairs.cx(inputs, range(40, 65))
    both = (pairs.compose(own, range(40)) for own in (circuit, result.circuit.to_qiskit()))
    assert StabilizerState(Clifford(next(both))).equiv(StabilizerState(Clifford(next(both))))


@pytest.mark.parametrize("seed", range(3))
def test_constraints_allow_every_state_that_is_reached(seed):
    rng = np.random.default_rng(seed)
    circuit, constraints = drawn(8, 12, ARITHMETIC, rng), Constraints(8, range(3, 8))
    constraints.apply(read_circuit(circuit)[0])
    start = np.append(rng.normal(size=8), np.zeros(248))
    state, sizes = Statevector(start).evolve(circuit).data, []
    for low in range(6):
        rows, outside = constraints.subspace([low, low + 1, low + 2])
        seen = state.reshape(-1, 8, 1 << low).swapaxes(1, 2).reshape(-1, 8)
        assert np.linalg.norm(seen - seen @ rows.conj().T @ rows) < 1e-12 + outside < 1e-11
        sizes.append(len(rows))
    assert min(sizes) < 8


def test_only_gates_that_commute_may_change_places():
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(40):
        given = read_circuit(drawn(3, 3, ("cx", "cx", "t", "h"), rng))[0]
        moved = given._gates_at(rng.permutation(len(given)))
        verdicts.add(is_same := is_commutation(moved, given))
        assert not is_same or Operator(moved.to_qiskit()) == Operator(given.to_qiskit())
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inputs": [3]}, "from 0 to 2"),
        ({"inputs": [True]}, "from 0 to 2"),
        ({"inputs": [1, 1]}, "twice"),
        ({"inputs": 2}, "a list"),
        ({"inputs": [0], "fidelity": 0.9}, "not both"),
        ({"inputs": [0], "coupling": [(0, 1)]}, "cannot connect"),
    ],
)
def test_bad_inputs_are_refused(options, cause):
    with pytest.raises(qs.InputError, match=cause):
        qs.optimize(of_gates(3, (0, 2)), **options)


def test_the_command_takes_lists_and_ranges(tmp_path, command):
    circuit = of_gates(4, (0, 3), (1, 3), (2, 3))
    circuit.measure_all()
    (path := tmp_path / "parity.qasm").write_text(qasm2.dumps(circuit))
    for inputs, cnots in (("0,2", 2), ("0-2", 3), ("all", 3)):
        out = command("optimize", path, "--inputs", inputs, "--effort", "fast", "--json")[1]
        assert json.loads(out)["cnots"] == cnots
    assert command("optimize", path, "--inputs", "2-1")[0] == 2


@pytest.mark.parametrize("form", ["qiskit", "qasm", "stim"])
def test_a_reset_of_an_input_is_refused(form):
    (circuit := QuantumCircuit(2)).reset(1)
    circuit.cx(0, 1)
    given = {"qiskit": circuit, "qasm": qasm2.dumps(circuit), "stim": "R 1\nCX 0 1"}[form]
    with pytest.raises(qs.InputError, match="resets qubit 1"):
        qs.optimize(given, inputs="all")
    without = qs.optimize(given, inputs=[0], effort="fast").circuit
    assert qs.optimize(without, inputs="all", effort="fast").cnots == 1
