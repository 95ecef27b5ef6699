"""A Clifford isometry, such as an encoder: with its inputs' twins, it is a stabilizer state."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import Ints, to_bits
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import dagger
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.methods.stabilizer.windows import WINDOW_WORK
from qsp_solve.operators.isometry import Isometry
from qsp_solve.runtime.work import WorkBudget, by_effort
from qsp_solve.simulator.isometry import images_under
from qsp_solve.stabilizer.circuits import moves_of
from qsp_solve.stabilizer.recognition import recognised
from qsp_solve.stabilizer.unitary import clifford_unitary, isometry_circuit
from qsp_solve.stabilizer.windows import shortened
from qsp_solve.states.binary import null_space, odd_overlaps
from qsp_solve.states.generators import echelon
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer

WORK = by_effort(fast=0.5, normal=4, high=60)


def clifford_isometry(job: Job[Isometry]) -> Iterator[Candidate]:
    goal, width, inputs = job.goal, job.goal.num_qubits, job.goal.inputs
    if goal.indices is None or len(goal.indices) != 1 << len(inputs):
        return
    vector = goal.images[np.argsort(goal.indices)].ravel() / np.sqrt(len(goal.indices))
    if not (frame := recognised(State.from_vector(vector).truncated(), job.deadline.expired)):
        return
    images, budget = _whole_tableau(frame.state, inputs), WorkBudget(WORK[job.effort], job.deadline)
    if not (found := clifford_unitary(images, job.coupling, budget)):
        return
    linked = np.pad(job.coupling.linked, (0, len(inputs)))
    budget = WorkBudget(WORK[job.effort], job.deadline)
    sweeps = shortened(frame.state, moves_of(found), linked, WINDOW_WORK[job.effort], budget)
    # On a twin, a gate acts as its transpose does on the input.
    first = np.array([np.eye(2), np.eye(2)[::-1]], complex)[to_bits(goal.indices[:1], width)[:, 0]]
    first[inputs] = frame.gates[width:].conj()
    gates = GateList(width).followed_by(first)
    gates.extend(isometry_circuit(images, inputs, [moves_of(found), *sweeps][-1]))
    gates = gates.followed_by(dagger(frame.gates[:width]))
    gates.phase += np.angle(np.vdot(images_under(gates.to_circuit(), goal.sources), goal.images))
    yield Candidate.of(gates, "clifford")


def _whole_tableau(twinned: Stabilizer, inputs: Ints) -> Stabilizer:
    """The images of each X and each Z under some unitary that has this isometry."""
    size, width = twinned.num_qubits, twinned.num_qubits - len(inputs)
    reduced = echelon(twinned, [*range(width, size), *range(size + width, 2 * size)])
    on_twins = np.hstack([reduced.x[:, width:], reduced.z[:, width:]])
    clean = np.setdiff1d(np.arange(width), inputs)
    known = np.append(on_twins.argmax(axis=0), np.flatnonzero(on_twins.max(axis=1) == 0))
    places = np.concatenate([inputs, width + inputs, width + clean])
    rows, signs = np.zeros((2 * width, 2 * width), np.uint8), np.zeros(2 * width, np.uint8)
    rows[places] = np.hstack([reduced.x[known, :width], reduced.z[known, :width]])
    signs[places] = reduced.signs[known]
    for qubit in clean.tolist():  # its X must anticommute with its Z alone
        swapped = np.roll(rows, width, axis=1)
        options = null_space(np.delete(swapped, width + qubit, axis=0))
        rows[qubit] = options[odd_overlaps(options, swapped[[width + qubit]]).argmax()]
    return Stabilizer(rows[:, :width], rows[:, width:], signs)
