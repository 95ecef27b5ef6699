"""Single-qubit gates are free, so they must not hide a state's structure."""

from functools import reduce
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit.library import random_iqp
from qiskit.quantum_info import Statevector, random_unitary
from reference import assert_prepares, dicke, random_vector

import qsp_solve as qs
from qsp_solve.frames.flat import flat_frame
from qsp_solve.frames.search import plainer_frame
from qsp_solve.job.kinds import listed
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.numeric.ansatz import random_gates
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.states.vectors import in_bases
from qsp_solve.synthesis.choice import AUTO
from qsp_solve.synthesis.driver import first_round

seeds = st.integers(0, 10**6)


def behind(gates, vector):
    return reduce(np.kron, gates[::-1]) @ vector


def disguised(vector, seed):
    width = len(vector).bit_length() - 1
    return behind([random_unitary(2, seed=seed + qubit).data for qubit in range(width)], vector)


def plainest(vector):
    frame = plainer_frame(State.from_vector(vector))
    found = frame.state.to_vector()
    assert np.linalg.norm(behind(frame.gates, vector) - found) < 1e-10
    return found


def sparse_vector(width, terms, seed):
    rng, vector = np.random.default_rng(seed), np.zeros(1 << width, complex)
    vector[rng.choice(1 << width, terms, replace=False)] = rng.normal(size=(terms, 2)) @ [1, 1j]
    return vector / np.linalg.norm(vector)


def singlet(width):
    """The Heisenberg chain's ground state, whose qubits are all maximally mixed."""
    swap = np.eye(4)[[0, 2, 1, 3]]
    terms = (
        np.kron(np.kron(np.eye(1 << q), swap), np.eye(1 << width - q - 2)) for q in range(width - 1)
    )
    return np.linalg.eigh(sum(terms))[1][:, 0]


@pytest.mark.parametrize("seed", range(8))
def test_a_sparse_state_gets_its_terms_back(seed):
    assert np.count_nonzero(plainest(disguised(sparse_vector(9, 12, seed), seed))) <= 12


@given(seeds, st.integers(2, 6))
def test_a_real_state_becomes_real_again(seed, width):
    vector = np.random.default_rng(seed).normal(size=1 << width)
    assert not plainest(disguised(vector / np.linalg.norm(vector), seed)).imag.any()


@given(seeds, st.sampled_from([(5, 2), (6, 3), (7, 1), (4, 2)]))
def test_a_dicke_state_is_found_again_even_if_maximally_mixed(seed, size):
    found, plain = plainest(disguised(dicke(*size), seed)), dicke(*size)
    assert np.allclose(found, plain) or np.allclose(found, plain[::-1])


@pytest.mark.parametrize("seed", range(3))
def test_a_singlet_gets_a_frame_from_its_correlations(seed):
    found = plainest(disguised(singlet(6), seed))
    assert np.count_nonzero(found) == 20 and not found.imag.any()


def test_a_state_with_nothing_to_find_keeps_its_frame():
    for vector in (random_vector(5), dicke(6, 2), singlet(4).round(14)):
        assert plainer_frame(State.from_vector(vector)) is None


@pytest.mark.parametrize("looks", [0, 1, 5])
def test_the_search_stops_when_it_is_told_to(looks):
    state, answers = State.from_vector(disguised(dicke(6, 2), 0)), count()
    assert plainer_frame(state).state.num_terms == 15
    assert plainer_frame(state, lambda: next(answers) >= looks) is None


@pytest.mark.parametrize("place", [{}, {"coupling": "line"}, {"fidelity": 0.999}])
def test_the_count_does_not_depend_on_the_frame(place):
    vector = disguised(dicke(7, 1), seed=3)
    result = qs.prepare(vector, effort="fast", **place)
    assert result.cnots == 2 * 7 - 3
    if "fidelity" not in place:
        assert_prepares(result, vector)


def test_nor_on_a_device():
    assert qs.prepare(disguised(dicke(6, 1), 1), device="grid:3,3", effort="fast").cnots == 9


