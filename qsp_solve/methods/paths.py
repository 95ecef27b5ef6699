"""A state from its algebraic decision diagram, path by path, with one ancilla."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.diagram import Diagram
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.structured.by_paths import by_paths

NAME = "paths"


def paths(job: Job) -> Iterator[Candidate]:
    order = np.arange(job.state.num_qubits)
    for qubits in (order[::-1], order) if job.effort == "fast" else ():
        if gates := by_paths(Diagram.of(job.state, qubits), job.budget.expired):
            yield Candidate(gates, NAME)
