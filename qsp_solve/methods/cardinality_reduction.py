"""Merge two terms at a time, until one is left."""

from collections.abc import Iterator

from qsp_solve.core.limits import MAX_SPARSE_TERMS
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.reduction.affine import shrink_affine_span
from qsp_solve.reduction.pair_choice import cheapest_merge
from qsp_solve.reduction.steps import merge_pair
from qsp_solve.reduction.workspace import Workspace

NAME = "cardinality-reduction"


def cardinality_reduction(job: Job) -> Iterator[Candidate]:
    shrunk = Workspace(job.state)
    shrink_affine_span(shrunk, job.parity_trials)
    # Which is cheaper depends on the state: W states lose by shrinking, and code states gain.
    for work in [Workspace(job.state), *([shrunk] if shrunk.gates.cnots else [])]:
        if merge_all(work, job):
            yield Candidate(work.finish(), NAME)


def merge_all(work: Workspace, job: Job, until: int = 1) -> bool:
    """Take the cheapest merge until few terms are left. False if that cannot beat the best."""
    if len(work.amplitudes) > MAX_SPARSE_TERMS:
        return False
    while len(work.amplitudes) > until:
        if job.should_stop() or work.gates.cnots + len(work.amplitudes) - 2 >= job.ceiling:
            return False
        merge = cheapest_merge(work.bits)
        work.cx(merge.target, merge.aligned)
        merge_pair(work, merge.target, merge.controls, merge.pair, job.steering)
    return True
