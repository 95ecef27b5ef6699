"""Prepares a state part by part, after splitting off what is separable."""

import math
from dataclasses import replace

from qsp_solve.core.gatelist import GateList
from qsp_solve.core.result import joined_names
from qsp_solve.methods.job import Candidate, Job, Method
from qsp_solve.methods.qubit_reduction import qubit_reduction
from qsp_solve.reduction.separable import separable_parts


def by_parts(whole: Job, method: Method) -> Candidate | None:
    """None if the method found nothing for some part."""
    parts = separable_parts(whole.goal.without_dust())
    entangled = sum(part.num_qubits > 1 for _, part in parts)
    share = -math.expm1(math.log1p(-whole.infidelity) / max(entangled, 1))  # fidelities multiply
    gates, winners = GateList(whole.goal.num_qubits), []
    for qubits, part in parts:
        if part.num_qubits == 1:
            best = Job(part, "fast", 0, whole.budget).run(qubit_reduction)
        else:
            job = replace(whole, goal=part, infidelity=share)
            if len(parts) == 1:
                job.lower_bound = whole.lower_bound
            best = job.run(method)
        if not best:
            return None
        gates.extend(best.gates, qubits)
        winners.append(best)
    winners = [winner for winner in winners if winner.gates.cnots] or winners[-1:]
    claims = {winner.optimal_within for winner in winners}
    claim = claims.pop() if len(claims) == 1 and not whole.infidelity else None
    if claim and len(winners) > 1:
        claim += ", on each separable part alone"
    return Candidate(gates, joined_names(winner.method for winner in winners), claim)
