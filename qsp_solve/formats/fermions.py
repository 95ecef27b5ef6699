"""Slater determinants from their orbitals, and the ground states of quadratic Hamiltonians."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Array
from qsp_solve.core.errors import InputError, quoted, require_known
from qsp_solve.core.limits import MAX_QUBITS, require_width
from qsp_solve.formats.determinants.expansion import SPIN_ORDERS
from qsp_solve.formats.entries import amplitude
from qsp_solve.formats.given import Given
from qsp_solve.formats.matrices import read_matrix
from qsp_solve.formats.objects import is_from
from qsp_solve.formats.precision import NORM_SLACK
from qsp_solve.states.gaussian import ANNIHILATOR, Gaussian, paired
from qsp_solve.states.vectors import nearest_orthonormal

FERMION_FORMS = {
    "slater": "slater:ORBITALS or slater:ALPHA,BETA",
    "gaussian": "gaussian:HOPPING,PAIRING",
}
FIELDS = ({"orbitals"}, {"alpha", "beta"}, {"hopping"}, {"hopping", "pairing"})
DEPENDENT, DEGENERATE = 1e-7, 1e-9  # of the largest singular value, and of the largest energy


def from_orbitals(orbitals: Any, spin_order: str, normalize: bool) -> Gaussian:
    """With two spins, all the alpha creation operators come first, as in PySCF."""
    require_known("spin order", spin_order, SPIN_ORDERS)
    if not _is_a_pair(orbitals):
        if spin_order != "blocked":
            raise InputError("spin_order needs two spins; give the orbitals as (alpha, beta)")
        return Gaussian(_orthonormal(_matrix(orbitals, "orbitals"), "orbitals", normalize))
    alpha, beta = (
        _orthonormal(_matrix(own, name), name, normalize)
        for own, name in zip(orbitals, ("alpha orbitals", "beta orbitals"), strict=True)
    )
    if len(alpha) != len(beta):
        raise InputError(
            f"the alpha orbitals have {len(alpha)} rows and the beta orbitals {len(beta)}; "
            "give both one row for each spatial mode"
        )
    require_width(2 * len(alpha))
    blocks = np.stack([np.hstack([alpha, 0 * beta]), np.hstack([0 * alpha, beta])])
    blocks = blocks if spin_order == "blocked" else blocks.swapaxes(0, 1)
    return Gaussian(blocks.reshape(2 * len(alpha), blocks.shape[2]))


def from_hamiltonian(hopping: Any, pairing: Any) -> Gaussian:
    """An annihilator is an operator whose commutator with H is a negative multiple of itself."""
    if is_from("openfermion", hopping):
        if not is_from("openfermion", hopping, "QuadraticHamiltonian") or pairing is not None:
            raise InputError("give one QuadraticHamiltonian, as from get_quadratic_hamiltonian")
        hopping, pairing = hopping.combined_hermitian_part, hopping.antisymmetric_part
    h = _matrix(hopping, "hopping")
    d = np.zeros_like(h) if pairing is None else _matrix(pairing, "pairing")
    if h.shape != (len(h),) * 2 or d.shape != h.shape:
        raise InputError(
            f"the hopping has the shape {h.shape}"
            + ("" if pairing is None else f", and the pairing {d.shape}")
            + "; give one row and one column for each mode"
        )
    h, d = (own / (max(np.abs(h).max(), np.abs(d).max()) or 1) for own in (h, d))
    if np.abs(h - h.conj().T).max() > NORM_SLACK:
        raise InputError("the hopping is not Hermitian; give both triangles of the matrix")
    if np.abs(d + d.T).max() > NORM_SLACK:
        raise InputError("the pairing is not antisymmetric; give d[q, p] = -d[p, q]")
    h, d = (h + h.conj().T) / 2, (d - d.T) / 2
    energies, modes = np.linalg.eigh(np.block([[h, d], [-d.conj(), -h.conj()]]) if d.any() else h)
    if np.abs(energies).min() <= DEGENERATE * np.abs(energies).max():
        raise InputError(
            "the ground state is degenerate, since a mode has no energy; shift the chemical "
            "potential a little, or give the orbitals that you want filled"
        )
    if not d.any():
        return Gaussian(modes[:, energies < 0])
    creating, annihilating = np.split(modes[:, energies < 0], 2)
    parts = (
        np.kron(creating, ANNIHILATOR.conj()[:, None]),
        np.kron(annihilating, ANNIHILATOR[:, None]),
    )
    return paired(parts[0] + parts[1])


def holds_fermions(given: Given) -> bool:
    is_named = isinstance(given.value, str) and _family(given.value) in FERMION_FORMS
    is_object = is_from("openfermion", given.value, "QuadraticHamiltonian")
    fields = _fields(given)
    is_a_vector = [_depth(own) for own in fields.values()] == [1]  # amplitudes may have any name
    return is_named or is_object or (set(fields) in FIELDS and not is_a_vector)


def read_fermions(given: Given) -> tuple[Gaussian, tuple[str, ...]]:
    if given.probabilities or given.bit_order != "little":
        raise InputError(
            "mode p is always qubit p, with amplitudes; drop probabilities and bit_order"
        )
    if isinstance(given.value, str):
        paths = [
            os.path.expanduser(own.strip()) for own in given.value.partition(":")[2].split(",")
        ]
        if len(paths) > 2 or not all(map(os.path.isfile, paths)):
            form = FERMION_FORMS[_family(given.value)]
            raise InputError(
                f"cannot read {quoted(given.value)}; write {form}, with files of matrices"
            )
        matrices: list[Any] = [Path(path) for path in paths]
        is_slater = _family(given.value) == "slater"
    else:
        fields = _fields(given) or {"hopping": given.value}
        matrices = [
            _from_json(fields[name]) if given.text else fields[name] for name in sorted(fields)
        ]
        is_slater = "hopping" not in fields
    if not is_slater:
        if given.spin_order != "blocked":
            raise InputError("a Hamiltonian numbers its modes itself; drop spin_order")
        return from_hamiltonian(*[*matrices, None][:2]), ()
    orbitals = tuple(matrices) if len(matrices) == 2 else matrices[0]
    return from_orbitals(orbitals, given.spin_order, given.normalize), ()


def _family(name: str) -> str:
    return name.partition(":")[0].strip().lower() if ":" in name else ""


def _fields(given: Given) -> dict[str, Any]:
    return {given.name.lower(): given.value} if given.name else given.fields


def _from_json(rows: Any) -> Any:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError("the JSON holds no matrix; give a list of rows")
    return [[amplitude(entry) for entry in row] for row in rows]


def _is_a_pair(orbitals: Any) -> bool:
    """Of matrices, and not of rows."""
    if isinstance(orbitals, tuple | list):
        return [isinstance(own, os.PathLike) or _depth(own) == 2 for own in orbitals] == [True] * 2
    return isinstance(orbitals, np.ndarray) and orbitals.ndim == 3 and len(orbitals) == 2


def _depth(values: Any) -> int:
    if isinstance(values, list | tuple):
        return 1 + (_depth(values[0]) if values else 0)
    return len(getattr(values, "shape", ()))


def _matrix(given: Any, name: str) -> Array:
    def require_shape(shape: tuple[int, ...]) -> None:
        if len(shape) != 2 or not 0 < shape[0] <= MAX_QUBITS or shape[1] > shape[0]:
            raise InputError(
                f"the {name} cannot have the shape {shape}; give one row for each of at most "
                f"{MAX_QUBITS:,} modes, and no more columns than rows"
            )

    matrix = np.asarray(read_matrix(given, "little", require_shape)[0], complex)
    return matrix if matrix.imag.any() else matrix.real


def _orthonormal(orbitals: Array, name: str, normalize: bool) -> Array:
    """By Löwdin's way, which changes the determinant only by a positive factor."""
    if not orbitals.shape[1]:
        return orbitals
    scales = np.abs(orbitals).max(axis=0)
    scaled = orbitals / np.where(scales, scales, 1)
    values = np.linalg.svd(scaled, compute_uv=False)
    if values[-1] <= DEPENDENT * values[0]:
        raise InputError(
            f"the {name} are linearly dependent, so their determinant is 0; check them"
        )
    gap = np.inf
    if scales.max() < 2:
        gap = np.abs(orbitals.conj().T @ orbitals - np.eye(len(scales))).max()
    if gap > NORM_SLACK and not normalize:
        raise InputError(
            f"the {name} are independent but not orthonormal; pass --normalize (normalize=True) "
            "for the state that they span, or give them in an orthonormal basis"
        )
    return orbitals if gap < 1e-14 else nearest_orthonormal(scaled.T).T
