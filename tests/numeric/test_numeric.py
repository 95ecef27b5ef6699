import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Statevector
from reference import assert_prepares, random_circuit, random_vector, seeds, unit

import qsp_solve as qs
from qsp_solve.compare.success import error_bars
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.fitting import FitTarget, fit
from qsp_solve.numeric.pruning import prune_and_rewire
from qsp_solve.numeric.skeletons import parameter_bound, spread_skeleton
from qsp_solve.numeric.synthesis import PATIENCE, first_fit
from qsp_solve.numeric.trials import Trials
from qsp_solve.operators.shannon import cnots_for, up_to_a_diagonal
from qsp_solve.runtime import threads
from qsp_solve.runtime.deadline import Deadline


@pytest.mark.parametrize("real", [False, True])
def test_a_nearby_start_converges_quadratically(real):
    """Only an exact Jacobian gets from 1e-3 to 1e-13 in three steps."""
    rng = np.random.default_rng(0)
    exact = Ansatz.random(5, spread_skeleton(Coupling.complete(5).edges, 9, rng), real, "cx", rng)
    goal = FitTarget.of_state(Statevector(exact.to_gates().to_circuit().to_qiskit()).data)
    found = fit(goal, exact.shaken(1e-5, real, rng), PATIENCE._replace(iterations=3), lambda: False)
    assert found.error < 1e-13


def test_the_parameter_bounds_of_the_paper():
    assert [parameter_bound(n) for n in (3, 4, 5)] == [2, 6, 13]
    assert [parameter_bound(n, 1 << n) for n in (2, 3, 4, 5)] == [3, 14, 61, 252]
    assert [parameter_bound(n, 1 << n, "b") for n in (2, 3, 4)] == [2, 9, 41]


@pytest.mark.parametrize(("num_qubits", "most"), [(3, 3), (4, 6), (5, 14), (6, 31)])
@pytest.mark.parametrize("method", ["numeric", "random"])
def test_dense_states_near_the_parameter_limit(method, num_qubits, most):
    vector = random_vector(num_qubits)
    result = qs.prepare(vector, method=method, effort="normal" if num_qubits < 5 else "fast")
    assert_prepares(result, vector)
    assert result.cnots <= (most + 1 if num_qubits > 4 else most)
    assert (result.status == "optimal") == (num_qubits == 3)


@pytest.mark.slow
def test_more_effort_never_gives_more_and_the_default_says_who_won():
    vector = random_vector(5, terms=9)
    fast, normal = (qs.prepare(vector, effort=effort) for effort in ("fast", "normal"))
    assert_prepares(normal, vector)
    assert normal.cnots < fast.cnots
    assert {"beam", "numeric"} & set(normal.method.split("+"))


@pytest.mark.slow
def test_pruning_finds_a_hidden_short_circuit():
    vector = Statevector(random_circuit(5, 6, seed=2)).data
    assert qs.prepare(vector, method="numeric").cnots <= 6


@pytest.mark.parametrize(
    "weights", [np.ones(16), 10.0 ** -np.arange(16), [1, 1, 1e-9, 1e-9, 1e-15] + [0] * 11]
)
def test_the_schmidt_split_survives_degenerate_and_tiny_values(weights):
    left, right = (np.linalg.qr(random_vector(8, seed).reshape(16, 16))[0] for seed in (1, 2))
    vector = unit((left * weights @ right).ravel())
    result = qs.prepare(vector, method="schmidt", effort="fast")
    assert_prepares(result, vector)
    assert result.cnots < 150


@pytest.mark.parametrize("columns", [3, 16, 32])
@pytest.mark.parametrize(
    "matrix", [np.eye(32)[::-1], np.linalg.qr(random_vector(10).reshape(32, 32))[0]]
)
def test_shannon_decomposition(matrix, columns):
    from qiskit.quantum_info import Operator

    gates, phases = up_to_a_diagonal(matrix[:, :columns])
    made = Operator(gates.to_circuit().to_qiskit()).data[:, :columns] * phases
    assert np.abs(made - matrix[:, :columns]).max() < 1e-11
    assert gates.cnots == cnots_for(32, columns)


def test_an_executor_does_not_change_the_circuit():
    vector = random_vector(7)
    with ThreadPoolExecutor(3) as pool:
        shared = qs.prepare(vector, method="schmidt", effort="fast", executor=pool)
    assert (
        shared.circuit.to_qasm()
        == qs.prepare(vector, method="schmidt", effort="fast").circuit.to_qasm()
    )


def test_low_ranks_give_a_short_staircase():
    vector = unit(np.cos(np.linspace(0, 5, 1 << 12)) + 0.3j)
    result = qs.prepare(vector, method="staircase", effort="fast")
    assert_prepares(result, vector)
    assert result.cnots < 80


