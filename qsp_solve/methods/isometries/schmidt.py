"""A controlled dense state, for little more than the plain one: by the Schmidt split.

Only the coefficients are controlled. Where the control is 0, the isometries on the two halves then
leave each in its first Schmidt vector, and one reflection on each takes that back to all zeros.
The reflection is P Z P*, with the Z controlled, and P* is part of that half's isometry.
"""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import H, X
from qsp_solve.core.tolerances import EXACT
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.methods.dense.schmidt import FITTED_SHARE
from qsp_solve.methods.isometries.decomposition import with_fitted_leaves
from qsp_solve.methods.sparse.qubit_reduction import qubit_reduction
from qsp_solve.operators.controlling import controlled
from qsp_solve.operators.isometry import Isometry
from qsp_solve.operators.shannon import cnots_for
from qsp_solve.operators.thin_isometry import Block, isometry_blocks
from qsp_solve.simulator.isometry import images_under
from qsp_solve.states.bipartition import rank_within
from qsp_solve.states.listed import State


def controlled_schmidt(job: Job[Isometry]) -> Iterator[Candidate]:
    vector, width = job.goal.controlled_vector, job.goal.num_qubits - 1
    if vector is None or (low := width // 2) < 2:
        return
    matrix = vector.reshape(-1, 1 << low)
    upper, weights, lower = np.linalg.svd(matrix, full_matrices=False)
    rank = rank_within(weights, EXACT)
    least = min(sum(cnots_for(rows, rank) for rows in matrix.shape), rank * sum(matrix.shape))
    if rank == 1 or FITTED_SHARE * least >= job.ceiling:
        return
    # With the first vectors' amplitudes of all zeros made positive, no reflection leaves a phase.
    halves = lower[:rank].T, upper[:, :rank]
    phases = [np.exp(1j * np.angle(half[0, 0])) for half in halves]
    shared = np.arange((rank - 1).bit_length())
    coefficients = State.from_vector(weights[:rank] * phases[0] * phases[1], len(shared))
    plain = job.child(coefficients, lower_bound=len(shared) - 1).solved(qubit_reduction)
    opening = controlled(plain.gates, work=0.01).on(np.append(shared, width), width + 1)
    opening.cx(shared, low + shared)
    blocks = [Block(opening, np.arange(width + 1))]
    for half, phase, qubits in zip(halves, phases, np.split(np.arange(width), [low]), strict=True):
        blocks += _reflected(half / phase, qubits, job)
    yield from with_fitted_leaves(job, blocks, "schmidt")


def _reflected(isometry: Complexes, qubits: Ints, job: Job[Isometry]) -> list[Block]:
    """The isometry. Where the control is 0, its first column then becomes all zeros."""
    first, zeros = isometry[:, 0], np.eye(1, len(isometry))[0]
    basis, sizes = np.linalg.qr(np.stack([first + zeros, first - zeros], axis=1))
    axes = basis * np.exp(1j * np.angle(sizes.diagonal()))
    goal = Isometry(np.eye(2, len(isometry), dtype=complex), axes.T)
    frame = job.in_round("fast").child(goal, job.coupling.to_search_on(qubits)).solved()
    undone = images_under(frame.gates.inverse().to_circuit(), isometry.T).T
    (sign := GateList(2)).gate(0, H)
    sign.cx(1, 0)
    sign.gate(0, H @ X)
    return [
        *(block.on(qubits) for block in isometry_blocks(undone)),
        Block(sign, np.array([qubits[0], job.goal.num_qubits - 1])),
        Block(frame.gates, qubits),
    ]
