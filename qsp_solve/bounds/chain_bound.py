"""Lower bounds for a matrix product, which hold for every state within the fidelity.

One is from the Schmidt values along the chain: at least log2(rank) CNOTs cross each bond. That is
strong where CNOTs are short. The other holds with any pairs and with ancillas: qubits that are
correlated must be connected by CNOTs.
"""

import math
from collections.abc import Iterator

import numpy as np

from qsp_solve.bounds.cuts import CERTAIN
from qsp_solve.core.arrays import Array, Bools
from qsp_solve.core.graphs import connected_groups
from qsp_solve.core.matrices import PAULIS
from qsp_solve.states.bipartition import rank_within
from qsp_solve.states.matrix_product import MatrixProduct

WINDOW = 4  # neighbouring qubits that are looked at together
MAX_RANK = 32  # the rest of a bond is left out of a window, and its weight is allowed for


def chain_lower_bound(state: MatrixProduct, linked: Bools, infidelity: float) -> int:
    return max(crossings(state, linked, infidelity), connections(state, infidelity))


def crossings(state: MatrixProduct, linked: Bools, infidelity: float) -> int:
    return sum(demanding_bonds(state, linked, infidelity).values())


def demanding_bonds(state: MatrixProduct, linked: Bools, infidelity: float) -> dict[int, int]:
    slack = math.sqrt(infidelity) + CERTAIN
    demands = [(rank_within(values, slack) - 1).bit_length() for values in state.values]
    return most_demanding(demands, linked)


def most_demanding(demands: list[int], linked: Bools) -> dict[int, int]:
    """Bonds that demand the most, of which no allowed pair spans two, by the qubits before them."""
    places = np.arange(len(linked))
    first_linked = np.where(linked, places, places[:, None]).min(axis=1)
    # A pair that spans the bond before a place reaches back to this qubit at the farthest.
    reach = np.minimum.accumulate(first_linked[::-1])[::-1]
    best: list[dict[int, int]] = [{}]  # of the bonds among the first qubits
    for place, demand in enumerate(demands, start=1):
        with_it = best[min(reach[place], place - 1)] | {place: demand}
        best.append(max(best[-1], with_it, key=lambda bonds: sum(bonds.values())))
    return best[-1]


def connections(state: MatrixProduct, infidelity: float) -> int:
    """A tree on each group of correlated qubits, and a CNOT for each two other entangled ones."""
    links, is_entangled = chain_links(state, infidelity)
    groups = connected_groups(links)
    loners = sum(len(group) == 1 and bool(is_entangled[group[0]]) for group in groups)
    return state.num_qubits - len(groups) + (loners + 1) // 2


def chain_links(state: MatrixProduct, infidelity: float) -> tuple[Bools, Bools]:
    """The pairs that every circuit has to connect, and the qubits that it has to entangle."""
    count = state.num_qubits
    links, is_entangled = np.zeros((count, count), bool), np.zeros(count, bool)
    for first, density, lost in _windows(state):
        # No state within the fidelity is further from this one, as an angle.
        angle = math.asin(math.sqrt(infidelity)) + math.asin(math.sqrt(lost)) + CERTAIN
        least, size = math.cos(min(angle, math.pi / 2)) ** 2 - 1e-14, density.ndim // 2
        is_entangled[first] = np.linalg.eigvalsh(_matrix(density, [0]))[-1] < least
        for other in range(1, size):
            links[first, first + other] |= _product_fidelity(_matrix(density, [0, other])) < least
        for bond in range(1, size):
            if not links[first + bond - 1, first + bond]:
                links[first + bond - 1, first + bond] = _never_splits(density, bond, angle)
    return links | links.T, is_entangled


def _windows(state: MatrixProduct) -> Iterator[tuple[int, Array, float]]:
    """From each qubit on: the density of a few, with an axis for each, and the weight left out."""
    for first, values in enumerate([np.ones(1), *state.values]):
        kept, sites = values[:MAX_RANK], state.sites[first : first + WINDOW]
        block = sites[0][: len(kept)] * kept[:, None, None]
        for site in sites[1:]:
            block = np.tensordot(block, site, 1)
        block /= np.linalg.norm(block)  # a long chain's rounding would pass for entanglement
        density = np.tensordot(block, block.conj(), ([0, -1], [0, -1]))
        yield first, density, float((values[MAX_RANK:] ** 2).sum())


def _matrix(density: Array, qubits: list[int]) -> Array:
    """The density matrix of these qubits, in this order."""
    size = density.ndim // 2
    columns = [size + qubit if qubit in qubits else qubit for qubit in range(size)]
    kept = np.einsum(density, [*range(size), *columns], [*qubits, *(size + q for q in qubits)])
    return np.asarray(kept).reshape(1 << len(qubits), -1)


def _product_fidelity(pair: Array) -> float:
    """The most fidelity that the pair can have with a product of two states.

    Measure each along its most correlated axis. That cannot lower a fidelity, and makes the chances
    of a product a matrix of rank one.
    """
    tensor = pair.reshape(2, 2, 2, 2)
    first, second = np.einsum("abcb->ac", tensor), np.einsum("abad->bd", tensor)
    connected = tensor - np.einsum("ac,bd->abcd", first, second)
    left, _, right = np.linalg.svd(np.einsum("abcd,ica,jdb->ij", connected, PAULIS, PAULIS).real)
    basis = np.kron(
        *(np.linalg.eigh(np.tensordot(v, PAULIS, 1))[1] for v in (left[:, 0], right[0]))
    )
    chances = np.diagonal(basis.conj().T @ pair @ basis).real.clip(0).reshape(2, 2)
    # A chance of zero is rounded to about 1e-16, and so its root to 1e-8.
    return float(np.linalg.norm(np.sqrt(chances), 2) + CERTAIN) ** 2


def _never_splits(density: Array, bond: int, angle: float) -> bool:
    """Whether the window is far from a product, however it is parted between these neighbours.

    That finds the links of a cluster state, in which no two qubits are correlated.
    """
    size = density.ndim // 2
    for mask in range(1 << size):
        if mask >> bond - 1 & 3 == 1:
            sides = [[qubit for qubit in range(size) if mask >> qubit & 1 == b] for b in (0, 1)]
            product = np.kron(_matrix(density, sides[0]), _matrix(density, sides[1]))
            gaps = np.linalg.eigvalsh(_matrix(density, sides[0] + sides[1]) - product)
            # The window and both sides may each move by the angle.
            if np.abs(gaps).sum() / 2 <= 3 * angle:
                return False
    return True
