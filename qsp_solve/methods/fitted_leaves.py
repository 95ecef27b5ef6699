"""For a wide unitary: the Shannon decomposition, with its leaves fitted."""

from collections.abc import Iterator

from qsp_solve.methods.job import Job
from qsp_solve.methods.keeper import Candidate
from qsp_solve.operators.leaves import Decomposed, LeafFitting
from qsp_solve.operators.shannon import unitary_circuit
from qsp_solve.operators.unitary import Unitary
from qsp_solve.runtime.work import by_effort

WORK = by_effort(fast=10, normal=100, high=800)  # for all the leaves together


def fitted_leaves(job: Job[Unitary]) -> Iterator[Candidate]:
    if job.is_last_round:
        whole = Decomposed(unitary_circuit(job.goal.matrix), len(job.goal.matrix), job.coupling)
        for (gates,) in leaf_fitting(job).shortened([whole]):
            yield Candidate(gates, "shannon+numeric")


def leaf_fitting(job: Job[Unitary]) -> LeafFitting:
    return LeafFitting(WORK[job.effort], job.effort, job.seed, job.budget, job.options.executor)
