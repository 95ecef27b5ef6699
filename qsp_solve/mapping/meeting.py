"""The router's one choice: where on a shortest path the two qubits of a CNOT meet."""

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.runtime.kernels import kernel

LOOKAHEAD, DECAY = 24, 0.85  # later CNOTs that count, and the weight of each against the one before


@kernel
def shortest_path(distances: Ints, start: int, end: int) -> Ints:
    """Its wires, ends included. Ties go to the lowest wire."""
    path = np.empty(distances[start, end] + 1, np.int64)
    path[0] = start
    for step in range(1, len(path)):
        wire = 0
        while distances[path[step - 1], wire] != 1 or distances[end, wire] != len(path) - 1 - step:
            wire += 1
        path[step] = wire
    return path


@kernel
def best_meeting(distances: Ints, path: Ints, wires: Ints, upcoming: Ints) -> int:
    """The edge of the path at which its ends should meet, to keep the upcoming CNOTs short.

    `wires[q]` is where the qubit q is now.
    """
    moved, last = np.empty(len(distances), np.int64), len(path) - 1
    for wire in range(len(moved)):
        moved[wire] = wire
    for place in range(1, last):  # at first, the far end comes all the way
        moved[path[place]] = path[place + 1]
    best, lowest = 0, np.inf
    for edge in range(last):
        if edge:
            moved[path[edge]] = path[edge - 1]
        moved[path[0]], moved[path[last]] = path[edge], path[edge + 1]
        cost, weight = 0.0, 1.0
        for cnot in range(min(LOOKAHEAD, len(upcoming))):
            a, b = moved[wires[upcoming[cnot, 0]]], moved[wires[upcoming[cnot, 1]]]
            cost, weight = cost + weight * distances[a, b], weight * DECAY
        if cost < lowest:
            best, lowest = edge, cost
    return best
