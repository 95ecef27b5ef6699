"""Prepares a state part by part, after splitting off what is separable."""

import math
from dataclasses import replace

import numpy as np

from qsp_solve.core.coupling import Coupling, connected_groups
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.result import joined_names
from qsp_solve.core.state import State
from qsp_solve.methods.job import Candidate, Job, Method
from qsp_solve.methods.qubit_reduction import qubit_reduction
from qsp_solve.reduction.evolution import Factor, product_of
from qsp_solve.reduction.routing import disconnected
from qsp_solve.reduction.separable import separable_parts


def by_parts(whole: Job, method: Method) -> Candidate | None:
    """None if the method found nothing for some part."""
    parts = _along_the_coupling(separable_parts(whole.goal.without_dust()), whole.coupling)
    entangled = sum(part.num_qubits > 1 for _, part in parts)
    share = -math.expm1(math.log1p(-whole.infidelity) / max(entangled, 1))  # fidelities multiply
    gates, winners = GateList(whole.goal.num_qubits), []
    for qubits, part in parts:
        if part.num_qubits == 1:
            best = Job(part, "fast", 0, whole.budget, Coupling.complete(1)).run(qubit_reduction)
        else:
            job = replace(whole, goal=part, coupling=whole.coupling.on(qubits), infidelity=share)
            if len(parts) == 1:
                job.lower_bound = whole.lower_bound
            best = job.run(method)
        if not best:
            return None
        if best.gates.num_qubits > len(qubits):  # all parts share one ancilla
            gates.num_qubits = whole.goal.num_qubits + 1
        gates.extend(best.gates, np.append(qubits, whole.goal.num_qubits))
        winners.append(best)
    winners = [winner for winner in winners if winner.gates.cnots] or winners[-1:]
    claims = {winner.optimal_within for winner in winners}
    claim = claims.pop() if len(claims) == 1 and not whole.infidelity else None
    if claim and len(winners) > 1:
        claim += ", on each separable part alone"
    return Candidate(gates, joined_names(winner.method for winner in winners), claim)


def _along_the_coupling(parts: list[Factor], coupling: Coupling) -> list[Factor]:
    """Where a part's qubits are not connected, all the parts that it could pass through join it."""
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
