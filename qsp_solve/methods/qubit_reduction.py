"""Clear one qubit after another, each with one segment over its care rows."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.methods.job import Candidate, Job
from qsp_solve.reduction.affine import shrink_affine_span
from qsp_solve.reduction.steps import clear_qubit, clearing_estimate
from qsp_solve.reduction.workspace import Workspace

NAME = "qubit-reduction"
ESTIMATE_WORK = 400_000  # bits of the state looked at to choose one target
MAX_ESTIMATES = 16


def qubit_reduction(job: Job) -> Iterator[Candidate]:
    shrunk = Workspace(job.state)
    shrink_affine_span(shrunk)
    starts = [shrunk]
    if shrunk.gates.cnots and job.state.num_qubits <= 32:
        starts.append(Workspace(job.state))  # parities often come cheaper inside a segment
    for work in starts:
        if clear_all(work, job):
            yield Candidate(work.finish(), NAME)


def clear_all(work: Workspace, job: Job) -> bool:
    """Clear the qubits in a greedy order. False if that cannot beat the job's best."""
    while len(work.amplitudes) > 1:
        before, terms = work.gates.cnots, len(work.amplitudes)
        if job.should_stop() or not clear_qubit(work, _next_target(work), job.steering):
            return False
        # A long step on a sparse state will likely repeat on each qubit that the terms can spare.
        step, spare = work.gates.cnots - before, len(work.live_qubits()) - terms.bit_length()
        forecast = 0.8 * step * spare if step > 100 else 0
        if work.gates.cnots + max(forecast, 0) >= job.ceiling:
            return False
    return True


def _next_target(work: Workspace) -> int:
    live, terms = work.live_qubits(), len(work.amplitudes)
    count = min(MAX_ESTIMATES, ESTIMATE_WORK // (len(live) * terms))
    is_full = terms == 1 << len(live)
    if count < 2 or (
        is_full and len(np.unique(np.abs(work.amplitudes).round(12))) > max(terms - 8, 32)
    ):
        return int(live[0])
    return int(min(live[:count], key=lambda target: clearing_estimate(work, target)))
