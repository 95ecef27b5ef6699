"""Circuits for Gaussian states, against determinants, dense Hamiltonians and Qiskit."""

import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from reference import assert_prepares, seeds, terms_of
from scipy.stats import ortho_group, unitary_group

import qsp_solve as qs
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import X, rz
from qsp_solve.fermions.chain import chain_of
from qsp_solve.fermions.reduction import Reduction
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.work import WorkBudget
from qsp_solve.simulator.check import distance
from qsp_solve.simulator.matchgates import distance_to_gaussian


def orbitals_of(modes, particles, seed=0, group=unitary_group):
    return group.rvs(modes, random_state=seed)[:, :particles]


def determinants(orbitals):
    modes, particles = orbitals.shape
    subsets = itertools.combinations(range(modes), particles)
    return {sum(1 << p for p in own): np.linalg.det(orbitals[list(own)]) for own in subsets}


def vector_of(orbitals):
    vector, terms = np.zeros(1 << len(orbitals), complex), determinants(orbitals)
    vector[list(terms)] = list(terms.values())
    return vector


def hamiltonian(modes, seed=0):
    parts = np.random.default_rng(seed).normal(size=(2, 2, modes, modes))
    hopping, pairing = parts[0] + 1j * parts[1]
    return hopping + hopping.conj().T, pairing - pairing.T


def ground_state(hopping, pairing):
    modes, sign = len(hopping), np.diag([1, -1])
    lowering = [
        functools.reduce(np.kron, [np.eye(1 << modes - 1 - p), np.eye(2, k=1), *[sign] * p])
        for p in range(modes)
    ]
    half = sum(
        lowering[p].T @ (hopping[p, q] * lowering[q] + pairing[p, q] * lowering[q].T)
        for p, q in np.ndindex(modes, modes)
    )
    return np.linalg.eigh(half + half.conj().T)[1][:, 0]


def chain(modes, dimerization):
    bonds = np.diag(-1 - dimerization * (-1.0) ** np.arange(modes - 1), 1)
    return bonds + bonds.T


def fast(state, **options):
    return qs.prepare(state, effort="fast", **options)


@settings(max_examples=6)
@given(seeds, st.integers(0, 11), st.sampled_from([ortho_group, unitary_group]))
def test_a_determinant_takes_one_cnot_fewer_for_each_particle_or_hole(seed, particles, group):
    orbitals = orbitals_of(11, particles, seed, group)
    assert_prepares(result := fast(qs.slater_state(orbitals)), vector_of(orbitals))
    assert result.cnots == 2 * particles * (11 - particles) - min(particles, 11 - particles)
    assert result.depth < 2 * 11


def test_a_ground_state_with_pairing_takes_a_cnot_for_each_two_parameters():
    result = fast(qs.gaussian_state(*hamiltonian(6)))
    made = Statevector(result.circuit.to_qiskit()).data
    assert abs(np.vdot(made, ground_state(*hamiltonian(6)))) == pytest.approx(1)
    assert result.cnots <= 15
    assert fast(qs.gaussian_state(*hamiltonian(30))).cnots == 30 * 29 // 2


@pytest.mark.parametrize("kind", ["determinant", "pairing"])
def test_a_vector_is_recognised_behind_flips_and_phases(kind):
    vector = ground_state(*hamiltonian(7)) if kind == "pairing" else vector_of(orbitals_of(7, 3))
    indices = np.arange(128)
    phases = (indices[:, None] >> np.arange(7) & 1) @ np.arange(7) ** 0.5
    vector = vector[indices ^ 0b0110010] * np.exp(1j * phases)
    assert_prepares(result := fast(vector), vector)
    assert result.cnots <= 21


def test_a_state_that_only_has_a_determinants_sizes_is_prepared_otherwise():
    vector = vector_of(orbitals_of(6, 3))
    sizes, indices = np.abs(vector), np.arange(64)
    vector[(indices ^ sizes.argmax()) == 63] *= -1
    assert_prepares(fast(vector), vector)


@settings(max_examples=6)
@given(seeds)
def test_interleaved_groups_of_modes_are_prepared_apart(seed):
    rng, orbitals = np.random.default_rng(seed), np.zeros((22, 4), complex)
    modes = rng.permutation(22)
    for group, columns in zip(np.split(modes, [5, 9, 10])[:3], ([0, 1], [2], [3]), strict=True):
        own = orbitals_of(len(group), len(columns), seed) if len(group) > 1 else 1j
        orbitals[np.ix_(group, columns)] = own
    result = fast(qs.slater_state(orbitals))
    made = terms_of(result)
    for index, amplitude in determinants(orbitals).items():
        assert made.get(index, 0) == pytest.approx(amplitude, abs=1e-9)
    assert result.cnots <= 10 + 5 + 13


