"""Shortens a Clifford circuit by solving small windows of it exactly."""

from collections.abc import Iterator

from qsp_solve.core.result import joined_names
from qsp_solve.methods.job import Job
from qsp_solve.methods.keeper import Candidate
from qsp_solve.methods.stabilizer_search import in_few_layers
from qsp_solve.runtime.work import Account, by_effort
from qsp_solve.stabilizer.circuits import moves_of, preparation
from qsp_solve.stabilizer.windows import shortened
from qsp_solve.states.stabilizer import Stabilizer

WORK = by_effort(fast=0.5, normal=2, high=40)
WINDOW_WORK = by_effort(fast=0.02, normal=0.05, high=0.5)


def stabilizer_windows(job: Job[Stabilizer]) -> Iterator[Candidate]:
    assert job.shortest
    state, moves = job.state, moves_of(job.shortest.gates)
    name = joined_names([job.shortest.method, "stabilizer-windows"])
    account = Account(WORK[job.effort], job.budget)
    for shorter in shortened(state, moves, job.coupling.linked, WINDOW_WORK[job.effort], account):
        yield Candidate(in_few_layers(preparation(state, shorter)), name)
        if job.should_stop():
            return
