"""Chooses connected qubits of a device: a compact region, a chain, or a tree of good edges."""

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.device import Device
from qsp_solve.runtime.work import MICROSECOND, MILLISECOND, steps_in

WORK, STEP_WORK = 100 * MILLISECOND, 25 * MICROSECOND  # for all trials, and to add one qubit
FEWEST_TRIALS = 4
NOISE = 0.2  # of an edge, so that ties fall at random
NEAR = 3  # places along a chain: the blocks of most circuits span no more
STEPS_BACK = 8  # for each qubit of a chain, before the walk is given up


def compact_regions(device: Device, size: int, rng: np.random.Generator) -> list[Ints]:
    """Regions of different shapes, by the sum of their distances. Each is grown from one qubit."""
    shapes: dict[tuple[int, ...], tuple[float, Ints]] = {}
    for start in _starts(device, size, size, rng):
        region = _grown(device, [start], size, rng)
        shape = tuple(np.sort(device.coupling.on(region).distances.sum(axis=1)).tolist())
        spread = float(device.lengths[np.ix_(region, region)].sum())
        if shape not in shapes or spread < shapes[shape][0]:
            shapes[shape] = spread, region
    return [region for _, region in sorted(shapes.values(), key=lambda found: found[0])]


def chain(device: Device, size: int, rng: np.random.Generator) -> Ints:
    """Qubits along a path, folded so that those near on it are near on the device.

    If no path is long enough, the qubits beside the longest one fill it up.
    """

    def spread(qubits: Ints) -> float:
        gaps = [device.lengths[qubits[:-gap], qubits[gap:]].sum() for gap in range(1, NEAR + 1)]
        breaks = np.count_nonzero(~device.coupling.linked[qubits[:-1], qubits[1:]])
        return float(size * breaks + gaps[0] + sum(gaps))

    paths = (_walk(device, start, size, rng) for start in _starts(device, size, 2 * size, rng))
    return min((_filled_up(device, path, size, rng) for path in paths), key=spread)


def cheapest_tree(device: Device, size: int, rng: np.random.Generator) -> Coupling:
    """The edges of a tree on so many qubits with few errors, grown as by Prim's method."""
    lengths = np.where(device.coupling.linked, device.edge_lengths, np.inf)

    def grown(start: int) -> list[tuple[int, int]]:
        is_inside, edges = np.zeros(len(lengths), bool), []
        is_inside[start] = True
        nearest, gaps = np.full(len(lengths), start), lengths[start]
        for _ in range(size - 1):
            qubit = int(np.argmin(np.where(is_inside, np.inf, gaps)))
            edges.append((int(nearest[qubit]), qubit))
            is_inside[qubit], nearest = True, np.where(lengths[qubit] < gaps, qubit, nearest)
            gaps = np.minimum(gaps, lengths[qubit])
        return edges

    trees = map(grown, _starts(device, size, size, rng))
    best = min(trees, key=lambda edges: sum(lengths[edge] for edge in edges))
    allowed = np.zeros_like(device.coupling.allowed)
    allowed[tuple(np.transpose(best))] = True
    return Coupling(allowed)


def _starts(device: Device, size: int, steps: int, rng: np.random.Generator) -> list[int]:
    count = max(FEWEST_TRIALS, steps_in(WORK, STEP_WORK * steps))
    return [int(qubit) for qubit in rng.permutation(device.with_room_for(size))[:count]]


def _grown(device: Device, region: list[int], size: int, rng: np.random.Generator) -> Ints:
    linked, region = device.coupling.linked, list(region)
    pull, beside = device.lengths[region].sum(axis=0), linked[region].sum(axis=0) > 0
    while len(region) < size:
        beside[region] = False
        options = np.flatnonzero(beside)
        costs = pull[options] / len(region) + NOISE * rng.random(len(options))
        best = int(options[np.argmin(costs)])
        region.append(best)
        pull, beside = pull + device.lengths[best], beside | linked[best]
    return np.array(region)


def _walk(device: Device, start: int, size: int, rng: np.random.Generator) -> list[int]:
    """The longest path, up to the size, that a short depth-first search finds."""
    linked, is_free = device.coupling.linked, np.ones(device.num_qubits, bool)
    # Keeping to qubits with few free neighbours leaves no dead ends, which a long path needs.
    hugging = rng.random() * size / len(device.islands[0])
    path: list[int] = []
    longest, waiting = [start], [[start]]
    for _ in range(STEPS_BACK * size):
        if not waiting[-1]:
            if not path:
                break
            is_free[path.pop()] = True
            waiting.pop()
            continue
        path.append(waiting[-1].pop())
        is_free[path[-1]] = False
        longest = list(path) if len(path) > len(longest) else longest
        if len(path) == size:
            break
        options = np.flatnonzero(linked[path[-1]] & is_free)
        costs = device.lengths[path[-NEAR:]][:, options].mean(axis=0)
        free_neighbours = (linked[options] & is_free).sum(axis=1)
        costs += hugging * free_neighbours + NOISE * rng.random(len(options))
        waiting.append(options[np.argsort(-costs)].tolist())
    return longest


def _filled_up(device: Device, path: list[int], size: int, rng: np.random.Generator) -> Ints:
    order = list(path)
    for qubit in _grown(device, path, size, rng)[len(path) :].tolist():
        order.insert(int(np.argmax(device.coupling.linked[qubit, order])) + 1, qubit)
    return np.array(order)
