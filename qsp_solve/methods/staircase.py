"""For low Schmidt ranks along the qubits: free one qubit after another, with a small fitted block.

If a window of w qubits holds a subspace of at most 2^(w-1) dimensions, a block on that window
can turn its first qubit to |0>. What it does to the others is free.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import from_entries
from qsp_solve.core.state import State
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.fitting import EXACT, Goal, images_of
from qsp_solve.numeric.layouts import every_pair
from qsp_solve.numeric.synthesis import shorten
from qsp_solve.numeric.trials import Trials
from qsp_solve.reduction.blocks import Block

NAME = "staircase"
MAX_WINDOW = 5
WORK = {"fast": 2e8, "normal": 2e9, "high": 3e10}  # for each stage of all blocks together
HASTES = (1, 3)
TAIL = 1e-10  # the norm that all steps together may cut off


def staircase(job: Job) -> Iterator[Candidate]:
    order = np.arange(job.goal.num_qubits)
    for haste, qubits in product(HASTES if job.infidelity else [1], (order, order[::-1])):
        if gates := _descend(job, qubits, haste):
            yield Candidate(gates, NAME)


def _descend(job: Job, order: Ints, haste: float) -> GateList | None:
    """Each step may lose `haste` times its even share of the fidelity that is still to spare."""
    state, gates, rng = job.goal, GateList(len(order)), job.new_rng()
    for step in range(len(order)):
        # What a step cuts off is orthogonal to all else, so the losses add up in squares.
        spare = job.infidelity and job.infidelity - 1 + np.linalg.norm(state.amplitudes) ** 2
        loss = max(TAIL**2 / len(order), 0.999 * spare * min(1, haste / (len(order) - step)))
        found = _narrowest_window(state, order[step:], math.sqrt(loss))
        if not found or job.should_stop():
            return None
        block, basis, weights = found
        if not step and len(basis) == len(block.rows) > 2:  # only the line's end caps the rank
            return None
        left = loss - (np.linalg.norm(block.rows) ** 2 - np.linalg.norm(weights) ** 2)
        # An exact fit converges best on the orthonormal basis. A loose one should know the weights.
        is_loose = job.infidelity and left > 1e-14
        goal = _freeing(basis * weights[:, None], left**0.5) if is_loose else _freeing(basis, EXACT)
        piece = _block_for(goal, job, rng, WORK[job.effort] / len(order))
        if piece is None or gates.cnots + len(piece) >= job.ceiling:
            return None
        gates.extend(piece.to_gates(), block.qubits)
        size = block.rows.shape[1]
        images = images_of(piece, np.eye(size, dtype=complex))
        state = block.to_state(block.rows @ images * np.tile([1, 0], size // 2))
    gates.phase -= float(np.angle(state.amplitudes[0]))
    return gates.inverse()


def _narrowest_window(
    state: State, qubits: Ints, allowance: float
) -> tuple[Block, Complexes, Floats] | None:
    for size in range(1, min(MAX_WINDOW, len(qubits)) + 1):
        block = Block.of(state, qubits[:size])
        basis, weights = block.subspace(allowance)
        if 2 * len(basis) <= 1 << size:
            return block, basis, weights
    return None


def _freeing(vectors: Complexes, tolerance: float) -> Goal:
    """No amplitude may be left where the first qubit is 1."""
    return Goal(vectors, 0 * vectors, tolerance, np.resize([0.0, 1.0], vectors.shape))


def _block_for(goal: Goal, job: Job, rng: np.random.Generator, work: float) -> Ansatz | None:
    if goal.num_qubits == 1:
        a, b = goal.sources[0] / np.linalg.norm(goal.sources)
        return Ansatz(1, every_pair(1), from_entries(a.conjugate(), b.conjugate(), -b, a)[None])
    trials = Trials(goal, every_pair(goal.num_qubits), job.budget, rng)
    return min(shorten(trials, None, math.inf, 0, work), key=len, default=None)
