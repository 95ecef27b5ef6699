"""Hands an isometry on as a plainer goal: on fewer qubits, as a unitary, or as two states."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_UNITARY_QUBITS
from qsp_solve.core.matrices import dagger
from qsp_solve.core.tolerances import EXACT
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.operators.isometry import Isometry
from qsp_solve.operators.thin_isometry import completed
from qsp_solve.operators.unitary import Unitary
from qsp_solve.states.listed import State

DIFFERENT = 1e-8


def narrowing(job: Job[Isometry]) -> Iterator[Candidate]:
    """A qubit needs no CNOT if it is separable at both ends, or if it may be left alone."""
    goal, gates, kept = job.goal.orthonormal, GateList(job.goal.num_qubits), list[int]()
    for qubit in reversed(range(job.goal.num_qubits)):
        sources, images = _halves(goal.sources, qubit), _halves(goal.images, qubit)
        first, last = _own_vector(sources), _own_vector(images)
        if goal.num_qubits > 1 and first is not None and last is not None:
            gates.gate(qubit, completed(last[:, None], 2) @ dagger(completed(first[:, None], 2)))
            goal = replace(goal, sources=first.conj() @ sources, images=last.conj() @ images)
        elif goal.num_qubits > 1 and (narrower := _left_alone(sources, images)):
            goal = narrower
        else:
            kept.insert(0, qubit)
    if len(kept) < job.goal.num_qubits:
        coupling = job.coupling.to_search_on(np.array(kept))
        rest = job.child(goal.orthonormal, coupling, is_remainder=job.problem.is_remainder).solved()
        gates.extend(rest.gates, kept)
        yield Candidate.of(gates, *rest.steps)


def as_unitary(job: Job[Isometry]) -> Iterator[Candidate]:
    goal = job.goal.orthonormal
    if len(goal.sources) == goal.sources.shape[1] and goal.num_qubits <= MAX_UNITARY_QUBITS:
        yield job.child(Unitary(goal.images.T @ goal.sources.conj()), job.coupling).solved()


def as_states(job: Job[Isometry]) -> Iterator[Candidate]:
    """Undo the one source, and prepare its image."""
    goal = job.goal.orthonormal
    first, second = (
        job.child(State.from_vector(rows[0]).truncated(), job.coupling).solved()
        for rows in (goal.sources, goal.images)
    )
    (gates := first.gates.inverse()).extend(second.gates)
    yield Candidate.joining(gates, [first, second])


def _halves(rows: Complexes, qubit: int) -> Complexes:
    """By row, the qubit's value, and the pattern of the others."""
    return rows.reshape(len(rows), -1, 2, 1 << qubit).swapaxes(1, 2).reshape(len(rows), 2, -1)


def _own_vector(halves: Complexes) -> Complexes | None:
    """The qubit's state, if that is one and the same in all the rows."""
    sides = halves.swapaxes(0, 1).reshape(2, -1)
    vector: Complexes = sides[:, np.abs(sides).sum(axis=0).argmax()]
    vector = vector / np.linalg.norm(vector)
    is_separable = np.linalg.norm(vector[1] * sides[0] - vector[0] * sides[1]) < EXACT / 20
    return vector if is_separable else None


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
