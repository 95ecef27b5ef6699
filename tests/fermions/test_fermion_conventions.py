"""The conventions for orbitals and Hamiltonians, by energies in three libraries; and bad input."""

import json

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from scipy.stats import unitary_group

import qsp_solve as qs

ALPHA, BETA = (unitary_group.rvs(3, random_state=count)[:, :count] for count in (2, 1))


def vector_of(state, **options):
    return Statevector(qs.prepare(state, effort="fast", **options).circuit.to_qiskit()).data


@pytest.mark.slow
def test_pyscf_finds_the_hartree_fock_energy():
    pytest.importorskip("pyscf")
    from pyscf import ao2mo, fci, gto, lo, scf

    atoms = [("H", (0, 0, 0.9 * place + 0.1 * place**2)) for place in range(3)]
    molecule = gto.M(atom=atoms, basis="sto-3g", spin=1, verbose=0)
    field, basis = scf.UHF(molecule).run(), lo.orth_ao(molecule, "lowdin")
    pair = [
        np.linalg.solve(basis, own[:, filled > 0])
        for own, filled in zip(field.mo_coeff, field.mo_occ, strict=True)
    ]
    strings = [fci.cistring.make_strings(range(3), count) for count in molecule.nelec]
    matrix = vector_of(qs.slater_state(pair))[strings[0][:, None] + 8 * strings[1]].real
    integrals = basis.T @ field.get_hcore() @ basis, ao2mo.kernel(molecule, basis)
    energy = fci.direct_spin1.energy(*integrals, matrix, 3, molecule.nelec)
    assert energy + molecule.energy_nuc() == pytest.approx(field.e_tot)


@pytest.mark.slow
def test_ffsim_finds_the_same_state_and_energy():
    ffsim = pytest.importorskip("ffsim")
    rotations = [unitary_group.rvs(3, random_state=count) for count in (2, 1)]
    theirs = ffsim.slater_determinant(3, ([0, 1], [0]), tuple(rotations))
    ours = ffsim.qiskit.qiskit_vec_to_ffsim_vec(
        vector_of(qs.slater_state((ALPHA, BETA))), 3, (2, 1)
    )
    operator = ffsim.linear_operator(
        ffsim.random.random_molecular_hamiltonian(3, seed=0), 3, (2, 1)
    )
    assert np.vdot(ours, operator @ ours) == pytest.approx(np.vdot(theirs, operator @ theirs))
    assert np.allclose(ours, theirs)


@pytest.mark.slow
@pytest.mark.parametrize("conserves", [True, False])
def test_openfermion_finds_its_ground_energy(conserves):
    import openfermion

    given = openfermion.random_quadratic_hamiltonian(5, conserves, seed=3)
    vector = Statevector(vector_of(given)).reverse_qargs().data
    energy = np.vdot(vector, openfermion.get_sparse_operator(given) @ vector)
    assert energy == pytest.approx(given.ground_energy())
    assert np.allclose(vector_of(qs.gaussian_state(given)), vector_of(given))


