"""For a large dense state: its Schmidt coefficients, copied, then an isometry on each half."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.core.state import State
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.methods.numeric import numeric
from qsp_solve.numeric.fitting import EXACT
from qsp_solve.numeric.shannon import Plan
from qsp_solve.reduction.blocks import rank_within

NAME = "schmidt"
WORK = {"fast": 2e9, "normal": 8e10, "high": 8e11}  # for all the leaves together


def schmidt(job: Job) -> Iterator[Candidate]:
    width, low = job.goal.num_qubits, job.goal.num_qubits // 2
    if width > MAX_DENSE_QUBITS or job.should_stop():
        return
    upper, weights, lower = np.linalg.svd(
        job.goal.to_vector().reshape(-1, 1 << low), full_matrices=False
    )
    allowance = max(EXACT, job.infidelity**0.5)
    rank = rank_within(weights, allowance)
    plan = Plan.within([lower[:rank].T, upper[:, :rank]], WORK[job.effort], 1 << width)
    if not plan or plan.least_cnots + rank / 2 >= job.ceiling:
        return
    gates, shared = GateList(width), (rank - 1).bit_length()
    if shared:
        coefficients = State.from_vector(weights[:rank] / np.linalg.norm(weights[:rank]), shared)
        prepared = job.for_part(coefficients, np.arange(shared)).run(numeric)
        assert prepared
        gates.extend(prepared.gates)
        gates.cx(np.arange(shared), low + np.arange(shared))
    couplings = [job.coupling.on(half) for half in np.split(np.arange(width), [low])]
    if halves := plan.carry_out(couplings, job.seed, job.budget, job.executor):
        gates.extend(halves[0])
        gates.extend(halves[1], np.arange(low, width))
        yield Candidate(gates, NAME)
