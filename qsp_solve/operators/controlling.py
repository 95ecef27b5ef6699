"""Makes a preparation controlled, without controlling any of its gates.

Where the control is 1, the circuit runs as it is. Where it is 0, the same gates run, and the qubits
are kept in a product state. Each run of CNOTs on one pair has some state of either qubit for which
it entangles nothing, such as a control in |0>. If the qubits are in no such state, one CNOT from
the control resets one of them, by a reflection that acts only where the control is 0. Last, each
qubit is reset to |0>. A beam search chooses the resets. So a GHZ state takes one CNOT more, and no
circuit more than twice its own, plus its width.
"""

import cmath
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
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
        overlap = wanted[0].conjugate() * start[0] + wanted[1].conjugate() * start[1]
        phase = cmath.exp(1j * cmath.phase(overlap))
        vectors[qubit] = end = phase * wanted[0], phase * wanted[1]
        return Branch(self.resets + 1, vectors, Reset(place, qubit, start, end, self.last))


def controlled(gates: GateList, work: Work) -> GateList:
    """The control is a further, last qubit. Both ends are all zeros, so either may lead."""
    forwards = _controlled(gates, work / 2)
    if not work:
        return forwards
    return min(forwards, _controlled(gates.inverse(), work / 2).inverse(), key=GateList.cost)


def _controlled(gates: GateList, work: Work) -> GateList:
    controls, targets, matrices = gates.arrays()
    width, slack = gates.num_qubits, EXACT / (gates.cnots + gates.num_qubits) + 1e-15
    most = min(max(steps_in(work, GATE_WORK * (len(targets) + 1)), 1), MAX_BRANCHES)
    branches, free_from = [Branch(0, [ZERO] * width, None)], [0] * width
    for places in _steps(controls.tolist(), targets.tolist()):
        control, target = controls.item(places[0]), targets.item(places[0])
        if control == NO_CONTROL:
            (a, b), (c, d) = matrices[places[0]].tolist()
            for _, vectors, _ in branches:
                x, y = vectors[target]
                vectors[target] = a * x + b * y, c * x + d * y
        else:
            run = controls[places], targets[places], matrices[places]
            ways = partial(_through_a_run, _matrix(*run)) if places[1:] else _through
            grown = [
                new for old in branches for new in ways(old, control, target, free_from, slack)
            ]
            branches = _best(grown, most) if len(grown) > len(branches) else grown
            free_from[control] = places[-1] + 1
        free_from[target] = places[-1] + 1
    ends = (_at_zero(branch, free_from, slack) for branch in branches)
    return _with_resets(gates, min(ends, key=lambda branch: branch.resets))


def _steps(controls: list[int], targets: list[int]) -> list[list[int]]:
    """The places of each run on one pair, from its first CNOT to its last; and of other gates."""
    steps, runs, since = list[list[int]](), dict[int, list[int]](), dict[int, list[list[int]]]()
    for place, (control, target) in enumerate(zip(controls, targets, strict=True)):
        if control == NO_CONTROL:
            steps.append([place])
            since.setdefault(target, []).append(steps[-1])
            continue
        between = since.pop(control, []) + since.pop(target, [])
        if (run := runs.get(control)) and run is runs.get(target):
            run += [*(step.pop() for step in between), place]
        else:
            steps.append([place])
            runs[control] = runs[target] = steps[-1]
    return [step for step in steps if step]


def _matrix(controls: Ints, targets: Ints, matrices: Complexes) -> Complexes:
    """With the axes: the first CNOT's control and target after the run, and those before it."""
    matrix = np.eye(4, dtype=complex).reshape(2, 2, 4)
    for control, target, gate in zip(controls, targets, matrices, strict=True):
        view = matrix if target == targets[0] else matrix.swapaxes(0, 1)
        view[int(control != NO_CONTROL) :] = gate @ view[int(control != NO_CONTROL) :]
    return matrix.reshape(2, 2, 2, 2)


def _through_a_run(
    matrix: Complexes, branch: Branch, first: int, second: int, free_from: list[int], slack: float
) -> Iterator[Branch]:
    """A product is a matrix with no determinant, which is a quadratic form in either qubit."""
    u, v = np.array([branch.vectors[first], branch.vectors[second]], complex)
    options = [branch]
    if abs(_determinant(matrix @ v @ u)) > slack:
        options = [
            branch.reset(free_from[qubit], qubit, wanted)
            for qubit, halves in ((first, matrix @ v), (second, u @ matrix))
            for wanted in _roots(halves[..., 0], halves[..., 1], slack)
        ]
    for option in options:
        pair = matrix @ option.vectors[second] @ option.vectors[first]
        row = pair[np.abs(pair).sum(axis=1).argmax()]
        row = row / np.linalg.norm(row)
        option.vectors[first], option.vectors[second] = (pair @ row.conj()).tolist(), row.tolist()
        yield option


def _roots(zero: Complexes, one: Complexes, slack: float) -> list[Vector]:
    """The two unit vectors (x, y) for which x zero + y one has no determinant."""
    a, c = _determinant(zero), _determinant(one)
    b = _determinant(zero + one) - a - c
    a, b, c = (0j if abs(own) <= slack else own for own in (a, b, c))
    root = cmath.sqrt(b * b - 4 * a * c)
    q = -max(b + root, b - root, key=abs) / 2
    found = [
        (x / size, y / size) for x, y in ((c, q), (q, a)) if (size := math.hypot(abs(x), abs(y)))
    ]
    return found or [ZERO]


def _determinant(pair: Complexes) -> complex:
    return complex(pair[0, 0] * pair[1, 1] - pair[0, 1] * pair[1, 0])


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
