"""Any isometry, by cosine-sine steps. A wide one is then shortened by fitting the leaves."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints, to_bits, to_indices
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import X, dagger
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.methods.isometries.segments import segments
from qsp_solve.operators.isometry import Isometry
from qsp_solve.operators.leaves import Decomposed, LeafFitting
from qsp_solve.operators.thin_isometry import Block, completed, isometry_blocks, joined
from qsp_solve.runtime.work import by_effort
from qsp_solve.simulator.isometry import images_under
from qsp_solve.states.vectors import as_matrix, basis_rows

NAME = "cosine-sine"
LEAF_WORK = by_effort(fast=1, normal=50, high=800)  # for all the leaves together


def decomposition(job: Job[Isometry]) -> Iterator[Candidate]:
    goal = job.goal.orthonormal
    (count, size), indices = goal.sources.shape, goal.indices
    if indices is not None and 1 << len(goal.inputs) < 2 * count:
        blocks = _on_a_subcube(goal, indices)
    elif 4 * count > size:
        sources, images = (completed(rows.T, size) for rows in (goal.sources, goal.images))
        blocks = isometry_blocks(images @ dagger(sources))
    else:
        blocks = _by_way_of_the_first(goal, job)
    yield from with_fitted_leaves(job, blocks, NAME)


def with_fitted_leaves(job: Job[Isometry], blocks: list[Block], name: str) -> Iterator[Candidate]:
    """The blocks as they are; and then, in the last round, with ever larger leaves fitted."""
    yield Candidate.of(joined(blocks, job.goal.num_qubits), name)
    circuits = [
        Decomposed(gates, columns, job.coupling.on(qubits))
        for gates, qubits, columns in blocks
        if columns
    ]
    if not job.is_last_round or job.should_stop():
        return
    work, executor = LEAF_WORK[job.effort], job.options.executor
    for found in LeafFitting(work, job.effort, job.seed, job.deadline, executor).shortened(
        circuits
    ):
        shorter = iter(found)
        fitted = [own._replace(gates=next(shorter)) if own.columns else own for own in blocks]
        yield Candidate.of(joined(fitted, job.goal.num_qubits), name, "numeric")


def _on_a_subcube(goal: Isometry, indices: Ints) -> list[Block]:
    """With the inputs renamed as the lowest qubits."""
    width, inputs = goal.num_qubits, goal.inputs
    others, bits = np.setdiff1d(np.arange(width), inputs), to_bits(indices, width)
    flips, order = GateList(width), np.append(inputs, others)
    for qubit in others[bits[others, 0] == 1].tolist():
        flips.gate(qubit, X)
    images = np.array([as_matrix(image, order[::-1].tolist()).ravel() for image in goal.images])
    places, count = to_indices(bits[inputs]), 1 << len(inputs)
    matrix: Complexes = completed(images.T, count)
    matrix = matrix[:, np.argsort(np.append(places, np.setdiff1d(np.arange(count), places)))]
    return [Block(flips, np.arange(width)), *(own.on(order) for own in isometry_blocks(matrix))]


def _by_way_of_the_first(goal: Isometry, job: Job[Isometry]) -> list[Block]:
    """The sources go to the first basis states, and those to the images."""
    first, width = basis_rows(np.arange(len(goal.sources)), goal.sources.shape[1]), goal.num_qubits
    if goal.indices is None:
        undoing = joined(isometry_blocks(goal.sources.T), width).inverse()
    else:
        undoing = job.child(Isometry(goal.sources, first, "of images")).solved(segments).gates
    phases = np.diagonal(images_under(undoing.to_circuit(), goal.sources))
    return [Block(undoing, np.arange(width)), *isometry_blocks(goal.images.T * phases.conj())]
