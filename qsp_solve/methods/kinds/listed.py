"""A state as a list of its terms."""

import math
from typing import Any

import numpy as np

from qsp_solve.bounds.light_cone import least_depth
from qsp_solve.bounds.state_bound import cnot_lower_bound, coupled_lower_bound
from qsp_solve.core.graphs import connected_groups
from qsp_solve.mapping.coupling import disconnected
from qsp_solve.mapping.routing import route_preparation
from qsp_solve.mapping.sabre import best_routing
from qsp_solve.methods.job import Conversion, Job, Kind
from qsp_solve.methods.keeper import Candidate
from qsp_solve.simulator.check import verified
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.evolution import Factor, product_of
from qsp_solve.states.listed import State
from qsp_solve.states.separable import separable_parts
from qsp_solve.structured.trees import TreeState


def routed_preparation(job: Job[Any], candidate: Candidate) -> Candidate:
    """The claim is dropped, since none covers a coupling."""
    if job.effort == "fast":
        return Candidate(route_preparation(candidate.gates, job.coupling), candidate.method)
    return Candidate(best_routing(candidate.gates, job.coupling, job.seed), candidate.method)


def _least_depth(job: Job[State]) -> int:
    parts = [] if job.infidelity else [part for _, part in separable_parts(job.goal.truncated())]
    bounds = (
        least_depth(p, job.coupling, bool(TreeState.of(p))) for p in parts if p.num_qubits > 1
    )
    return max(bounds, default=0)


def _truncated(state: State, infidelity: float) -> State:
    kept = state.truncated(math.sqrt(infidelity))
    return State(kept.bits, kept.amplitudes / np.linalg.norm(kept.amplitudes))


def _parts(job: Job[State]) -> list[Factor]:
    """Where a part's qubits are not connected, all the parts that it could pass through join it."""
    parts, coupling = separable_parts(job.goal.truncated()), job.coupling
    if coupling.is_complete:
        return parts
    regrouped = []
    for component in connected_groups(coupling.linked):
        inside = [(qubits, part) for qubits, part in parts if np.isin(qubits, component).any()]
        for qubits, _ in inside:
            if len(outside := np.setdiff1d(qubits, component)):
                raise disconnected(int(np.intersect1d(qubits, component)[0]), int(outside[0]))
        if all(coupling.on(qubits).is_connected for qubits, _ in inside):
            regrouped += inside
        else:
            qubits, state = product_of(inside)
            regrouped.append((component, State(state.bits[np.argsort(qubits)], state.amplitudes)))
    return regrouped


LISTED = Kind(
    name="listed state",
    type=State,
    lower_bound=lambda job: coupled_lower_bound(
        job.goal, job.coupling, job.infidelity, job.budget.expired
    ),
    routed=routed_preparation,
    verified=lambda job, found, circuit: verified(circuit, job.goal, found.method, job.infidelity),
    parts=_parts,
    truncated=_truncated,
    conversions=(
        Conversion(Diagram, lambda state: Diagram.of(state, np.arange(state.num_qubits)[::-1])),
    ),
    least_depth=_least_depth,
    device_bound=lambda job: cnot_lower_bound(job.goal, job.infidelity, job.budget.expired),
    may_borrow=True,
)