def test_interleaved_spins_cost_about_three_cnots_more_for_each_site():
    pair = orbitals_of(15, 7), orbitals_of(15, 5, seed=1)
    blocked = fast(qs.slater_state(pair)).cnots
    assert fast(qs.slater_state(pair, spin_order="interleaved")).cnots == blocked + 3 * 15 - 5


def test_banded_orbitals_take_a_staircase():
    orbitals, rng = np.zeros((41, 20)), np.random.default_rng(0)
    for column in range(20):
        orbitals[2 * column : 2 * column + 3, column] = rng.normal(size=3)
    assert fast(qs.slater_state(orbitals, normalize=True)).cnots < 2 * 40


@pytest.mark.parametrize("has_pairing", [False, True])
@settings(max_examples=3)
@given(seed=seeds)
def test_the_matchgate_check_agrees_with_a_dense_one_or_declines(has_pairing, seed):
    """Neither another state nor a wrong angle or phase gets past it."""
    states = [
        qs.gaussian_state(*hamiltonian(11, own))
        if has_pairing
        else qs.slater_state(orbitals_of(11, 4, own))
        for own in (seed, seed + 1)
    ]
    circuit, rng = fast(states[0]).circuit, np.random.default_rng(seed)
    angles = circuit._angles.copy()
    angles[rng.choice(np.flatnonzero(circuit._controls < 0)), rng.integers(3)] += 1e-7
    for tried, state in itertools.product(
        (circuit, replace(circuit, _angles=angles), replace(circuit, global_phase=1.0)), states
    ):
        wanted = Statevector(fast(state).circuit.to_qiskit()).data
        made = Statevector(tried.to_qiskit()).data
        made = made * np.exp(1j * np.angle(np.vdot(made, wanted)) * has_pairing)
        true, found = np.linalg.norm(made - wanted), distance_to_gaussian(tried, state, False)
        assert found is None or true * (1 - 1e-7) - 1e-12 <= found[0] <= true + 1e-5
        assert found or tried is not circuit


def test_a_wide_circuit_of_other_gates_is_refused():
    with pytest.raises(qs.InputError, match="not made of matchgates"):
        distance(fast("ghz:30").circuit, qs.slater_state(orbitals_of(30, 15)))


def test_it_runs_on_a_device_with_no_routing_and_on_a_coupling_without_its_line():
    state = qs.slater_state(orbitals_of(12, 2))
    assert fast(state, device="grid:4,4").cnots == fast(state).cnots
    star = fast(state, coupling=[(0, qubit) for qubit in range(1, 12)])
    assert_prepares(star, vector_of(orbitals_of(12, 2)))
    assert all(0 in gate.qubits for gate in star.circuit if gate.name == "cx")


@pytest.mark.parametrize("options", [{"fidelity": 0.95}, {"max_cnots": 25}])
def test_an_approximation_has_its_fidelity(options):
    orbitals = np.linalg.eigh(chain(12, 0.1))[1][:, :6]
    result = fast(qs.slater_state(orbitals), **options)
    overlap = np.vdot(vector_of(orbitals), Statevector(result.circuit.to_qiskit()).data)
    assert overlap.real**2 == pytest.approx(result.fidelity) and result.fidelity >= 0.95
    assert result.lower_bound <= result.cnots <= options.get("max_cnots", 40)


@pytest.mark.slow
def test_a_wide_approximation_is_as_close_as_it_says():
    state = qs.gaussian_state(chain(22, 0.2))
    near, exact = fast(state, fidelity=0.97), fast(state)
    overlap = np.vdot(qs.simulate(near.circuit), qs.simulate(exact.circuit))
    assert 0.97 <= near.fidelity <= abs(overlap) ** 2 and near.cnots < exact.cnots / 3


