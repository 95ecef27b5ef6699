"""Hands an isometry on as a plainer goal: on fewer qubits, as a unitary, or as two states."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints, to_bits, to_indices
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.graphs import connected_groups
from qsp_solve.core.limits import MAX_ISOMETRY_ENTRIES, MAX_UNITARY_QUBITS
from qsp_solve.core.matrices import dagger
from qsp_solve.core.tolerances import EXACT
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.job import Job
from qsp_solve.mapping.routing import obeys
from qsp_solve.operators.isometry import NOISE, Isometry
from qsp_solve.operators.unitary import Unitary
from qsp_solve.states.evolution import product_of
from qsp_solve.states.listed import State
from qsp_solve.states.separable import separable_parts

DIFFERENT = 1e-8


def factors(job: Job[Isometry]) -> Iterator[Candidate]:
    """The sum of |image><source| is a state on outputs and inputs, and may be a tensor product."""
    goal, width = job.goal.orthonormal, job.goal.num_qubits
    inputs, outputs = (np.flatnonzero(rows.any(axis=0)) for rows in (goal.sources, goal.images))
    if len(inputs) * len(outputs) > MAX_ISOMETRY_ENTRIES:
        return
    matrix = dagger(goal.sources[:, inputs]) @ goal.images[:, outputs] / np.sqrt(len(goal.images))
    rows, columns = np.nonzero(matrix)
    bits = to_bits(inputs[rows] << width | outputs[columns], 2 * width)
    parts = separable_parts(State(bits, matrix[rows, columns]).truncated(NOISE))
    is_tied = np.eye(width, dtype=bool)
    for legs, _ in parts:
        is_tied[np.ix_(legs % width, legs % width)] = True
    if len(groups := connected_groups(is_tied)) == 1:
        return
    gates, found = GateList(width), []
    for qubits in groups:
        legs, state = product_of([part for part in parts if part[0][0] % width in qubits])
        part = _as_isometry(State(state.bits[np.argsort(legs)], state.amplitudes))
        found.append(_solved_on(qubits, replace(part, free=goal.free), job))
        gates.extend(found[-1].gates, qubits)
    facts = Fact.PRUNED if obeys(gates, job.coupling) else Fact.NONE
    yield replace(Candidate.joining(gates, found), facts=facts)


def spectators(job: Job[Isometry]) -> Iterator[Candidate]:
    """A qubit may be left alone if one isometry on the others serves for both its values."""
    goal, kept = job.goal.orthonormal, list[int]()
    for qubit in reversed(range(job.goal.num_qubits)):
        halves = _halves(goal.sources, qubit), _halves(goal.images, qubit)
        if goal.num_qubits > 1 and (narrower := _left_alone(*halves)):
            goal = narrower
        else:
            kept.insert(0, qubit)
    if len(kept) < job.goal.num_qubits:
        rest = _solved_on(np.array(kept), goal, job)
        yield Candidate.of(rest.gates.on(kept, job.goal.num_qubits), *rest.steps)


def as_unitary(job: Job[Isometry]) -> Iterator[Candidate]:
    goal = job.goal.orthonormal
    if len(goal.sources) == goal.sources.shape[1] and goal.num_qubits <= MAX_UNITARY_QUBITS:
        found = job.child(Unitary(goal.images.T @ goal.sources.conj()), job.coupling).solved()
        yield replace(found, facts=Fact.PRUNED if job.goal.free == "none" else Fact.NONE)


def as_states(job: Job[Isometry]) -> Iterator[Candidate]:
    """Undo the one source, and prepare its image."""
    goal = job.goal.orthonormal
    first, second = (
        job.child(State.from_vector(rows[0]).truncated(), job.coupling).solved()
        for rows in (goal.sources, goal.images)
    )
    (gates := first.gates.inverse()).extend(second.gates)
    yield Candidate.of(gates, *first.steps, *second.steps)


def after_the_rest(job: Job[Isometry], images: Complexes, last: GateList, name: str) -> Candidate:
    """For gates that make the goal's images of these. The rest gets more work only if it leads."""
    goal = replace(job.goal.orthonormal, images=images)
    rest = job.in_round("fast").child(goal, job.coupling, is_remainder=True).solved()
    if job.effort != "fast" and last.cnots + rest.gates.cnots <= job.ceiling:
        rest = job.child(goal, job.coupling, is_remainder=True).solved()
    (gates := GateList(goal.num_qubits)).extend(rest.gates)
    gates.extend(last)
    return Candidate.of(gates, name, *(rest.steps if rest.gates.cnots else ()))


def _halves(rows: Complexes, qubit: int) -> Complexes:
    """By row, the qubit's value, and the pattern of the others."""
    return rows.reshape(len(rows), -1, 2, 1 << qubit).swapaxes(1, 2).reshape(len(rows), 2, -1)


def _solved_on(qubits: Ints, goal: Isometry, job: Job[Isometry]) -> Candidate:
    coupling = job.coupling.to_search_on(qubits)
    return job.child(goal, coupling, is_remainder=job.problem.is_remainder).solved()


def _as_isometry(state: State) -> Isometry:
    """Its lower qubits are the outputs."""
    outputs, inputs = map(to_indices, np.split(state.bits, 2))
    (inputs, rows), size = np.unique(inputs, return_inverse=True), 1 << state.num_qubits // 2
    images, sources = np.zeros((2, len(inputs), size), complex)
    images[rows, outputs] = state.amplitudes
    overlaps = images @ dagger(images)
    scale = np.vdot(overlaps, overlaps).real / overlaps.trace().real  # all nonzero values are this
    sources[:, inputs] = overlaps / scale
    return Isometry(sources, images / np.sqrt(scale)).orthonormal


def _left_alone(sources: Complexes, images: Complexes) -> Isometry | None:
    """The isometry on the other qubits that takes both halves of each row, if there is one."""
    weights = np.cos(np.arange(len(sources)))  # any sum of the rows keeps the qubit's state
    before, after = (np.tensordot(weights, halves, 1) for halves in (sources, images))
    if np.abs(before @ dagger(before) - after @ dagger(after)).max() > DIFFERENT:
        return None
    sources, images = (halves.reshape(2 * len(halves), -1) for halves in (sources, images))
    narrower = Isometry(sources, images).orthonormal
    made = sources @ dagger(narrower.sources) @ narrower.images
    overlaps = narrower.images @ dagger(narrower.images) - np.eye(len(narrower.images))
    return narrower if np.linalg.norm(made - images) + np.abs(overlaps).max() < EXACT / 20 else None
