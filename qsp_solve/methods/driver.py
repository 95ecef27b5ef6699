"""Takes a goal to a verified circuit: convert, split, run the rounds, join, and check."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import efforts_up_to
from qsp_solve.core.result import joined_names
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.routing import oriented
from qsp_solve.methods.auto import auto_round, construct
from qsp_solve.methods.job import Job, Kind, Options
from qsp_solve.methods.keeper import Candidate
from qsp_solve.methods.registry import KINDS, METHODS, kind_of
from qsp_solve.notation.settings import parse_settings

LEAST_DEPTH = "depth: no circuit in scope has fewer layers, by the light-cone bound"


@dataclass(frozen=True)
class Choice:
    """What the user chose as the method: `auto`, or one by name with its settings."""

    name: str
    takes: tuple[Kind[Any], ...]
    run_round: Callable[[Job[Any]], None]
    uses_ancilla: bool = False


AUTO = Choice("auto", KINDS, auto_round)


def choose(text: str) -> Choice:
    name = text.partition(":")[0] if isinstance(text, str) else text
    require_known("method", name, ["auto", *(n for n, entry in METHODS.items() if entry.is_public)])
    if name == "auto":
        parse_settings(text, {})
        return AUTO
    entry, method = METHODS[name], METHODS[name].load(text)

    def run_round(job: Job[Any]) -> None:
        if entry.refines and not job.shortest:
            construct(job)
        job.may_give_up = True
        job.attempt(name, method)
        job.may_give_up = False

    return Choice(name, entry.takes, run_round, entry.uses_ancilla)


def job_for(
    goal: Any, choice: Choice, options: Options, coupling: Coupling, infidelity: float = 0.0
) -> Job[Any]:
    """A job for the goal in the form that suits the method best."""
    kind = kind_of(type(goal))
    for conversion in kind.conversions:
        is_wanted = kind not in choice.takes or conversion.is_preferred(goal, infidelity)
        if is_wanted and kind_of(conversion.to) in choice.takes:
            return Job(
                conversion.convert(goal), kind_of(conversion.to), options, coupling, infidelity
            )
    if kind not in choice.takes:
        raise InputError(f"{choice.name} takes no {kind.name}; use the method auto")
    return Job(goal, kind, options, coupling, infidelity)


def run_rounds(jobs: Sequence[Job[Any]], run_round: Callable[[Job[Any]], None]) -> None:
    """Effort after effort. Several jobs take turns, so that a time limit is fair to all."""
    for effort in efforts_up_to(jobs[0].options.effort):
        for job in jobs:
            if effort == "fast" or not job.should_stop():
                job.effort = effort
                run_round(job)
    for job in jobs:
        if math.isinf(job.fewest_cnots) and job.budget.expired():
            construct(job)


def by_parts(whole: Job[Any], choice: Choice) -> Candidate | None:
    """The best circuit for each independent part, joined. None if some part got none."""
    width = whole.goal.num_qubits
    parts = whole.kind.parts(whole) if whole.kind.parts else [(np.arange(width), whole.goal)]
    entangled = [part for _, part in parts if part.num_qubits > 1]
    share = -math.expm1(math.log1p(-whole.infidelity) / max(len(entangled), 1))  # they multiply
    gates, winners = GateList(width), []
    for qubits, part in parts:
        job = replace(
            whole, goal=part, coupling=whole.coupling.on(qubits), infidelity=share, known=None
        )
        if part.num_qubits == 1:
            job = Job(part, job.kind, Options("fast", 0, job.budget), job.coupling, is_logged=False)
            construct(job)
        else:
            if len(parts) == 1:
                job.lower_bound, job.notes = whole.lower_bound, whole.notes
                job.take(whole.known)
            job.log(f"{job.kind.name} on {len(qubits)} qubits, lower bound {job.lower_bound}")
            run_rounds([job], choice.run_round)
        if not (best := job.keeper.best):
            return None
        if best.gates.num_qubits > len(qubits):  # all parts share one ancilla
            gates.num_qubits = width + 1
        gates.extend(best.gates, np.append(qubits, width))
        winners.append(best)
    winners = [winner for winner in winners if winner.gates.cnots] or winners[-1:]
    claims = {winner.optimal_within for winner in winners}
    claim = claims.pop() if len(claims) == 1 and not whole.infidelity else None
    if claim and len(winners) > 1:
        claim += ", on each separable part alone"
    joined = Candidate(gates, joined_names(winner.method for winner in winners), claim)
    return with_depth_claim(joined, whole)


def with_depth_claim(found: Candidate, job: Job[Any]) -> Candidate:
    """Say so, if the least depth was asked for and the circuit meets the bound on it."""
    if job.options.objective != "depth" or not 0 < found.cost.depth <= job.least_depth:
        return found
    claims = filter(None, (found.optimal_within, LEAST_DEPTH))
    return replace(found, optimal_within="; ".join(claims))


def finished(job: Job[Any], best: Candidate, entangler: str = "cx") -> tuple[Circuit, float]:
    """The circuit that the user gets, and its error by the simulator."""
    # A B gate is the same either way round, and an ancilla is on no coupling.
    keeps_direction = entangler != "cx" or best.gates.num_qubits > job.goal.num_qubits
    gates = best.gates if keeps_direction else oriented(best.gates, job.coupling)
    started = job.budget.elapsed()
    circuit, error = job.kind.verified(job, best, replace(gates.to_circuit(), _entangler=entangler))
    job.log(f"verified: error {error:.1e}, in {job.budget.elapsed() - started:.2f} s")
    return circuit, error
