"""The default: picks and chains the other methods from the state's shape."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.state import State
from qsp_solve.methods.cardinality_reduction import cardinality_reduction
from qsp_solve.methods.family import family
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.methods.qubit_reduction import qubit_reduction
from qsp_solve.methods.registry import find_method

FITTED_WHOLE_UP_TO = 9  # qubits; a wider dense state is split first


def auto(job: Job) -> Iterator[Candidate]:
    if job.effort == "fast" or job.state.num_terms <= 256:
        yield from constructive(job)
    if job.effort == "fast":
        return
    if job.state.num_terms < job.goal.num_terms <= 128 and _has_repeats(job.goal):
        yield from job.exactly(find_method("beam"))
    for name in _searches(job):
        if job.should_stop():
            return
        yield from find_method(name)(job)


def constructive(job: Job) -> Iterator[Candidate]:
    """The best of a family's own circuit, cardinality reduction and qubit reduction."""
    state = job.state
    yield from family(job)
    if state.num_terms * state.num_qubits < 1 << state.num_qubits or state.num_terms <= 32:
        yield from cardinality_reduction(job)
    yield from qubit_reduction(job)
    if state.num_terms < job.goal.num_terms:
        yield from job.exactly(constructive)


def _searches(job: Job) -> Iterator[str]:
    """The methods worth their time, each chosen in view of the best count so far."""
    width, terms = job.state.num_qubits, job.state.num_terms
    fitted = (1 << width) / 2  # about what fitting takes on any state
    has_repeats = _has_repeats(job.state)
    is_sparse = 3 * terms <= 1 << width
    if (is_sparse and terms <= 3000) or (has_repeats and terms <= 64):
        yield "beam"
    if job.effort == "high" and has_repeats and width <= 6 and terms <= 32:
        yield "astar"
    if has_repeats and 64 < terms <= 4096 and width <= 16:
        yield "dependency"
    if width > 6 or job.infidelity or not job.coupling.is_complete:
        yield "staircase"
    if width > FITTED_WHOLE_UP_TO + _is_real(job.state) and job.ceiling > fitted / 16:
        yield "schmidt"
    yield "numeric"


def _has_repeats(state: State) -> bool:
    return 2 * len(np.unique(np.abs(state.amplitudes).round(10))) <= state.num_terms


def _is_real(state: State) -> bool:
    return bool(abs((state.amplitudes**2).sum()) > 1 - 1e-12)
