"""For low Schmidt ranks along the qubits: free one qubit after another, with a small fitted block.

If a window of w qubits holds a subspace of at most 2^(w-1) dimensions, a block on that window
can turn its first qubit to |0>. What it does to the others is free.
"""

import math
from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import from_entries
from qsp_solve.core.state import State
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.numeric.fitting import Goal, images_of
from qsp_solve.numeric.layouts import every_pair
from qsp_solve.numeric.synthesis import shorten
from qsp_solve.numeric.trials import Trials
from qsp_solve.reduction.blocks import Block

NAME = "staircase"
MAX_WINDOW = 5
WORK = {"fast": 2e8, "normal": 2e9, "high": 3e10}  # for each stage of all blocks together
TAIL = 1e-10  # the norm that all steps together may cut off


def staircase(job: Job) -> Iterator[Candidate]:
    order = np.arange(job.goal.num_qubits)
    for qubits in (order, order[::-1]):
        if gates := _descend(job, qubits):
            yield Candidate(gates, NAME)


def _descend(job: Job, order: Ints) -> GateList | None:
    state, gates, rng = job.goal, GateList(len(order)), job.new_rng()
    for step in range(len(order)):
        # What a step cuts off is orthogonal to all else, so the losses add up in squares.
        unspent = job.infidelity - (1 - np.linalg.norm(state.amplitudes) ** 2)
        allowance = math.sqrt(
            max(TAIL**2 / len(order), 0.99 * unspent / (len(order) - step) * bool(job.infidelity))
        )
        found = _narrowest_window(state, order[step:], allowance)
        if not found or job.should_stop():
            return None
        block, basis = found
        size = len(block.qubits)
        if not step and len(basis) == len(block.rows) > 2:  # only the end of the line caps the rank
            return None
        if size == 1:
            (a, b), piece = basis[0], GateList(1)
            piece.gate(0, matrix := from_entries(a.conjugate(), b.conjugate(), -b, a))
            images = matrix.T
        else:
            mask = np.tile([0.0, 1.0], (len(basis), 1 << size - 1))
            trials = Trials(Goal(basis, 0 * basis, mask=mask), every_pair(size), job.budget, rng)
            circuits = list(shorten(trials, None, math.inf, 0, WORK[job.effort] / len(order)))
            if not circuits:
                return None
            piece, images = (
                circuits[-1].to_gates(),
                images_of(circuits[-1], np.eye(1 << size, dtype=complex)),
            )
        gates.extend(piece, block.qubits)
        if gates.cnots >= job.ceiling:
            return None
        state = block.to_state(block.rows @ images * np.tile([1, 0], 1 << size - 1))
    gates.phase -= float(np.angle(state.amplitudes[0]))
    return gates.inverse()


def _narrowest_window(
    state: State, qubits: Ints, allowance: float
) -> tuple[Block, Complexes] | None:
    for size in range(1, min(MAX_WINDOW, len(qubits)) + 1):
        block = Block.of(state, qubits[:size])
        basis = block.subspace(allowance)[0]
        if 2 * len(basis) <= 1 << size:
            return block, basis
    return None
