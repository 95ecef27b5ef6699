"""Takes the images back to their sources, which are basis states, by one segment after another.

A segment gives one qubit a wanted value in each image. It can if, for every pattern of the other
qubits, the images ask for the same rotation. Patterns that no image has are its don't cares.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import (
    Bits,
    Complexes,
    Ints,
    common_phase,
    is_constant,
    to_bits,
    to_indices,
)
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import IDENTITY
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.logic.dependencies import find_relation
from qsp_solve.methods.isometries.narrowing import after_the_rest
from qsp_solve.methods.shares import multiplexors_for
from qsp_solve.methods.sparse.dependency import ESOP_WORK, flipping
from qsp_solve.operators.isometry import Isometry
from qsp_solve.operators.parity_networks import partial_diagonal
from qsp_solve.operators.young import single_target_gates
from qsp_solve.reduction.commutator import flip_up_to_phases
from qsp_solve.reduction.multiplexors import bloch_points, care_rows
from qsp_solve.reduction.row_action import RowAction
from qsp_solve.runtime.work import MILLISECOND, by_effort, steps_in

NAME = "segments"
WORK = by_effort(fast=0.02, normal=2, high=40)  # for other orders of the qubits
ROW_WORK = MILLISECOND  # to try one order, for each qubit and basis state in the images
MOST_LOST = 1e-11  # of the norm, in one step
MOST_ORDERS = {"fast": 1, "normal": 6, "high": 40}


class Step(NamedTuple):
    """`pairs[j, r]` is the target's vector in image j where the others spell `patterns[r]`.

    Under that pattern, the segment must take `vectors[r]` to |0>.
    """

    target: int
    patterns: Ints
    pairs: Complexes
    vectors: Complexes


@dataclass(frozen=True)
class Images:
    """What the `gates` have made of the images, on the basis states that any of them has."""

    support: Ints
    rows: Complexes
    gates: GateList

    @classmethod
    def of(cls, support: Ints, rows: Complexes, gates: GateList) -> "Images":
        """Without the amplitudes that are noise."""
        rows = np.where(np.abs(rows) > MOST_LOST / np.sqrt(rows.size), rows, 0)
        is_used = rows.any(axis=0)
        return cls(support[is_used], rows[:, is_used], gates)

    @property
    def is_a_table(self) -> bool:
        """Whether each is a basis state."""
        return int(np.count_nonzero(self.rows)) == len(self.rows)

    @property
    def indices(self) -> Ints:
        """The largest term of each."""
        return np.asarray(self.support[np.abs(self.rows).argmax(axis=1)])

    def differs(self, target: int, values: Bits) -> bool:
        return bool(self.rows[values[:, None] != self.support >> target & 1].any())

    def step_to(self, target: int, values: Bits) -> Step | None:
        patterns, slots = np.unique(self.support & ~(1 << target), return_inverse=True)
        pairs = np.zeros((len(self.rows), len(patterns), 2), complex)
        pairs[:, slots, self.support >> target & 1] = self.rows
        asked = np.where(values[:, None, None], pairs[..., ::-1].conj() * [1, -1], pairs)
        vectors = asked[np.abs(asked).sum(axis=2).argmax(axis=0), np.arange(len(patterns))]
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        gaps = asked[..., 0] * vectors[:, 1] - asked[..., 1] * vectors[:, 0]
        return Step(target, patterns, pairs, vectors) if np.linalg.norm(gaps) < MOST_LOST else None

    def after(self, step: Step, action: RowAction, values: Bits) -> "Images":
        (gates := GateList(self.gates.num_qubits)).extend(self.gates)
        gates.append(action.multiplexor.placed(step.target))
        pairs = np.einsum("rab,jrb->jar", action.matrices, step.pairs)
        pairs[np.arange(len(pairs)), 1 - values] = 0
        support = np.append(step.patterns, step.patterns | 1 << step.target)
        return Images.of(support, pairs.reshape(len(pairs), -1), gates)


def segments(job: Job[Isometry]) -> Iterator[Candidate]:
    goal, rng = job.goal.orthonormal, job.new_rng()
    if goal.indices is None:
        return
    width = goal.num_qubits
    start = Images.of(np.arange(1 << width), goal.images, GateList(width))
    wanted = to_bits(goal.indices, width)
    tries = steps_in(WORK[job.effort], ROW_WORK * len(start.support))
    for turn in range(min(1 + tries // width, MOST_ORDERS[job.effort])):
        order = rng.permutation(width) if turn else np.arange(width)[::-1]
        ends = list(_greedily(start, wanted, order, job, turn))
        if ends and ends[0] is start and not start.is_a_table:
            return  # no segment fits
        for end in ends:
            if end.is_a_table:
                yield from _finished(_by_young(end, goal.indices, order, job), goal)
            elif not turn and end is ends[-1] and not job.problem.is_remainder:
                rows = np.zeros_like(goal.images)
                rows[:, end.support] = end.rows
                yield after_the_rest(job, rows, end.gates.inverse(), NAME)
        if job.should_stop():
            return


def _greedily(
    images: Images, wanted: Bits, order: Ints, job: Job[Isometry], turn: int
) -> Iterator[Images]:
    """As far as each segment can give its qubit the source's value.

    The cheapest segment may leave the dearest phases, so the last is tried in each form.
    """
    while targets := [q for q in order.tolist() if images.differs(q, wanted[q])]:
        steps = filter(None, (images.step_to(target, wanted[target]) for target in targets))
        step = next(steps, None) if turn else min(steps, key=_care_rows, default=None)
        if not step or not (actions := _actions(step, len(wanted), job)):
            break
        for action in actions[1:] if len(targets) == 1 and job.goal.free == "none" else ():
            yield images.after(step, action, wanted[step.target])
        images = images.after(step, actions[0], wanted[step.target])
        if images.gates.cnots >= job.ceiling or job.should_stop():
            return
    yield images


def _care_rows(step: Step) -> int:
    bits = to_bits(step.patterns, int(step.patterns.max()).bit_length() or 1)
    return len(care_rows(bits, bloch_points(step.vectors))[1])


def _actions(step: Step, width: int, job: Job[Isometry]) -> list[RowAction]:
    """The cheapest first: by the segment solver and, for a Boolean function, by its ESOP."""
    bits, solver = to_bits(step.patterns, width), multiplexors_for(job)
    found = [solver.to_zero(bits, step.vectors)]
    if job.goal.free == "none":
        real = step.vectors * np.exp(-1j * common_phase(step.vectors))
        found.append(solver.to_zero_with_signs(bits, real))
    if np.count_nonzero(step.vectors) == len(step.vectors):
        table, work = np.vstack([bits, step.vectors[:, 1] != 0]), ESOP_WORK[job.effort]
        if relation := find_relation(table, width, np.arange(width), work, job.deadline):
            flips = (flip_up_to_phases(cube.condition()) for cube in relation.cubes)
            for own in (flipping(relation), Multiplexor.uncontrolled(IDENTITY).then(*flips)):
                found.append(RowAction.of(own.placed(step.target, relation.support), bits))
    return sorted(filter(None, found), key=lambda action: action.cnots)


def _by_young(images: Images, sources: Ints, order: Ints, job: Job[Isometry]) -> Images | None:
    """Basis states that no one segment puts right: by the gates of some whole permutation."""
    width, indices = len(order), images.indices
    if (indices == sources).all():
        return images
    live = order[~is_constant(to_bits(np.append(indices, sources), width))[order]]
    starts, ends = (to_indices(to_bits(own, width)[live]) for own in (indices, sources))
    permutation = np.arange(1 << len(live))
    permutation[starts], permutation[np.setdiff1d(ends, starts)] = ends, np.setdiff1d(starts, ends)
    for place, flips in single_target_gates(permutation, range(len(live))):
        bits = to_bits(images.indices, width)[live]
        values = bits[place] ^ flips[to_indices(bits)]
        step = images.step_to(int(live[place]), values)
        assert step
        if not (actions := _actions(step, width, job)):
            return None
        images = images.after(step, actions[0], values)
        if images.gates.cnots >= job.ceiling or job.should_stop():
            return None
    return images


def _finished(images: Images | None, goal: Isometry) -> Iterator[Candidate]:
    if not images:
        return
    gates = GateList(goal.num_qubits)
    if goal.free == "none":
        bits = to_bits(images.indices, goal.num_qubits)
        gates = partial_diagonal(bits, np.angle(images.rows.sum(axis=1)))
    gates.extend(images.gates.inverse())
    yield Candidate.of(gates, NAME)
