"""A lower bound on the CNOTs of any circuit that takes some sources to their images.

Across a cut, each CNOT at most doubles or halves a Schmidt rank: that of one source, and that of
all sources together, entangled with a twin of each qubit on its own side. With no CNOT across it,
the Schmidt values stay as they are, and so do the overlaps of two sources' reduced states.
"""

from collections.abc import Callable, Iterator

import numpy as np

from qsp_solve.bounds.cuts import CERTAIN, Cut, chosen_cuts, least_crossings
from qsp_solve.bounds.links import certain_links
from qsp_solve.core.arrays import Bools, Complexes, Floats, Ints
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.work import MICROSECOND, MILLISECOND, NANOSECOND, steps_in
from qsp_solve.states.bipartition import rank_within
from qsp_solve.states.listed import State
from qsp_solve.states.vectors import width_of

WORK = 500 * MILLISECOND  # for all cuts together
CUT_WORK, ENTRY_WORK = 500 * MICROSECOND, 200 * NANOSECOND
ROUNDING = 1e-12  # a tail of Schmidt values that may be taken for none
MOST_COMPARED, MAX_OVERLAPS = 16, 1 << 18  # sources, two by two; and the entries that this takes


def isometry_lower_bound(
    sources: Complexes,
    images: Complexes,
    keeps_phases: bool,
    coupling: Coupling,
    expired: Callable[[], bool],
) -> int:
    demands = isometry_demands(sources, images, keeps_phases, coupling.walk_order(), expired)
    return least_crossings(demands, coupling.edges, expired)


def isometry_demands(
    sources: Complexes,
    images: Complexes,
    keeps_phases: bool,
    order: Ints,
    expired: Callable[[], bool],
) -> dict[Cut, int]:
    """The CNOTs that must cross each cut, as far as the work allows."""
    cuts = sorted(chosen_cuts(len(order)), key=lambda cut: min(len(cut), len(order) - len(cut)))
    most, demands = max(steps_in(WORK, CUT_WORK + ENTRY_WORK * images.size), len(order)), {}
    for cut in cuts[:most]:
        if expired():
            break
        side = order[sorted(cut)]
        if demand := _demand(sources, images, keeps_phases, side):
            demands[frozenset(side.tolist())] = demand
    return demands


def dependence(indices: Ints, images: Complexes) -> Bools:
    """For basis states as sources: the pairs of qubits that every circuit connects.

    They are entangled in the last image, or one's state depends on the other's input.
    """
    width, rows = width_of(images[0]), np.full(images.shape[1], -1)
    links, rows[indices] = certain_links(State.from_vector(images[-1]), 0.0), range(len(indices))
    halves = (_across(images, np.array([qubit])) for qubit in range(width))
    reduced = np.array([(own @ own.mT.conj()).reshape(len(own), -1) for own in halves])
    for qubit in range(width):
        others = rows[indices ^ 1 << qubit]
        changes = np.abs(reduced - reduced[:, others])[:, others >= 0]
        links[qubit] |= changes.max(axis=(1, 2), initial=0) > CERTAIN
    return np.asarray(links | links.T)


def _demand(sources: Complexes, images: Complexes, keeps_phases: bool, side: Ints) -> int:
    before, after = _across(sources, side), _across(images, side)
    some = np.unique(np.linspace(0, len(sources) - 1, MOST_COMPARED).astype(int))
    pairs = list(zip(_values(before[some]), _values(after[some]), strict=True))
    if keeps_phases and len(sources) > 1:
        pairs += _with_twins(before, after)
    demand = max(_by_ranks(*pair) for pair in pairs)
    some = some[: int(MAX_OVERLAPS**0.5) // before.shape[1]]
    if demand or len(some) < 2:
        return demand
    return int(np.abs(_overlaps(before[some]) - _overlaps(after[some])).max() > CERTAIN)


def _across(rows: Complexes, side: Ints) -> Complexes:
    """Each row as a matrix, with the smaller side first."""
    width = width_of(rows[0])
    side = side if 2 * len(side) <= width else np.setdiff1d(np.arange(width), side)
    moved = np.moveaxis(rows.reshape(-1, *(2,) * width), width - side, range(1, len(side) + 1))
    return moved.reshape(len(rows), 1 << len(side), -1)


def _values(matrices: Complexes) -> Floats:
    return np.asarray(np.linalg.svd(matrices, compute_uv=False), float)


def _with_twins(before: Complexes, after: Complexes) -> Iterator[tuple[Floats, Floats]]:
    """The Schmidt values of the sum over j of |t_j>|source j>, and likewise for the images.

    The twins t_j hold the largest term of source j. The sum is no larger than its rows, so a
    circuit's error moves each value by little.
    """
    count, rows, columns = before.shape
    terms = np.divmod(np.abs(before).reshape(count, -1).argmax(axis=1), columns)
    left, right = (np.unique(own, return_inverse=True)[1] for own in terms)
    if (left.max() + 1) * (right.max() + 1) > 4 * count:
        return
    both = np.zeros((2, left.max() + 1, right.max() + 1, rows, columns), complex)
    for whole, own in zip(both, (before, after), strict=True):
        np.add.at(whole, (left, right), own / np.sqrt(count))
    first, second = _values(both.swapaxes(2, 3).reshape(2, (left.max() + 1) * rows, -1))
    yield first, second


def _by_ranks(first: Floats, second: Floats) -> int:
    demand = int(np.abs(first - second).max() > CERTAIN)
    for low, high in ((first, second), (second, first)):
        ratio = -(-rank_within(high, CERTAIN) // rank_within(low, ROUNDING))
        demand = max(demand, (ratio - 1).bit_length())
    return demand


def _overlaps(matrices: Complexes) -> Floats:
    """The trace of the product of each two reduced states, on either side."""
    count, rows, _ = matrices.shape
    stacked = matrices.reshape(count * rows, -1)
    blocks = (stacked @ stacked.conj().T).reshape(count, rows, count, rows)
    reduced = blocks[np.arange(count), :, np.arange(count)].reshape(count, -1)
    return np.array([(reduced @ reduced.conj().T).real, (np.abs(blocks) ** 2).sum(axis=(1, 3))])
