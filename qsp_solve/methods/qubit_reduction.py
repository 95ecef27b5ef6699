"""Clear one qubit after another, each with one segment over its care rows."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import to_indices
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.reduction.affine import shrink_affine_span
from qsp_solve.reduction.steps import clear_qubit, clearing_estimate
from qsp_solve.reduction.workspace import Workspace

NAME = "qubit-reduction"
ESTIMATE_WORK = 400_000  # bits of the state looked at to choose one target
MAX_ESTIMATES = 16
MAX_ALIGNED_TERMS = 1500


def qubit_reduction(job: Job) -> Iterator[Candidate]:
    state, shrunk = job.state, Workspace(job.state)
    shrink_affine_span(shrunk, job.parity_trials)
    is_sparse = 2 * state.num_terms <= 1 << len(shrunk.live_qubits())
    plans = [(shrunk.copy(), True)] if is_sparse and state.num_terms <= MAX_ALIGNED_TERMS else []
    if not plans or state.num_qubits <= 16:
        plans.append((shrunk, False))
    if shrunk.gates.cnots and state.num_qubits <= 32:
        plans.append((Workspace(state), False))  # parities often come cheaper inside a segment
    for work, align in plans:
        if clear_all(work, job, align=align):
            yield Candidate(work.finish(), NAME)


def clear_all(work: Workspace, job: Job, until: int = 1, align: bool = True) -> bool:
    """Clear qubits greedily until few terms are left. False if that cannot beat the job's best."""
    while (terms := len(work.amplitudes)) > until:
        before = work.gates.cnots
        target = _align_most_pairs(work) if align else None
        target = _next_target(work) if target is None else target
        if job.should_stop() or not clear_qubit(work, target, job.steering):
            return False
        # A long step on a sparse state will likely repeat on each qubit that the terms can spare.
        step, spare = work.gates.cnots - before, len(work.live_qubits()) - terms.bit_length()
        if work.gates.cnots + (0.7 * step * max(spare, 0) if step > 100 else 0) >= job.ceiling:
            return False
    return True


def _next_target(work: Workspace) -> int:
    live, terms = work.live_qubits(), len(work.amplitudes)
    count = min(MAX_ESTIMATES, ESTIMATE_WORK // (len(live) * terms))
    sizes = len(np.unique(np.abs(work.amplitudes).round(12)))
    if count < 2 or (terms == 1 << len(live) and sizes > max(terms - 8, 32)):  # all cost the same
        return int(live[0])
    return int(min(live[:count], key=lambda target: clearing_estimate(work, target)))


def _align_most_pairs(work: Workspace) -> int | None:
    """Turn the commonest difference between terms into one qubit, if the CNOTs for it will pay.

    Each pair that then merges is one row fewer in all the segments that follow.
    """
    live, terms = work.live_qubits(), len(work.amplitudes)
    if len(live) > 62 or terms > MAX_ALIGNED_TERMS:
        return None
    keys = to_indices(work.bits[live])
    differences, counts = np.unique(
        (keys[:, None] ^ keys)[keys[:, None] < keys], return_counts=True
    )
    segments_left = 1 + max(len(live) - terms.bit_length(), 0) / 2
    best = differences[np.argmax(counts * segments_left - np.bitwise_count(differences))]
    *aligned, target = live[best >> np.arange(len(live)) & 1 == 1].tolist()
    if not aligned:
        return None
    work.cx(target, aligned)
    return int(target)
