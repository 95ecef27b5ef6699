"""CI vectors: their signs by the energy, and their files."""

import json
from pathlib import Path

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import qsp_solve as qs
from qsp_solve.formats.states import as_state


def vector_of(amplitudes):
    return as_state(amplitudes).to_vector()


@pytest.fixture(scope="module", params=[(2, 2), (2, 1)], ids=str)
def molecule(request):
    """Four hydrogens with no symmetry, as PySCF solves them."""
    pyscf = pytest.importorskip("pyscf")
    from pyscf import ao2mo, fci

    atoms = "H 0 0 0; H 0 0.2 1.3; H 0.9 0 2.2; H 0.3 1.1 3.1"
    field = pyscf.M(atom=atoms, basis="sto-3g", verbose=0).RHF().run()
    one = field.mo_coeff.T @ field.get_hcore() @ field.mo_coeff
    two = ao2mo.restore(1, ao2mo.full(field.mol, field.mo_coeff), 4)
    energy, matrix = fci.direct_spin1.kernel(one, two, 4, request.param)
    return one, two, energy, matrix, {"num_orbitals": 4, "num_electrons": request.param}


@pytest.mark.slow
def test_blocked_signs_give_the_energy_of_ffsims_hamiltonian(molecule):
    ffsim = pytest.importorskip("ffsim")
    one, two, energy, matrix, sizes = molecule
    operator = ffsim.qiskit.jordan_wigner(
        ffsim.fermion_operator(ffsim.MolecularHamiltonian(one, two))
    )
    circuit = qs.prepare(qs.ci_state(matrix, **sizes), effort="fast").circuit.to_qiskit()
    assert Statevector(circuit).expectation_value(operator) == pytest.approx(energy, abs=1e-9)


def test_interleaved_signs_give_the_energy_of_pennylanes_hamiltonian(molecule):
    qml = pytest.importorskip("pennylane")
    one, two, energy, matrix, sizes = molecule
    fermionic = qml.qchem.fermionic_observable(np.zeros(1), one, two.transpose(0, 2, 3, 1))
    hamiltonian = qml.jordan_wigner(fermionic).sparse_matrix(wire_order=range(7, -1, -1))
    right, wrong = (
        vector_of(qs.ci_state(matrix, **sizes, spin_order="interleaved", source_order=order))
        for order in ("blocked", "interleaved")
    )
    assert right @ hamiltonian @ right == pytest.approx(energy, abs=1e-9)
    assert (wrong @ hamiltonian @ wrong).real > energy + 0.01


@pytest.mark.parametrize("as_text", [True, False])
def test_pyscfs_list_of_determinants_is_its_matrix(molecule, as_text):
    from pyscf.fci.addons import large_ci

    *_, matrix, sizes = molecule
    listed = large_ci(matrix, 4, sizes["num_electrons"], tol=0, return_strs=as_text)
    assert (
        qs.ci_state(listed, **sizes)
        == qs.ci_state(matrix, **sizes)
        == qs.ci_state(matrix.ravel(), **sizes)
    )


WANTED = {"00110011": 0.8, "01010011": -0.6}


@pytest.mark.parametrize(
    "given",
    [
        {"2200": 0.8, "2ab0": -0.6},
        [("2200", 0.8), ("2 A B 0", -0.6)],
        [(0.8, "2200"), (-0.6, "2\N{GREEK SMALL LETTER ALPHA}\N{GREEK SMALL LETTER BETA}0")],
        {(3, 3): 0.8, (3, 5): -0.6},
        [(3, 3, 0.8), (3, 5, -0.6)],
        [(([0, 1], [0, 1]), 0.8), (([0, 1], [0, 2]), -0.6)],
        [([1, 1, 0, 0], [1, 1, 0, 0], 0.8), ([1, 1, 0, 0], [1, 0, 1, 0], -0.6)],
        [("0011", "0011", 0.8), ("0011", "0101", -0.6)],
    ],
)
def test_every_form_of_determinant(given):
    assert qs.ci_state(given, num_orbitals=4) == WANTED


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        (np.eye(6), {}, "needs num_orbitals"),
        (np.eye(5), {"num_orbitals": 4, "num_electrons": 4}, r"need \(6, 6\)"),
        ({"2ud0": 1.0}, {}, "spin-adapted"),
        ({"2200": 0.6, "220": 0.8}, {}, "each of the 4"),
        ({"2200": 0.6, "22a0": 0.8}, {}, "determinant 2 has 3 alpha"),
        ([("20", 0.6), ("20", 0.8)], {}, "repeats"),
        ({((0, 1), (0, 1)): 1.0}, {"num_orbitals": 2}, "cannot tell"),
        ({((2, 0), (0, 2)): 1.0}, {"num_orbitals": 3}, "rising order"),
        ({(3, 3): 1.0}, {}, "give num_orbitals"),
        ({"20": float("nan")}, {}, "finite"),
        ({"20": 1.0}, {"spin_order": "mixed"}, "unknown spin order"),
        ([], {}, "give a CI matrix"),
    ],
)
def test_unclear_determinants_are_refused(given, options, words):
    with pytest.raises(qs.InputError, match=words):
        qs.ci_state(given, **options)


@pytest.mark.parametrize(
    "text",
    [
        "2200 0.8\n2ab0 -0.6\n",
        "determinant,coefficient\n2200,0.8\n2ab0,-0.6\n",
        "coeff;det\n0,8;2200\n-0,6;2ab0\n",
        "0  0.8  2 2 0 0\n1 -0.6  2 a b 0\n",
        "det,real,imag\n2200,0.8,0\n2ab0,-0.6,0\n",
        '{"2200": 0.8, "2ab0": [-0.6, 0]}',
    ],
)
def test_files_of_determinants(tmp_path, text):
    (path := tmp_path / "ci.txt").write_text(text)
    assert vector_of(path) == pytest.approx(vector_of(WANTED))


def test_indices_are_not_taken_for_determinants(tmp_path):
    (path := tmp_path / "state.csv").write_text("index,amplitude\n220,0.6\n202,0.8\n")
    assert np.flatnonzero(vector_of(path)).tolist() == [202, 220]
    path.write_text("220,0.6\n202,0.8\n")
    with pytest.raises(qs.InputError, match="determinant or an index"):
        vector_of(path)


def test_the_command_takes_a_spin_order(command):
    Path("ci.txt").write_text("20 0.8\nba 0.6\n")
    status, output, _ = command("prepare", "ci.txt", "--spin-order", "interleaved", "-o", "c.qasm")
    assert status == 0 and "read as determinants" in output
    Path("bits.json").write_text(json.dumps({"0011": 0.8, "0110": -0.6}))
    assert [command("verify", "c.qasm", state)[0] for state in ("bits.json", "ci.txt")] == [0, 1]