@given(st.integers(3, 6), seeds, st.sampled_from([0.3, 0.9, 0.999]))
@settings(max_examples=6)
@pytest.mark.parametrize("method", ["auto", "numeric", "staircase", "schmidt"])
def test_a_fidelity_is_reached_and_reported(method, num_qubits, seed, fidelity):
    vector = random_vector(num_qubits, seed)
    result = qs.prepare(vector, method=method, effort="fast", fidelity=fidelity)
    got = Statevector(result.circuit.to_qiskit()).data
    assert result.fidelity == pytest.approx(abs(np.vdot(got, vector)) ** 2)
    assert result.error == pytest.approx(np.linalg.norm(got - vector), abs=1e-9)
    assert result.fidelity >= fidelity - 1e-9
    assert result.lower_bound <= result.cnots


@pytest.mark.slow
def test_a_lower_fidelity_saves_cnots():
    options = {"method": "numeric", "effort": "fast"}
    counts = [qs.prepare(random_vector(6), fidelity=f, **options).cnots for f in (0.6, 0.95, 1)]
    assert counts[0] < counts[1] < counts[2]


def test_progress_counts_down_and_the_time_limit_returns_the_best():
    seen, vector = [], random_vector(8)
    result = qs.prepare(vector, effort="high", time_limit=1, progress=lambda k, _: seen.append(k))
    assert_prepares(result, vector)
    assert seen == sorted(seen, reverse=True)
    assert seen[-1] == result.cnots


def test_the_success_curve_is_near_the_papers(command):
    out = command(
        "compare", "success", "--size", 5, "--size", 6, "--size", 10, "--json", "--plot", "s.png"
    )[1]
    below, at, above = (row["probability"] for row in json.loads(out)["rows"])
    assert (below, at, above) == (0, pytest.approx(0.08, abs=0.07), pytest.approx(0.94, abs=0.07))
    assert error_bars(50, 100) == pytest.approx((0.45, 0.55), abs=1e-3)
    assert error_bars(0, 100) == pytest.approx((0, 0.005), abs=1e-4)


@pytest.mark.parametrize("name", ["dicke:8,4", "dicke:14,7", "cyclic:20,7", "truth:5,96696996"])
def test_a_fidelity_never_costs_more_than_the_exact_construction(name):
    assert (
        qs.prepare(name, effort="fast", fidelity=0.9).cnots <= qs.prepare(name, effort="fast").cnots
    )


@pytest.mark.parametrize("method", ["beam", "astar", "dependency", "bdd", "paths", "random"])
def test_a_fidelity_may_leave_a_single_term(method):
    result = qs.prepare([0.99**0.5, 0, 0, 0.1], method=method, fidelity=0.9)
    assert result.cnots <= (1 if method == "paths" else 0)  # its ancilla is turned back by one
    assert abs(Statevector(result.circuit.to_qiskit()).data[0]) ** 2 > 0.9


def test_a_nearby_start_for_a_unitary_converges_quadratically():
    """Its Jacobian is another one, with half the equations."""
    from qiskit.quantum_info import Operator

    rng = np.random.default_rng(0)
    exact = Ansatz.random(3, spread_skeleton(Coupling.complete(3).edges, 9, rng), False, "cx", rng)
    goal = FitTarget.of_isometry(Operator(exact.to_gates().to_circuit().to_qiskit()).data)
    start = replace(exact.shaken(1e-5, False, rng), phase=1e-5)
    assert goal.is_unitary
    assert fit(goal, start, PATIENCE._replace(iterations=3), lambda: False).error < 1e-13


@pytest.mark.parametrize(
    "state", ["dicke:5,2", pytest.param(random_vector(7), marks=pytest.mark.slow)]
)
def test_the_circuit_does_not_depend_on_the_cores(state, monkeypatch):
    circuits = set()
    for cores in (1, 5):
        monkeypatch.setattr(threads, "available_cores", lambda cores=cores: cores)
        circuits.add(qs.prepare(state, method="numeric").circuit.to_qasm())
    assert len(circuits) == 1


def test_a_search_that_gains_nothing_spreads_out_and_then_gives_up(monkeypatch):
    rng, widths, in_streams = np.random.default_rng(0), [], Trials.in_streams
    trials = Trials(
        FitTarget.of_state(random_vector(4)), Coupling.complete(4).edges, Deadline(), rng
    )
    start = first_fit(trials)
    monkeypatch.setattr(Trials, "in_streams", lambda *a: widths.append(len(a[2])) or in_streams(*a))
    assert len(start) == parameter_bound(4)
    assert not list(prune_and_rewire(trials, start, 100, 0, idle_work=0.5))
    assert widths[:4] == [1, 2, 4, 8]
    assert trials.spent < 1


@pytest.mark.parametrize("power", [0, 1])
@pytest.mark.slow
def test_an_even_or_odd_function_costs_a_fit_on_one_qubit_fewer(power):
    grid = np.linspace(-2, 2, 128)
    vector = unit(grid**power * np.exp(-(grid**2)))
    result = qs.prepare(vector)
    assert_prepares(result, vector)
    assert result.cnots <= 6 + 22
