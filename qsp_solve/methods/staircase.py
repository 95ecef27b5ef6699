"""A staircase of small fitted blocks, along the qubits in either direction."""

from collections.abc import Iterator
from itertools import product

from qsp_solve.methods.job import Candidate, Job
from qsp_solve.numeric.staircase import WORK, ListedLine, Staircase

NAME = "staircase"
HASTES = (1, 3)


def staircase(job: Job) -> Iterator[Candidate]:
    order, rng = job.coupling.walk_order(), job.new_rng()
    for haste, qubits in product(HASTES if job.infidelity else [1], (order, order[::-1])):
        stairs = Staircase(job.coupling, WORK[job.effort], rng, job.budget, job.infidelity, haste)
        if not job.should_stop() and (
            gates := stairs.descend(ListedLine(job.goal), qubits, job.ceiling)
        ):
            yield Candidate(gates, NAME)
