"""Lower bounds for a Gaussian state, from its covariance matrix, as for a matrix product state.

Across a bond, the state is a product of entangled pairs of modes, whose weights are in the singular
values of the covariance between the two sides.
"""

import math

import numpy as np

from qsp_solve.bounds.chain_bound import most_demanding
from qsp_solve.bounds.cuts import CERTAIN
from qsp_solve.bounds.links import explained_covariance
from qsp_solve.core.arrays import Floats
from qsp_solve.core.graphs import connected_groups
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.work import NANOSECOND, steps_in
from qsp_solve.states.gaussian import Gaussian, covariance

WORK, CUBE_WORK = 2, 3 * NANOSECOND  # for all the bonds; and for one, times the cube of the modes


def gaussian_lower_bound(state: Gaussian, coupling: Coupling, infidelity: float) -> int:
    bound = gaussian_connections(state, infidelity)
    if coupling.is_complete:
        return bound
    width, slack = state.num_qubits, math.sqrt(infidelity) + CERTAIN
    stride = math.ceil(width / max(steps_in(WORK, CUBE_WORK * width**3), 1))
    cuts = (covariance(state)[: 2 * bond, 2 * bond :] for bond in range(1, width))
    demands = [0 if bond % stride else _demand(cut, slack) for bond, cut in enumerate(cuts)]
    return max(bound, sum(most_demanding(demands, coupling.linked).values()))


def gaussian_connections(state: Gaussian, infidelity: float) -> int:
    """A tree on each group of correlated qubits. It holds with any pairs, and with ancillas.

    Any two qubits covary in Z by a determinant. Neighbours have no string between them, and so
    covary in X and Y by the entries themselves.
    """
    width = state.num_qubits
    blocks = covariance(state).reshape(width, 2, width, 2).swapaxes(1, 2)
    covariances, modes = np.abs(np.linalg.det(blocks)), np.arange(width - 1)
    covariances[modes, modes + 1] = np.linalg.norm(blocks[modes, modes + 1], 2, axis=(1, 2))
    links = covariances > explained_covariance(math.sqrt(infidelity) + CERTAIN)
    return width - len(connected_groups(links | links.T))


def _demand(across: Floats, slack: float) -> int:
    """Of the 2^d weights of d pairs, the lighter half is each at least the lightest."""
    values = np.linalg.svd(across, compute_uv=False)[::2].clip(max=1)
    lighter = values**2 / (2 + 2 * np.sqrt(1 - values**2))
    return int(np.count_nonzero(np.cumprod(2 * lighter) / 2 > slack**2))
