"""Random combinatorial search (Ashhab et al.): fit layouts whose pairs are drawn at random."""

from collections.abc import Iterator

from qsp_solve.core.errors import InputError
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.methods.numeric import WORK, trials_for
from qsp_solve.numeric.synthesis import random_search

NAME = "random"
MAX_QUBITS = 10


def random(job: Job) -> Iterator[Candidate]:
    if job.state.num_qubits > MAX_QUBITS or not (trials := trials_for(job)):
        raise InputError(f"random takes at most {MAX_QUBITS} entangled qubits; use the method auto")
    for found in random_search(trials, job.ceiling, job.lower_bound, WORK[job.effort]):
        yield Candidate(found.to_gates(), NAME)
