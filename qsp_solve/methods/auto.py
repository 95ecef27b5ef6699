"""The default: picks and chains the other methods from the state's shape."""

from collections.abc import Iterator

from qsp_solve.methods.cardinality_reduction import cardinality_reduction
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.methods.qubit_reduction import qubit_reduction
from qsp_solve.methods.registry import find_method


def auto(job: Job) -> Iterator[Candidate]:
    state = job.state
    if state.num_terms * state.num_qubits < 1 << state.num_qubits or state.num_terms <= 32:
        yield from cardinality_reduction(job)
    yield from qubit_reduction(job)
    if job.effort != "fast":
        yield from find_method("beam")(job)
