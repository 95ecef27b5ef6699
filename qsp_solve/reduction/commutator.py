"""A multi-controlled merge without ancillas, whose cost grows with the square of the controls.

The controls are split in two. With P controlled by one part and Q by the other, P Q P differs
from Q or from nothing only where both parts match. Phases on the other rows do not matter.
"""

import math
from functools import cache

import numpy as np

from qsp_solve.core.arrays import Bits, Complexes, Ints
from qsp_solve.core.matrices import IDENTITY, H, X, dagger, ry, rz
from qsp_solve.reduction.run import Run
from qsp_solve.segment.table import signs, walk_of
from qsp_solve.segment.walsh import gray_controls

Gates = tuple[Ints, Complexes]  # as in a Run
_Y_TO_X = rz(-math.pi / 2)


def merge_cnots(num_controls: int) -> int:
    """What merging one pair costs under this many controls."""
    return num_controls if num_controls < 2 else _merge_split(num_controls)[0]


def commutator_merge(bits: Bits, row: int, vector: Complexes) -> Run:
    """Turn the vector on one row to a basis state. On the other rows, basis states stay so."""
    count, values = len(bits), bits[:, row].tolist()
    controls, size = list(range(count)), _merge_split(count)[1]
    polar = 2 * math.atan2(abs(vector[1]), abs(vector[0]))
    # A half turn about the axis at polar/2 does it, and that axis mirrors the x axis in `outer`.
    outer = _half_turn(controls[:size], values, _x_to_polar(polar / 4 + math.pi / 4))
    inner = _half_turn(controls[size:], values, IDENTITY)
    make_real = (np.zeros(0, np.int64), rz([np.angle(vector[0]) - np.angle(vector[1])]))
    return Run.on_rows(bits, *_join(make_real, outer, inner, outer))


@cache
def _merge_split(count: int) -> tuple[int, int]:
    return min((2 * _turn_split(a)[0] + _turn_split(count - a)[0], a) for a in range(1, count))


@cache
def _turn_split(count: int) -> tuple[int, int]:
    """The CNOTs of a controlled half turn, and the size of its first part (0: not split)."""
    splits = ((2 * _turn_split(a)[0] + 2 * _turn_split(count - a)[0], a) for a in range(1, count))
    return min([(1 if count == 1 else 1 << count, 0), *splits])


def _half_turn(controls: list[int], values: list[int], frame: Complexes) -> Gates:
    """Where the controls have their values, a half turn about the axis that `frame` sends x to."""
    size = _turn_split(len(controls))[1]
    if len(controls) == 1:
        steps, gates = (
            np.array(controls),
            np.array([IDENTITY, IDENTITY if values[controls[0]] else X]),
        )
    elif size == 0:
        local = np.append(gray_controls(len(controls)), len(controls) - 1)
        pattern = sum(values[control] << place for place, control in enumerate(controls))
        angles = signs(walk_of(local), pattern) * math.pi / len(local)
        angles[-1] = 0
        steps, gates, frame = np.array(controls)[local], ry(angles), frame @ _Y_TO_X
    else:  # two half turns about axes an eighth of a turn apart, twice, make a half turn
        first = _half_turn(controls[:size], values, IDENTITY)
        second = _half_turn(controls[size:], values, rz(math.pi / 4))
        (steps, gates), frame = _join(first, second, first, second), frame @ H
    gates[0] = gates[0] @ dagger(frame)
    gates[-1] = frame @ gates[-1]
    return steps, gates


def _x_to_polar(polar: float) -> Complexes:
    return ry(polar - math.pi / 2)


def _join(*parts: Gates) -> Gates:
    gates = parts[0][1]
    for _, later in parts[1:]:
        gates = np.concatenate([gates[:-1], later[:1] @ gates[-1:], later[1:]])
    return np.concatenate([controls for controls, _ in parts]), gates
