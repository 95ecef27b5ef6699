"""Multi-controlled rotations without ancillas, whose cost grows with the square of the controls.

The controls are split in two. With a half turn P controlled by one part and Q by the other, the
commutator of P and Q is the identity unless both parts match, and there it is a rotation.
"""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np

from qsp_solve.core.arrays import Bits, Complexes
from qsp_solve.core.matrices import IDENTITY, H, X, dagger, ry, rz
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.reduction.row_action import RowAction
from qsp_solve.segment.walsh import closed_multiplexor

Condition = Mapping[int, int]  # the value that each control must have
_X_TO_Y = rz(math.pi / 2)


def turn_cnots(num_controls: int) -> int:
    """What a half turn costs under this many controls. From two on, any rotation costs that."""
    return _best_split(num_controls)[0] if num_controls else 0


def merge_cnots(num_controls: int) -> int:
    """What merging one pair costs under this many controls."""
    return num_controls if num_controls < 2 else _merge_split(num_controls)[0]


def commutator_merge(bits: Bits, row: int, vector: Complexes) -> RowAction:
    """Rotate the vector on one row to a basis state. On the other rows, basis states stay so.

    That freedom saves the commutator's last factor.
    """
    first, second = _split(dict(enumerate(bits[:, row].tolist())), _merge_split(len(bits))[1])
    polar = 2 * math.atan2(abs(vector[1]), abs(vector[0]))
    # A half turn about the axis at polar/2 does it, and that axis mirrors the x axis in `outer`.
    outer = half_turn(first, ry(polar / 4 - math.pi / 4))
    make_real = Multiplexor.uncontrolled(rz(np.angle(vector[0]) - np.angle(vector[1])))
    return RowAction.of(make_real.then(outer, half_turn(second, IDENTITY), outer.inverse()), bits)


def rotation(condition: Condition, angle: float) -> Multiplexor:
    """Ry(angle) where the condition holds, and exactly nothing elsewhere."""
    if not condition:
        return Multiplexor.uncontrolled(ry(angle))
    if size := _best_split(len(condition))[1]:
        first, second = _split(condition, size)
        p, q = half_turn(first, IDENTITY), half_turn(second, rz(angle / 4))
        return in_frame(p.then(q, p.inverse(), q.inverse()), _X_TO_Y @ H)
    pattern = sum(value << place for place, value in enumerate(condition.values()))
    steps, angles = closed_multiplexor(len(condition), pattern, angle)
    return Multiplexor(np.array(list(condition))[steps], ry(angles))


def flip_up_to_phases(condition: Condition) -> Multiplexor:
    """Flips a basis state where the condition holds, and gives the others phases.

    One part of the controls turns the z axis to x, and the other gives a half turn about it.
    """
    if len(condition) < 2:
        return half_turn(condition, IDENTITY)
    first, second = _split(condition, _merge_split(len(condition))[1])
    outer = half_turn(first, ry(-math.pi / 4))
    return outer.then(half_turn(second, H), outer.inverse())


def half_turn(condition: Condition, frame: Complexes) -> Multiplexor:
    """A conditional half turn about the axis that `frame` sends x to, up to phase."""
    if len(condition) > 1:
        return in_frame(rotation(condition, math.pi), frame @ dagger(_X_TO_Y))
    gates = [IDENTITY] * len(condition) + [IDENTITY if any(condition.values()) else X]
    return in_frame(Multiplexor(np.array(list(condition), np.int64), np.array(gates)), frame)


def in_frame(multiplexor: Multiplexor, frame: Complexes) -> Multiplexor:
    """The same rotations, about the axes that `frame` sends theirs to."""
    entry = Multiplexor.uncontrolled(frame).inverse()
    return entry.then(multiplexor, Multiplexor.uncontrolled(frame))


def _split(condition: Condition, size: int) -> tuple[Condition, Condition]:
    items = list(condition.items())
    return dict(items[:size]), dict(items[size:])


@cache
def _merge_split(count: int) -> tuple[int, int]:
    return min((2 * _best_split(a)[0] + _best_split(count - a)[0], a) for a in range(1, count))


@cache
def _best_split(count: int) -> tuple[int, int]:
    """The CNOTs of a controlled half turn, and the size of its first part (0: not split)."""
    splits = [(2 * _best_split(a)[0] + 2 * _best_split(count - a)[0], a) for a in range(1, count)]
    return min([(1 if count == 1 else 1 << count, 0), *splits])