def test_a_wide_state_loses_the_hadamards_on_a_few_qubits():
    rng = np.random.default_rng(0)
    terms = {int(rng.integers(1 << 60)): size for size in (0.2, 0.4, 0.4, 0.8)}
    spread = {
        index & ~7 | low: size * (-1) ** (index & low).bit_count() / 8**0.5
        for index, size in terms.items()
        for low in range(8)
    }
    plain, hidden = (qs.prepare(state, effort="fast") for state in (terms, spread))
    assert hidden.cnots <= plain.cnots + 1


@pytest.mark.parametrize(("width", "count"), [(60, 60), (30, 100)])
def test_phases_on_many_qubits_are_solved_or_left(width, count):
    rng = np.random.default_rng(0)
    bits = rng.integers(2, size=(width, count), dtype=np.uint8)
    amplitudes = np.exp(2j * np.pi * rng.random(count)) / count**0.5
    frame = plainer_frame(State(bits, amplitudes))
    assert np.allclose(frame.state.amplitudes, count**-0.5) if count <= width else frame is None


@pytest.mark.parametrize(("width", "terms"), [(9, 150), (11, 200)])
def test_a_fuller_state_gets_its_zeros_back(width, terms):
    rng, vector = np.random.default_rng(0), sparse_vector(width, terms, 0)
    hidden = in_bases(vector, random_gates(width, False, rng))
    assert plainer_frame(State.from_vector(hidden)).state.num_terms == terms


def test_a_child_job_gets_a_frame():
    options, hidden = Options.checked("fast", 0, None), disguised(dicke(7, 1), 0)
    job = first_round(AUTO.problem_for(State.from_vector(hidden), options, Coupling.complete(7)))
    circuit = job.child(job.goal).solved().gates.to_circuit()
    assert circuit.cnots == 2 * 7 - 3
    assert np.allclose(qs.simulate(circuit), hidden)


def test_the_trials_under_a_cap_share_one_search(monkeypatch):
    searched = []
    monkeypatch.setattr(listed, "plainer_frame", lambda state, _: searched.append(state))
    qs.prepare(random_vector(4), max_cnots=3, effort="fast")
    assert len(searched) == 1


def chain_of(bits, amplitudes):
    sites = [np.einsum("ab,as->asb", np.eye(len(row)), np.eye(2)[row]) for row in bits]
    sites[0], sites[-1] = np.tensordot([amplitudes], sites[0], 1), sites[-1].sum(2, keepdims=True)
    return sites


def turned_chain(sites):
    return [random_unitary(2, seed=q).data @ site for q, site in enumerate(sites)]


@pytest.mark.parametrize("amplitudes", [[0.5] * 4, [0.2, 0.4j, -0.4, 0.8]])
def test_a_sparse_chain_costs_what_its_terms_do(amplitudes):
    bits = np.random.default_rng(0).integers(2, size=(24, 4))
    terms = {"".join(map(str, own[::-1])): a for own, a in zip(bits.T, amplitudes, strict=True)}
    plain = qs.prepare(terms, effort="fast")
    hidden = qs.prepare(turned_chain(chain_of(bits, amplitudes)), effort="fast")
    assert hidden.cnots <= plain.cnots + 2


def test_a_symmetric_chain_costs_what_its_vector_does():
    sites = turned_chain(MatrixProduct.of_vector(dicke(11, 2)).sites)
    result, plain = (qs.prepare(state, effort="fast") for state in (sites, dicke(11, 2)))
    assert result.cnots == plain.cnots
    assert_prepares(result, disguised(dicke(11, 2), 0))


def test_an_iqp_state_is_flat_behind_its_hadamards():
    vector = Statevector(circuit := random_iqp(7, seed=0)).data
    result = qs.prepare(vector, effort="fast")
    assert result.cnots <= 2 * circuit.num_nonlocal_gates() and result.method == "phase-polynomial"
    assert_prepares(result, vector)


@pytest.mark.parametrize("seed", [2, 3])
def test_a_truth_table_is_flat_behind_hadamards_on_its_outputs(seed):
    i = np.arange(1 << 12)
    vector = ((i & 15) * (i >> 4 & 15) % 16 == i >> 8) / 16 + 0j
    frame = flat_frame(vector, np.random.default_rng(seed))
    signs = (-1.0) ** np.bitwise_count((i & 15) * (i >> 4 & 15) & i >> 8)
    assert np.allclose(frame.state, signs / 64)
    assert np.allclose(in_bases(vector, frame.gates), frame.state)
