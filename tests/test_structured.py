import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from reference import assert_prepares, dicke, random_circuit, random_vector, seeds, uniform, unit

import qsp_solve as qs
from qsp_solve.core.diagram import Diagram, Family
from qsp_solve.core.state import State
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.simulator.chain import distance_to_diagram
from qsp_solve.structured.families import family_circuit


def built(name, *numbers, vector):
    circuit = family_circuit(Family(name, numbers)).to_circuit()
    assert np.allclose(Statevector(circuit.to_qiskit()).data, vector, atol=1e-12)
    return circuit.cnots


def cyclic(n, k):
    return uniform(n, (sum(1 << (r + i) % n for i in range(k)) for r in range(n)))


@pytest.mark.parametrize("n", range(2, 11))
def test_dicke_and_cyclic_states(n):
    for k in range(1, n):
        cnots = built("dicke", n, k, vector=dicke(n, k))
        assert cnots == 2 * n - 3 if k in (1, n - 1) else cnots <= 5 * n * k - 5 * k * k - 2 * n
        assert built("cyclic", n, k, vector=cyclic(n, k)) <= 3 * n


def test_every_range_on_five_qubits():
    for first, last in itertools.combinations_with_replacement(range(32), 2):
        assert built("range", 5, first, last, vector=uniform(5, range(first, last + 1))) <= 8 * 4


@pytest.mark.parametrize(
    ("n", "k", "published"),
    [(10, 1, 35), (10, 2, 34), (10, 5, 39), (12, 4, 42), (12, 10, 42), (15, 5, 54), (17, 8, 69)],
)
def test_cyclic_states_beat_the_thesis(n, k, published):
    assert qs.prepare(f"cyclic:{n},{k}", effort="fast").cnots < published


@pytest.mark.parametrize(
    ("vector", "family"),
    [(dicke(9, 4), "dicke"), (-cyclic(11, 3), "cyclic"), (uniform(11, range(1, 1332)), "range")],
)
def test_a_plain_vector_is_recognised(vector, family):
    result = qs.prepare(vector, effort="fast")
    assert_prepares(result, vector)
    assert result.method == family


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("w:200", 397),
        ("cyclic:100,40", 300),
        ("dicke:40,3", 475),
        ("range:30,1,27000", 120),
        (f"range:90,3,{7**31}", 720),
        ("logic:" + "|".join(f"a{i}&b{i}" for i in range(20)), 200),
    ],
)
def test_wide_states_are_prepared_and_verified(name, most):
    result = qs.prepare(name, effort="fast")
    assert result.lower_bound <= result.cnots <= most
    assert (result.error < 1e-9, result.ancillas) == (True, ())


def test_compact_dicke_states_are_pruned_and_verify_by_command(command):
    assert (
        qs.prepare("dicke:22,9", method="auto", time_limit=4).cnots
        <= qs.prepare("dicke:22,9", effort="fast").cnots
    )
    assert command("prepare", "dicke:30,4", "--effort", "fast", "-o", "d.qasm")[0] == 0
    assert [command("verify", "d.qasm", name)[0] for name in ("dicke:30,4", "dicke:30,5")] == [0, 1]


@given(st.integers(2, 7), st.integers(0, 12), seeds, st.sampled_from([0, 1e-9, 0.1]))
def test_the_matrix_product_check_measures_the_true_distance(num_qubits, cnots, seed, nudge):
    circuit = random_circuit(num_qubits, cnots, seed)
    vector = unit(Statevector(circuit).data + nudge * random_vector(num_qubits, seed))
    diagram = Diagram.of(
        State.from_vector(vector), np.random.default_rng(seed).permutation(num_qubits)
    )
    found = distance_to_diagram(as_circuit(circuit), diagram, False)[0]
    assert found == pytest.approx(np.linalg.norm(Statevector(circuit).data - vector), abs=1e-12)


def test_what_cannot_be_verified_is_refused():
    circuit = QuantumCircuit(22)
    circuit.h(range(11)), circuit.cx(range(11), range(11, 22))
    with pytest.raises(ValueError, match="too entangled"):
        distance_to_diagram(as_circuit(circuit), Diagram.explore(range(22), 0, lambda *_: 0), False)


@given(st.integers(2, 6).flatmap(lambda n: st.tuples(st.just(n), st.integers(1, 2 ** (2**n) - 1))))
def test_the_bdd_method(case):
    width, table = case
    vector = uniform(width, (x for x in range(1 << width) if table >> x & 1))
    assert_prepares(qs.prepare(f"truth:{width},{table:x}", method="bdd", effort="fast"), vector)


def test_reordering_shrinks_the_diagram():
    from qsp_solve.core.bdd import reordered

    state = State.from_vector(uniform(10, (x for x in range(1024) if x & x >> 5)))
    given_order = Diagram.of(state, np.arange(10))
    assert [max(map(len, d.children)) for d in (given_order, reordered(given_order))] == [31, 3]


@given(st.integers(2, 6), st.integers(2, 12), seeds, st.booleans())
@settings(max_examples=30)
def test_the_paths_method_leaves_its_ancilla_clean(num_qubits, terms, seed, is_uniform):
    vector = random_vector(num_qubits, seed, terms=terms)
    vector = unit(vector != 0) if is_uniform else vector
    result = qs.prepare(vector, method="paths")
    assert result.circuit.num_qubits == num_qubits + len(result.ancillas)
    assert_prepares(result, np.kron([1, 0], vector) if result.ancillas else vector)


@pytest.mark.parametrize(("n", "published"), [(20, 1165), (25, 1321), (30, 1591)])
def test_paths_meets_the_byzantine_agreement_rows(n, published):
    result = qs.prepare(f"range:{n},1,{n**3}", method="paths")
    assert (result.cnots <= published, result.ancillas) == (True, (n,))