@settings(max_examples=6)
@given(seeds, st.integers(0, 8), st.sampled_from([1, 1e-3, 1e-7, 1e-10]))
def test_no_bound_passes_a_planted_circuit_of_rotations(seed, count, size):
    rng, orbitals = np.random.default_rng(seed), np.eye(12)[:, ::2]
    for mode, angle in zip(
        rng.integers(11, size=count), size * rng.normal(size=count), strict=True
    ):
        cos, sin = np.cos(angle), np.sin(angle)
        orbitals[mode : mode + 2] = [[cos, -sin], [sin, cos]] @ orbitals[mode : mode + 2]
    assert_prepares(result := fast(qs.slater_state(orbitals), coupling="line"), vector_of(orbitals))
    assert result.lower_bound <= 2 * count
    assert size < 1 or result.cnots <= 2 * count


def test_dont_cares_take_a_wide_determinant():
    state = qs.slater_state(orbitals_of(24, 3))
    plain = fast(state).cnots
    assert fast(state, controlled=True).cnots <= plain + 6
    assert fast(state, start="ghz:24").cnots <= plain + 23
    assert fast(state, phases="free").cnots <= plain


def test_a_small_controlled_phase_counts_in_full():
    gates = GateList(3)
    gates.gate(0, X)
    gates.gate(2, X)
    gates.cx(0, 1)
    gates.cx(1, 2)
    gates.gate(2, rz(1e-7))
    gates.cx(1, 2)
    gates.gate(1, rz(-1e-7))
    gates.gate(2, rz(-1e-7))
    gates.phase = -0.5e-7  # which leaves a phase only where both are 1
    circuit, state = gates.to_circuit(), qs.slater_state(np.eye(3))
    true = abs(Statevector(circuit.to_qiskit()).data[-1] - 1)
    assert 1e-7 < true - 1e-12 <= distance_to_gaussian(circuit, state, False)[0] <= 1e-6


def test_no_loose_window_joins_two_uncorrelated_blocks():
    inside = np.arange(20) // 5 == np.arange(20)[:, None] // 5
    for seed, is_mirrored, tolerance in itertools.product(range(4), (False, True), (0.3, 0.6)):
        state = qs.gaussian_state(*(inside * own for own in hamiltonian(20, seed)))
        found = Reduction(state, is_mirrored).by_windows(WorkBudget(10, Deadline()), tolerance)
        assert 4 not in found.modes % 5


def test_interleaved_spins_need_only_the_next_two_neighbours_in_any_direction():
    state = qs.slater_state((orbitals_of(11, 5),) * 2, spin_order="interleaved")
    edges = [(high, low) for high in range(22) for low in range(max(high - 2, 0), high)]
    result = fast(state, coupling=CouplingMap(edges))
    assert result.cnots == fast(state).cnots
    assert {gate.qubits for gate in result.circuit if gate.name == "cx"} <= set(edges)


def test_a_cap_counts_the_routing_of_rotations():
    star = [(0, qubit) for qubit in range(1, 12)]
    result = fast(qs.gaussian_state(chain(12, 0.3)), max_cnots=70, coupling=star)
    assert result.cnots <= 70 and result.fidelity > 0.99


def test_a_chain_is_given_up_at_the_deadline_and_can_be_had_later():
    state = qs.gaussian_state(chain(12, 0.5))
    assert chain_of(state, 0.1, Deadline(0)) is None
    assert chain_of(state, 0.1, Deadline())[1] < 0.01


def test_a_wide_controlled_state_runs_on_a_coupling_without_its_line():
    star = [(0, qubit) for qubit in range(1, 23)]
    result = fast(qs.slater_state(orbitals_of(22, 11)), controlled=True, coupling=star)
    assert all(0 in gate.qubits for gate in result.circuit if gate.name == "cx")


def test_many_interleaved_groups_can_be_controlled():
    inside = np.arange(22) % 4 == np.arange(22)[:, None] % 4
    state = qs.gaussian_state(inside * hamiltonian(22)[0])
    assert fast(state, controlled=True).cnots <= fast(state).cnots + 22


@pytest.mark.slow
def test_a_wide_controlled_approximation_is_as_close_as_it_says():
    state = qs.gaussian_state(chain(22, 0.5))
    near, exact = (fast(state, controlled=True, fidelity=0.99), fast(state))
    (flipped := GateList(23)).gate(22, X)
    flipped.extend(GateList.from_circuit(near.circuit))
    made = qs.simulate(flipped.to_circuit())[1 << 22 :]
    assert 0.99 <= near.fidelity <= np.vdot(made, qs.simulate(exact.circuit)).real ** 2
