"""Sources with their images, against Qiskit's simulator and its own synthesis."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import Isometry
from qiskit.quantum_info import Operator, random_clifford, random_unitary
from reference import dicke, planted_circuit, random_vector, seeds, unit

import qsp_solve as qs
from qsp_solve.core.arrays import to_bits
from qsp_solve.operators.parity_networks import partial_diagonal
from qsp_solve.operators.thin_isometry import isometry_blocks, joined


def columns(num_qubits, count, seed=0):
    return random_unitary(1 << num_qubits, seed=seed).data[:, :count]


def table(num_qubits, images):
    return np.eye(1 << num_qubits)[:, images]


def solved(matrix, sources=None, **options):
    """The result, once Qiskit agrees with it."""
    result = qs.synthesize_isometry(matrix, sources=sources, **{"effort": "fast"} | options)
    identity = np.eye(len(matrix))
    listed = range(matrix.shape[1]) if sources is None else sources
    starts = np.array([own if np.ndim(own) else identity[own] for own in listed]).T
    made = Operator(result.circuit.to_qiskit()).data @ starts
    if options.get("phases") == "free":
        made *= np.exp(1j * np.angle((made.conj() * matrix).sum(axis=0)))
    assert np.linalg.norm(made - matrix, 2) < 1e-9
    assert result.lower_bound <= result.cnots
    return result


@pytest.mark.parametrize(("inputs", "width"), [(1, 2), (1, 3), (1, 5), (2, 5), (2, 6), (3, 6)])
@pytest.mark.parametrize("kind", ["random", "degenerate"])
def test_the_decomposition_is_exact_and_no_longer_than_qiskits(inputs, width, kind):
    matrix = columns(width, 1 << inputs)
    if kind == "degenerate":
        matrix = Operator(planted_circuit(width, 4, angles="clifford")).data[:, : 1 << inputs]
    circuit = joined(isometry_blocks(matrix), width).to_circuit()
    assert np.allclose(Operator(circuit.to_qiskit()).data[:, : 1 << inputs], matrix, 0, 1e-11)
    if kind == "random" and width < 6:
        (theirs := QuantumCircuit(width)).append(Isometry(matrix, 0, 0), range(width))
        assert circuit.cnots <= transpile(theirs, basis_gates=["u", "cx"]).count_ops()["cx"]


@pytest.mark.parametrize(("inputs", "width", "count"), [(1, 3, 5), (2, 3, 10), (1, 4, 13)])
def test_a_small_one_is_fitted_at_the_parameter_count(inputs, width, count):
    assert solved(columns(width, 1 << inputs)).cnots == count


def hunt(seed, width, cnots, angles, form, phases):
    rng = np.random.default_rng(seed)
    count, unitary = rng.integers(1, 5), Operator(planted_circuit(width, cnots, seed, angles)).data
    sources = rng.permutation(1 << width)[:count].tolist()
    starts = table(width, sources)
    if form != "indices":
        starts = columns(width, count, seed)
        if form == "overlapping":
            starts = np.array(
                [unit(own) for own in rng.normal(size=(count + 1, count)) @ starts.T]
            ).T
        sources = list(starts.T)
    turns = np.exp(1j * rng.uniform(0, 6, len(sources))) if phases == "free" else 1
    assert solved(unitary @ starts * turns, sources, phases=phases).lower_bound <= cnots


PLANTED = (
    st.integers(0, 4),
    st.sampled_from(["generic", "real", "tiny", "clifford"]),
    st.sampled_from(["indices", "orthonormal", "overlapping"]),
    st.sampled_from(["kept", "free"]),
)


@settings(max_examples=5)
@given(seeds, st.integers(2, 3), *PLANTED)
def test_no_bound_passes_a_planted_circuit(seed, width, cnots, angles, form, phases):
    hunt(seed, width, cnots, angles, form, phases)


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds, st.integers(3, 5), *PLANTED)
def test_no_bound_passes_a_wider_planted_circuit(seed, width, cnots, angles, form, phases):
    hunt(seed, width, cnots, angles, form, phases)


@pytest.mark.parametrize(
    ("width", "images", "phases", "most"),
    [
        (3, [0, 1, 2, 7], "kept", 3),
        (3, [0, 1, 2, 7, 4, 5, 6, 3], "free", 3),
        (4, [*range(7), 15], "free", 6),
        (5, [*range(15), 31], "free", 10),
    ],
)
def test_a_truth_table_uses_its_dont_cares(width, images, phases, most):
    assert solved(table(width, images), phases=phases).cnots <= most


def test_a_table_that_no_single_segment_mends_keeps_its_phases():
    matrix = table(6, [7, 40, 13, 1, 62]) * np.exp(1j * np.arange(5))
    assert solved(matrix, [1, 7, 40, 13, 33]).cnots < 40


def test_a_repetition_code_is_proved_optimal_on_many_qubits():
    matrix = np.zeros((1 << 12, 2))
    matrix[0, 0] = matrix[-1, 1] = 1
    result = qs.synthesize_isometry(matrix, effort="fast")
    assert (result.cnots, result.status) == (11, "optimal")


@given(seeds)
def test_a_partial_diagonal_gives_each_row_its_phase(seed):
    rng = np.random.default_rng(seed)
    rows = rng.permutation(16)[: rng.integers(1, 17)]
    phases = rng.choice([0, np.pi, -np.pi, 1.0], len(rows))
    matrix = Operator(partial_diagonal(to_bits(rows, 4), phases).to_circuit().to_qiskit()).data
    assert np.allclose(matrix[:, rows], table(4, rows) * np.exp(1j * phases))


@pytest.mark.parametrize("sources", [[0, 1, 2, 3], [25, 9, 11, 27]])
def test_a_clifford_isometry_is_recognised_behind_a_frame(sources):
    matrix = (
        Operator(planted_circuit(5, 0)).data @ random_clifford(5, seed=4).to_matrix()[:, sources]
    )
    assert solved(matrix, sources).cnots <= 12  # almost every such isometry takes 57


def test_tensor_factors_are_solved_apart_even_across_a_gap():
    matrix = np.kron(columns(3, 2), columns(3, 2, seed=1))
    result = solved(matrix, [0, 1, 8, 9], coupling=[(0, 1), (1, 2), (3, 4), (4, 5)])
    assert result.cnots <= 12
    with pytest.raises(qs.InputError, match="cannot connect"):
        qs.synthesize_isometry(columns(3, 2), coupling=[(0, 1)], effort="fast")


@pytest.mark.slow
def test_structure_in_a_large_one_is_found():
    assert solved(np.array([dicke(8, ones) for ones in range(4)]).T).cnots < 80
    planted = Operator(planted_circuit(7, 6, seed=3)).data[:, :4]
    assert solved(planted).cnots <= 7
    loaded = np.zeros((128, 8), complex)
    for address in range(8):
        loaded[address::8, address] = random_vector(4, address)
    assert solved(loaded).cnots < 128


def test_it_keeps_to_a_coupling_and_to_a_device():
    matrix = columns(3, 2)
    pairs = [own.qubits for own in solved(matrix, coupling="line").circuit if own.name == "cx"]
    assert {abs(a - b) for a, b in pairs} == {1}
    placed = qs.synthesize_isometry(matrix, device=[(0, 1), (1, 2), (2, 3)], effort="fast")
    wires = [sum((index >> q & 1) << w for q, w in enumerate(placed.layout)) for index in range(8)]
    assert np.allclose(Operator(placed.circuit.to_qiskit()).data[np.ix_(wires, wires[:2])], matrix)


def test_big_endian_rows_and_sources_are_turned_round():
    matrix = columns(2, 2)
    result = qs.synthesize_isometry(matrix, bit_order="big", effort="fast")
    assert np.allclose(Operator(result.circuit.to_qiskit().reverse_bits()).data[:, :2], matrix)


def test_single_precision_is_enough():
    result = qs.synthesize_isometry(columns(2, 2).astype(np.complex64), effort="fast")
    assert np.allclose(Operator(result.circuit.to_qiskit()).data[:, :2], columns(2, 2), 0, 1e-6)


@pytest.mark.parametrize(
    ("matrix", "options", "words"),
    [
        (table(2, [0, 1, 1]), {}, "basis states 1 and 2 have the inner product 0"),
        (table(2, [0, 1]), {"sources": [0, "ghz:2"]}, "sources 0 and 1 have the inner product 0.7"),
        (table(2, [0, 1]), {"sources": [3, 3], "phases": "free"}, "sources 0 and 1"),
        (2 * table(2, [0, 1]), {}, "column 0 has the norm 2"),
        (table(2, [0, 1]).T, {}, "one image in each column"),
        (np.ones((3, 1)), {}, r"shape \(3, 1\)"),
        (np.broadcast_to(0, (1 << 17, 1)), {}, "n <= 16"),
        (table(2, [0, 1]), {"sources": [0]}, "one for each column"),
        (table(2, [0, 1]), {"sources": [0, 4]}, "from 0 to 3"),
        (table(2, [0, 1]), {"sources": [0, "ghz:3"]}, "source 1 has 3 qubits"),
        (table(2, [0, 1]), {"sources": "01"}, "give a list"),
        (np.eye(2), {"sources": np.eye(2)}, "rows or columns"),
        (table(2, [0, 1]), {"phases": "any"}, "kept, free"),
    ],
)
def test_bad_input_is_refused_by_name(matrix, options, words):
    with pytest.raises(qs.InputError, match=words):
        qs.synthesize_isometry(matrix, **options)


@pytest.mark.parametrize("cnots", range(4))
def test_a_whole_two_qubit_unitary_has_the_exact_bound(cnots):
    sources = [2, 0, 3, 1]
    result = solved(Operator(planted_circuit(2, cnots)).data[:, sources], sources)
    assert result.lower_bound == result.cnots == cnots
