"""Decomposes an isometry into unitaries on few qubits, with multiplexed rotations between them.

A step takes an isometry from m qubits to n, and leaves one from m + 1 to n - 1. Split by the top
qubit y, it is (A0 cos, A1 sin) W, by the cosine-sine decomposition. A0 and A1 meet at principal
angles, so their ranges lie in that of one isometry of twice the columns, in which a further qubit z
tells them apart:

    A0 = E (cos t |0> + sin t |1>) P,    A1 = E (cos t |0> - sin t |1>) Q.

So a step is W, a rotation of y, P or Q by the value of y, a rotation of z, and a controlled Z.
Its three unitaries have no parameter to spare. The Shannon decomposition takes over at n = m + 1.
"""

from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import H, dagger, ry
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.operators.leaves import QUICK_QUBITS
from qsp_solve.operators.parity_networks import diagonal
from qsp_solve.operators.shannon import demultiplexed, up_to_a_diagonal
from qsp_solve.segment.table import signs, walk_of
from qsp_solve.segment.walsh import gray_controls
from qsp_solve.states.vectors import width_of


class Block(NamedTuple):
    """Gates with their qubits. If it has leaves to fit, only its first `columns` states matter."""

    gates: GateList
    qubits: Ints
    columns: int = 0

    def on(self, qubits: Ints) -> "Block":
        return self._replace(qubits=qubits[self.qubits])


def joined(blocks: list[Block], width: int) -> GateList:
    gates = GateList(width)
    for block in blocks:
        gates.extend(block.gates, block.qubits)
    return gates


def isometry_blocks(matrix: Complexes) -> list[Block]:
    """Basis state j goes to column j."""
    matrix = completed(matrix, max(2, 1 << (matrix.shape[1] - 1).bit_length()))
    blocks, phases = _blocks(matrix)
    return _merged([_diagonal(phases), *blocks], matrix)


def completed(matrix: Complexes, columns: int) -> Complexes:
    """With further orthonormal columns."""
    spare = np.eye(len(matrix), columns - matrix.shape[1])
    return np.hstack([matrix, np.linalg.qr(np.hstack([matrix, spare]))[0][:, matrix.shape[1] :]])


def _blocks(matrix: Complexes) -> tuple[list[Block], Complexes]:
    """Each column comes out once it has the phase that is returned for it."""
    rows, count = matrix.shape
    if rows <= 2 * count:
        return _leaf(matrix)
    (tall, square), inputs = np.linalg.qr(matrix.reshape(2, -1, count)), width_of(matrix[0])
    (left, right), splits, opening = _cosine_sine(*square)
    zero, one = tall[0] @ left, tall[1] @ right
    apart = np.linalg.qr(np.hstack([zero, one]))[0][:, count:]
    (near, far), angles, for_one = _cosine_sine(dagger(zero) @ one, dagger(apart) @ one)
    cos, sin, shared, own = np.cos(angles / 2), np.sin(angles / 2), zero @ near, apart @ far
    rest = np.hstack([shared * cos + own * sin, shared * sin - own * cos])
    later, phases = _blocks(rest)
    if inputs == 1:  # they are on the two lowest qubits, and so on z
        later, phases = _merged([_diagonal(phases), *later], rest), np.ones(2, complex)
    (before,), (turns,), (after,) = demultiplexed(dagger(near)[None], for_one[None])
    third, phases = _leaf(phases[:count, None] * after)
    second, phases = _leaf(phases[:, None] * before)
    first, phases = _leaf(phases[:, None] * opening)
    with_y, with_z = np.append(np.arange(inputs), width_of(matrix) - 1), np.arange(inputs + 1)
    (sign := GateList(2)).append(Multiplexor(np.array([0]), np.array([H, H]), 1))
    step = [
        *first,
        Block(_from_zero(2 * splits), with_y),
        *second,
        Block(diagonal(np.append(-turns, turns) / 2, last=inputs), with_y),
        *third,
        Block(_from_zero(angles), with_z),
        Block(sign, np.array([inputs, with_y[-1]])),
    ]
    return step + later, phases


def _merged(blocks: list[Block], matrix: Complexes) -> list[Block]:
    """Blocks on so few qubits are fitted as one."""
    if (width := width_of(matrix)) > QUICK_QUBITS:
        return blocks
    return [Block(joined(blocks, width), np.arange(width), matrix.shape[1])]


def _leaf(matrix: Complexes) -> tuple[list[Block], Complexes]:
    gates, phases = up_to_a_diagonal(matrix)
    return [Block(gates, np.arange(gates.num_qubits), matrix.shape[1])], phases


def _diagonal(phases: Complexes) -> Block:
    gates = diagonal(np.angle(phases[:4]), last=0)
    return Block(gates, np.arange(gates.num_qubits))


def _cosine_sine(
    upper: Complexes, lower: Complexes
) -> tuple[tuple[Complexes, Complexes], Floats, Complexes]:
    """(L, M), t and R, such that upper = L cos(t) R and lower = M sin(t) R."""
    from scipy.linalg import cossin

    count = len(upper)
    unitary = completed(np.vstack([upper, lower]), 2 * count)
    lefts, angles, (right, _) = cossin(unitary, count, count, separate=True)
    return lefts, angles, right


def _from_zero(angles: Floats) -> GateList:
    """Ry on the top qubit by the value of the others. From |0>, it needs no closing CNOT."""
    width, patterns = len(angles).bit_length() - 1, np.arange(len(angles))
    steps = gray_controls(width)
    flips = signs(walk_of(steps), patterns[:, None])
    turns = np.where(flips[:, -1] < 0, np.pi - angles, angles) @ flips / len(angles)
    (gates := GateList(width + 1)).append(Multiplexor(steps, ry(turns), width))
    return gates
