"""A whole unitary."""

from dataclasses import replace

import numpy as np

from qsp_solve.bounds.unitary_bound import gate_lower_bound
from qsp_solve.core.arrays import Ints
from qsp_solve.core.graphs import connected_groups
from qsp_solve.mapping.coupling import disconnected
from qsp_solve.mapping.routing import route_operator
from qsp_solve.methods.job import Job, Kind
from qsp_solve.operators.unitary import Unitary, tensor_factors
from qsp_solve.simulator.check import verified_unitary


def _parts(job: Job[Unitary]) -> list[tuple[Ints, Unitary]]:
    """The finest tensor factors whose qubits the coupling connects."""
    matrix, coupling, qubits = job.goal.matrix, job.coupling, np.arange(job.goal.num_qubits)
    factors = tensor_factors(matrix, qubits, lambda side: True)
    if not all(coupling.on(side).is_connected for side, _ in factors):
        factors = tensor_factors(
            matrix, qubits, lambda side: not np.delete(coupling.linked[side], side, axis=1).any()
        )
    for side, _ in factors:
        first, *others = connected_groups(coupling.on(side).linked)
        if others:
            raise disconnected(int(side[first[0]]), int(side[others[0][0]]))
    return [(side, replace(job.goal, matrix=factor)) for side, factor in factors]


UNITARY = Kind(
    name="unitary",
    type=Unitary,
    lower_bound=lambda job: gate_lower_bound(
        job.goal.matrix, job.goal.entangler, job.coupling, job.budget.expired
    ),
    routed=lambda job, found: replace(found, gates=route_operator(found.gates, job.coupling)[0]),
    verified=lambda job, found, circuit: verified_unitary(circuit, job.goal.matrix, found.method),
    parts=_parts,
)
