"""Makes a preparation controlled, without controlling any of its gates.

Where the control is 1, the circuit runs as it is. Where it is 0, the same gates run, and the qubits
are kept in a product state: a CNOT keeps one if its control is |0> or |1>, or its target |+> or
|->. If neither holds, one CNOT from the control resets a qubit to such a state, by a reflection
that acts only where the control is 0. Last, each qubit is reset to |0>. A beam search chooses the
resets. So a GHZ state takes one CNOT more, and no circuit more than twice its own, plus its width.
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import H, X, dagger, from_entries
from qsp_solve.core.tolerances import EXACT
from qsp_solve.runtime.work import MICROSECOND, Work, steps_in

Vector = tuple[complex, complex]
ZERO, ONE, PLUS, MINUS = (1, 0), (0, 1), (0.5**0.5, 0.5**0.5), (0.5**0.5, -(0.5**0.5))
GATE_WORK = 10 * MICROSECOND  # for each branch
MAX_BRANCHES = 256


class Reset(NamedTuple):
    """Just before the gate at `place`, a reflection takes the qubit from `start` to `end`."""

    place: int
    qubit: int
    start: Vector
    end: Vector
    earlier: "Reset | None"


class Branch(NamedTuple):
    """The state where the control is 0, under one choice of resets."""

    resets: int
    vectors: list[Vector]
    last: Reset | None

    def reset(self, place: int, qubit: int, wanted: Vector) -> "Branch":
        """To the phase that a reflection gives."""
        start, vectors = self.vectors[qubit], self.vectors.copy()
        phase = cmath.exp(1j * cmath.phase(wanted[0] * start[0] + wanted[1] * start[1]))
        vectors[qubit] = end = phase * wanted[0], phase * wanted[1]
        return Branch(self.resets + 1, vectors, Reset(place, qubit, start, end, self.last))


def controlled(gates: GateList, work: Work) -> GateList:
    """The control is one more qubit, above the others."""
    controls, targets, matrices = gates.arrays()
    width, slack = gates.num_qubits, EXACT / (gates.cnots + gates.num_qubits) + 1e-15
    most = min(max(steps_in(work, GATE_WORK * (len(targets) + 1)), 1), MAX_BRANCHES)
    branches, free_from = [Branch(0, [ZERO] * width, None)], [0] * width
    for place, (control, target, (a, b, c, d)) in enumerate(
        zip(controls.tolist(), targets.tolist(), matrices.reshape(-1, 4).tolist(), strict=True)
    ):
        if control == NO_CONTROL:
            for _, vectors, _ in branches:
                x, y = vectors[target]
                vectors[target] = a * x + b * y, c * x + d * y
        else:
            grown = [
                after
                for branch in branches
                for after in _through(branch, control, target, free_from, slack)
            ]
            branches = _best(grown, most) if len(grown) > len(branches) else grown
            free_from[control] = place + 1
        free_from[target] = place + 1
    ends = (_at_zero(branch, free_from, slack) for branch in branches)
    return _with_resets(gates, min(ends, key=lambda branch: branch.resets))


def _through(
    branch: Branch, control: int, target: int, free_from: list[int], slack: float
) -> Iterator[Branch]:
    """The ways past one CNOT."""
    vectors = branch.vectors
    (zero, one), (x, y) = vectors[control], vectors[target]
    if abs(one) <= slack:
        vectors[control] = zero / abs(zero), 0
    elif abs(zero) <= slack:
        vectors[control], vectors[target] = (0, one / abs(one)), (y, x)
    elif abs(x - y) <= slack:
        vectors[target] = x, x
    elif abs(x + y) <= slack:
        vectors[control], vectors[target] = (zero, -one), (x, -x)
    else:
        for qubit, wanted in ((control, ZERO), (control, ONE), (target, PLUS), (target, MINUS)):
            reset = branch.reset(free_from[qubit], qubit, wanted)
            yield from _through(reset, control, target, free_from, slack)
        return
    yield branch


def _best(branches: list[Branch], most: int) -> list[Branch]:
    """Those with the fewest resets, each state once."""
    kept: dict[bytes, Branch] = {}
    for branch in sorted(branches, key=lambda own: own.resets):
        if most == 1:
            return [branch]
        x, y = np.array(branch.vectors, complex).T
        kept.setdefault((np.append(x.conj() * y, np.abs(y)).round(9) + 0).tobytes(), branch)
        if len(kept) == most:
            break
    return list(kept.values())


def _at_zero(branch: Branch, free_from: list[int], slack: float) -> Branch:
    for qubit, place in enumerate(free_from):
        if abs(branch.vectors[qubit][1]) > slack:
            branch = branch.reset(place, qubit, ZERO)
    return branch


def _with_resets(gates: GateList, branch: Branch) -> GateList:
    resets, width = [branch.last], gates.num_qubits
    while resets[-1]:
        resets.append(resets[-1].earlier)
    found = [reset for reset in resets[::-1] if reset]
    places, qubits = np.array([own[:2] for own in found], np.int64).reshape(-1, 2).T
    axes = np.array([np.add(own.start, own.end) for own in found], complex).reshape(-1, 2)
    a, b = (axes / np.linalg.norm(axes, axis=1, keepdims=True)).T
    frames = from_entries(a, -b.conj(), b, a.conj()) @ H  # in which the reflection is an X
    added = (
        np.tile([NO_CONTROL, width, NO_CONTROL], len(found)),
        np.repeat(qubits, 3),
        np.stack([dagger(frames), np.broadcast_to(X, frames.shape), frames @ X], 1).reshape(
            -1, 2, 2
        ),
    )
    controls, targets, matrices = (
        np.insert(old, np.repeat(places, 3), new, axis=0)
        for old, new in zip(gates.arrays(), added, strict=True)
    )
    result = GateList.of(width + 1, (controls, targets, matrices), gates.phase)
    phase = gates.phase + math.fsum(cmath.phase(zero) for zero, _ in branch.vectors)
    result.gate(width, np.diag([cmath.exp(-1j * phase), 1]))
    return result
