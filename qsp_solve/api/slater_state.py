"""The entry point for a Slater determinant."""

from typing import Any

from qsp_solve.formats.fermions import from_orbitals
from qsp_solve.states.gaussian import Gaussian


def slater_state(
    orbitals: Any, *, spin_order: str = "blocked", normalize: bool = False
) -> Gaussian:
    """The state with these orbitals filled, under the Jordan-Wigner mapping, to give to `prepare`.

    Mode p is qubit p. The amplitude of some occupied modes is the determinant of their rows.

    Args:
        orbitals: One row for each mode and one column for each particle, real or complex; or a
            `Path`. For two spins, a pair (alpha, beta) of such matrices.
        spin_order: For a pair, as in `ci_state`.
        normalize: Accept orbitals that are independent, but not orthonormal.

    >>> slater_state(([[0.6], [0.8]], [[1], [0]])).num_qubits
    4
    """
    return from_orbitals(orbitals, spin_order, normalize)