def test_interleaved_spins_have_the_signs_of_a_ci_vector():
    blocked = vector_of(qs.slater_state((ALPHA, BETA)))
    terms = {(int(i % 8), int(i // 8)): blocked[i] for i in np.flatnonzero(abs(blocked) > 1e-9)}
    wanted = qs.ci_state(terms, num_orbitals=3, spin_order="interleaved")
    made = vector_of(qs.slater_state((ALPHA, BETA), spin_order="interleaved"))
    assert np.allclose(made[[int(bits, 2) for bits in wanted]], list(wanted.values()))


def test_normalize_keeps_the_state_that_the_orbitals_span():
    skewed = qs.slater_state(ALPHA @ [[2, 5], [0, 1e-3]], normalize=True)
    assert np.allclose(vector_of(skewed), vector_of(qs.slater_state(ALPHA)))


def test_every_file_gives_the_same_state(tmp_path):
    np.savez(tmp_path / "pair.npz", alpha=ALPHA, beta=BETA)
    for name, matrix in (("alpha", ALPHA), ("beta", BETA)):
        np.save(tmp_path / f"{name}.npy", matrix)
    pairs = {"alpha": ALPHA, "beta": BETA}
    rows = {name: np.stack([m.real, m.imag], axis=2).tolist() for name, m in pairs.items()}
    (tmp_path / "pair.json").write_text(json.dumps(rows))
    wanted = vector_of(qs.slater_state((ALPHA, BETA), spin_order="interleaved"))
    named = f"slater:{tmp_path / 'alpha.npy'},{tmp_path / 'beta.npy'}"
    for source in (tmp_path / "pair.npz", tmp_path / "pair.json", named):
        assert np.allclose(vector_of(source, spin_order="interleaved"), wanted)


def test_a_lone_vector_is_amplitudes_whatever_its_name(tmp_path):
    np.savez(tmp_path / "state.npz", orbitals=[0.6, 0.8])
    assert np.allclose(vector_of(tmp_path / "state.npz"), [0.6, 0.8])


def test_the_two_rows_of_a_matrix_are_no_pair_of_spins():
    state = qs.slater_state(np.array([[3], [4]]).view(np.matrix), normalize=True)
    assert np.allclose(vector_of(state), [0, 0.6, 0.8, 0])


def test_the_commands_prepare_verify_and_prove(command):
    np.savez("wide.npz", orbitals=unitary_group.rvs(30, random_state=0)[:, :15])
    np.savez("other.npz", orbitals=unitary_group.rvs(30, random_state=1)[:, :15])
    np.savez("small.npz", hopping=[[1, 1], [1, -3]], pairing=[[0, 1], [-1, 0]])
    assert command("prepare", "wide.npz", "--effort", "fast", "-o", "wide.qasm")[0] == 0
    assert command("verify", "wide.qasm", "wide.npz")[0] == 0
    assert command("verify", "wide.qasm", "other.npz")[0] == 1
    assert "terms" in command("prepare", "wide.npz", "--proof", "proof.json")[2]
    assert command("prepare", "small.npz", "--proof", "proof.json")[0] == 0
    assert "optimal" in command("check-proof", "proof.json", "small.npz")[1]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: qs.slater_state([[1, 1], [0, 1], [0, 0]]), "not orthonormal; pass --normalize"),
        (lambda: qs.slater_state([[1, 2], [1, 2]], normalize=True), "linearly dependent"),
        (lambda: qs.slater_state(ALPHA.T), "no more columns than rows"),
        (lambda: qs.slater_state([0.6, 0.8]), "cannot have the shape"),
        (lambda: qs.slater_state(np.array(1.0)), "cannot have the shape"),
        (lambda: qs.slater_state((ALPHA, BETA[:2]), normalize=True), "have 3 rows and the beta"),
        (lambda: qs.slater_state(ALPHA, spin_order="interleaved"), "needs two spins"),
        (lambda: qs.slater_state(np.eye(1025, 1)), "at most 1,024 modes"),
        (lambda: qs.slater_state([[np.nan], [1]]), "NaN"),
        (lambda: qs.gaussian_state([[1, 1], [1, 1]]), "degenerate"),
        (lambda: qs.gaussian_state([[0, 1], [1, 0]], [[0, 1], [-1, 0]]), "degenerate"),
        (lambda: qs.gaussian_state([[0, 1], [0, 0]]), "not Hermitian"),
        (lambda: qs.gaussian_state(np.eye(2), np.eye(2)), "not antisymmetric"),
        (lambda: qs.gaussian_state(np.eye(2), np.zeros((3, 3))), "one row and one column"),
        (lambda: qs.prepare("slater:missing.npy"), "write slater:ORBITALS"),
        (lambda: qs.prepare({"orbitals": ALPHA}, bit_order="big"), "always qubit p"),
    ],
)
def test_bad_input_is_refused_by_name(make, words):
    with pytest.raises(qs.InputError, match=words):
        make()
