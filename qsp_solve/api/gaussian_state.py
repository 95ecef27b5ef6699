"""The entry point for the ground state of a quadratic Hamiltonian."""

from typing import Any

from qsp_solve.formats.fermions import from_hamiltonian
from qsp_solve.states.gaussian import Gaussian


def gaussian_state(hopping: Any, pairing: Any = None) -> Gaussian:
    """The ground state of a quadratic Hamiltonian of fermions, to give to `prepare`.

    H is the sum of h[p, q] a+_p a_q + (d[p, q] a+_p a+_q + h.c.) / 2, with mode p on qubit p. The
    ground state must be the only one. Its global phase is arbitrary.

    Args:
        hopping: h, which is Hermitian and holds any chemical potential; or its `Path`; or
            OpenFermion's `QuadraticHamiltonian`.
        pairing: d, which is antisymmetric.

    >>> gaussian_state([[0, -1], [-1, 0]], [[0, 0.5], [-0.5, 0]]).has_pairing
    True
    """
    return from_hamiltonian(hopping, pairing)
