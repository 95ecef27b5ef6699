"""`optimize` to a fidelity and under a cap, against Qiskit's and Aer's simulators."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Statevector

import qsp_solve as qs
from qsp_solve.core.gatelist import GateList
from qsp_solve.formats.circuits import read_circuit
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mps.aim import Aim
from qsp_solve.mps.line import Line
from qsp_solve.mps.search import Search
from qsp_solve.mps.shortening import Shortening
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.work import WorkBudget
from qsp_solve.synthesis.circuits.openings import Timeline, coarsening_of


def quench(width, steps, angle=0.1, order=None):
    circuit, order = QuantumCircuit(width, global_phase=0.4), order or range(width)
    circuit.x(order[::2])
    for q in [*range(0, width - 1, 2), *range(1, width - 1, 2)] * steps:
        for gate, share in ((circuit.rxx, 1), (circuit.ryy, 1), (circuit.rzz, 1.5)):
            gate(share * angle, order[q], order[q + 1])
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=2)


def overlap(result, circuit):
    found = result.circuit.to_qiskit().remove_final_measurements(inplace=False)
    wanted = QuantumCircuit(found.num_qubits)
    wanted.compose(circuit, list(result.layout or range(circuit.num_qubits)), inplace=True)
    return Statevector(wanted).inner(Statevector(found))


def returned(result, circuit, method):
    """The chance that the inverse of the circuit takes the result back to all zeros."""
    from qiskit_aer import AerSimulator

    both = result.circuit.to_qiskit().compose(circuit.inverse())
    both.save_amplitudes_squared([0])
    simulator = AerSimulator(method=method)
    return simulator.run(both).result().data()["amplitudes_squared"][0]


def test_as_many_layers_give_the_same_state_whatever_the_compiler_did():
    circuit = quench(5, 1, angle=0.3)
    gates = coarsening_of(read_circuit(circuit)[0]).gates(2, 3, is_shifted=False)
    assert gates.cnots == 2 * 1 + 2 * 3
    assert Statevector(gates.to_circuit().to_qiskit()).equiv(Statevector(circuit))


def test_all_that_the_simulator_cuts_off_is_counted():
    circuit = quench(10, 6, order=[3, 7, 0, 9, 4, 1, 8, 5, 2, 6])
    given, budget = read_circuit(circuit)[0], WorkBudget(10, Deadline())
    timeline = Timeline(given, Coupling.complete(10), 0.3, 1, budget)
    opening = timeline.opening(len(timeline))
    wanted = Statevector(opening.circuit.to_qiskit()).data
    assert 1e-4 < np.linalg.norm(opening.state.to_state().to_vector() - wanted) <= opening.lost


@pytest.mark.slow
def test_a_quench_keeps_its_fidelity_phase_and_measurements():
    circuit = quench(4, 5)
    result = qs.optimize(circuit.measure_all(inplace=False), fidelity=0.99, effort="fast")
    reached = overlap(result, circuit)
    assert 0.99 <= result.fidelity <= abs(reached) ** 2 + 1e-12
    assert abs(np.angle(reached)) < 1e-3
    assert 0 < result.lower_bound <= result.cnots < 9
    assert "fidelity 0.99" in result.scope
    assert result.circuit.to_qiskit().count_ops()["measure"] == 4


def test_a_cap_that_the_exact_result_meets_changes_nothing():
    circuit = QuantumCircuit(3)
    circuit.ry(0.3, 0)
    circuit.cx(0, [1, 2])
    assert qs.optimize(circuit, max_cnots=2).error < 1e-9
    result = qs.optimize(circuit, max_cnots=0, effort="fast")
    assert result.cnots == result.lower_bound == 0
    assert result.fidelity == pytest.approx(np.cos(0.15) ** 2, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"fidelity": 0.99, "coupling": "line"},
        {"fidelity": 0.99, "objective": "depth"},
        {"fidelity": 0.99, "device": "grid:3,3"},
        {"fidelity": 0.99, "time_limit": 0},
        {"max_cnots": 20},
    ],
)
def test_other_options_work(options):
    result = qs.optimize(circuit := quench(8, 5), effort="fast", **options)
    assert options.get("fidelity", 0.9) <= result.fidelity
    assert result.fidelity <= abs(overlap(result, circuit)) ** 2 + 1e-12
    assert result.lower_bound <= result.cnots <= options.get("max_cnots", result.input_cnots)


@pytest.mark.slow
def test_a_wide_quench_is_compressed():
    result = qs.optimize(circuit := quench(24, 6), fidelity=0.99, effort="fast")
    assert 0.99 <= result.fidelity <= returned(result, circuit, "matrix_product_state") + 1e-6
    assert result.cnots < result.input_cnots / 3


@pytest.mark.slow
@pytest.mark.parametrize("steps", [14, 24])
def test_what_cannot_be_compressed_is_kept(steps):
    result = qs.optimize(circuit := quench(21, steps), fidelity=0.99, effort="fast")
    assert result.kept_cnots < result.cnots < 0.9 * result.input_cnots
    assert result.kept_cnots or steps < 24
    assert 0.99 <= result.fidelity <= returned(result, circuit, "statevector") + 1e-6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fidelity": 0.9, "max_cnots": 3}, "not both"),
        ({"fidelity": 0.9, "method": "peephole"}, "peephole is exact"),
        ({"fidelity": 1.5}, "up to 1"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(qs.InputError, match=cause):
        qs.optimize(QuantumCircuit(2), **options)


def test_the_shortened_skeleton_is_fitted_to_the_aim():
    given, everywhere = read_circuit(quench(6, 4))[0], Coupling.complete(6)
    timeline = Timeline(given, everywhere, 1e-6, 8, WorkBudget(10, Deadline()))
    line = Line(timeline.opening(len(timeline)).state, np.arange(6), everywhere.linked)
    search = Search([line], Aim.of_infidelity(0.01), np.random.default_rng(0), Deadline(), 0, 0.2)
    starts = ([coarsening_of(given).gates(layers, 3, False)] for layers in range(1, 8))
    *_, best = Shortening(search, False).circuits(starts, GateList.from_circuit(given), 0.002)
    reached = Statevector(best.gates.to_circuit().to_qiskit()).inner(Statevector(given.to_qiskit()))
    assert abs(reached) ** 2 >= 0.99
    assert best.gates.cnots <= given.cnots / 3
