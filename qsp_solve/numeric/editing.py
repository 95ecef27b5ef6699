"""The kernels behind the edits of an ansatz, which a search makes before each of its fits.

`gates` holds one opening gate for each qubit, then two for each pair.
"""

import math

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.runtime.kernels import inner_kernel, kernel


@kernel
def absorb(gates: Complexes, pairs: Ints, index: int, stand_ins: Complexes) -> None:
    """Move the gates after a pair, each behind its stand-in, into the gates before that pair."""
    first = len(gates) - 2 * (len(pairs) - index)
    for side in range(2):
        earlier = gates[_slot_before(len(gates), pairs, index, pairs[index, side])]
        for later in (stand_ins[side], gates[first + side]):
            _follow(earlier, later[0, 0], later[0, 1], later[1, 0], later[1, 1])


@kernel
def undo(gates: Complexes, pairs: Ints, index: int) -> None:
    """Make the gates before a pair undo those after it."""
    first = len(gates) - 2 * (len(pairs) - index)
    for side in range(2):
        earlier = gates[_slot_before(len(gates), pairs, index, pairs[index, side])]
        later = gates[first + side]
        a, b, c, d = later[0, 0], later[1, 0], later[0, 1], later[1, 1]
        _follow(earlier, a.conjugate(), b.conjugate(), c.conjugate(), d.conjugate())


@kernel
def turn(gates: Complexes, angles: Floats) -> None:
    """Turn gate i about Z and then about Y, by `angles[i]`. A single angle is about Y."""
    for slot in range(len(gates)):
        about_y, about_z = angles[slot, 0] / 2, angles[slot, 1] / 2 if angles.shape[1] > 1 else 0.0
        cos, sin = math.cos(about_y), math.sin(about_y)
        phase = complex(math.cos(about_z), math.sin(about_z))
        back = phase.conjugate()
        _follow(gates[slot], cos * back, -sin * phase, sin * back, cos * phase)


@inner_kernel
def _slot_before(slots: int, pairs: Ints, index: int, qubit: int) -> int:
    for earlier in range(2 * index - 1, -1, -1):
        if pairs[earlier >> 1, earlier & 1] == qubit:
            return slots - 2 * len(pairs) + earlier
    return qubit


@inner_kernel
def _follow(gate: Complexes, a: complex, b: complex, c: complex, d: complex) -> None:
    for column in range(2):
        top, bottom = gate[0, column], gate[1, column]
        gate[0, column], gate[1, column] = a * top + b * bottom, c * top + d * bottom
