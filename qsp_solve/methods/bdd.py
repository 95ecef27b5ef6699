"""A uniform state from its reordered binary decision diagram."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.bdd import reordered
from qsp_solve.core.diagram import Diagram
from qsp_solve.core.errors import InputError
from qsp_solve.core.state import State
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.structured.by_levels import by_levels
from qsp_solve.structured.families import is_uniform

NAME = "bdd"


def bdd(job: Job) -> Iterator[Candidate]:
    state = job.state
    if not is_uniform(state):
        raise InputError(
            "bdd takes only states with equal amplitudes; use the method paths or auto"
        )
    given = Diagram.of(
        State(state.bits, np.ones(state.num_terms, complex)), np.arange(state.num_qubits)[::-1]
    )
    for diagram in (reordered(given), given):
        if gates := by_levels(diagram, job.steering, job.ceiling, job.should_stop):
            gates.phase = float(np.angle(state.amplitudes[0]))
            yield Candidate(gates, NAME)
