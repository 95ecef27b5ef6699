"""Functional decomposition, with a qubit that depends on earlier ones built from its ESOP."""

import math
from collections.abc import Iterator

import numpy as np

from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.matrices import IDENTITY
from qsp_solve.logic.dependencies import find_relation
from qsp_solve.logic.orders import MAX_EXHAUSTIVE, ORDER_SEARCHES, Order, better_orders
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.reduction.commutator import half_turn, join, plain, rotation
from qsp_solve.reduction.run import Run
from qsp_solve.reduction.steps import clear_qubit
from qsp_solve.reduction.workspace import Workspace

NAME = "dependency"
CONFLICTS = {"fast": 0, "normal": 1000, "high": 20_000}
TRIES = {"fast": 1e3, "normal": 3e4, "high": 1e6}  # orders times terms


def dependency(job: Job, *, order: str = "greedy") -> Iterator[Candidate]:
    require_known("order", order, ORDER_SEARCHES)
    width = job.state.num_qubits
    if order == "exhaustive" and width > MAX_EXHAUSTIVE:
        raise InputError(f"{width} qubits have too many orders; use order=greedy or order=random")
    costs = _StepCosts(job)
    tries = int(TRIES[job.effort] * 8 / (width * max(job.state.num_terms, 32)))
    for variables in better_orders(order, width, costs.of, tries, job.seed, job.should_stop):
        work = Workspace(job.state)
        if all(_clear(work, qubit, job) for qubit in reversed(variables)):
            yield Candidate(work.finish(), NAME)


class _StepCosts:
    """Prices orders step by step. Up to phases, a step depends only on the qubits still left."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._states = {frozenset(range(job.state.num_qubits)): job.state}
        self._costs: dict[tuple[frozenset[int], int], float] = {}

    def of(self, order: Order) -> float:
        total, left = 0.0, frozenset(order)
        for qubit in reversed(order):
            if (left, qubit) not in self._costs:
                work = Workspace(self._states[left])
                if not _clear(work, qubit, self._job):
                    return math.inf
                self._costs[left, qubit] = work.gates.cnots
                self._states.setdefault(left - {qubit}, work.state)
            total, left = total + self._costs[left, qubit], left - {qubit}
        return total


def _clear(work: Workspace, qubit: int, job: Job) -> bool:
    """Clear a qubit by its dependency, or by a segment if that is cheaper."""
    live = work.live_qubits()
    if qubit not in live:
        return True
    relation = find_relation(
        work.bits, qubit, live[live != qubit], CONFLICTS[job.effort], job.budget
    )
    if not relation:
        return clear_qubit(work, qubit, job.steering)
    terms, vectors = work.pairs(qubit, live[live != qubit])
    bits = work.bits[relation.support].take(terms, axis=1)
    # Backwards, single CNOTs go first. Then Ry(-pi) takes |1> to |0> with no change of sign.
    turns = [
        rotation(cube.condition(), -math.pi)
        if cube.size > 1
        else half_turn(cube.condition(), IDENTITY)
        for cube in sorted(relation.cubes, key=lambda cube: cube.size)
    ]
    run = Run.on_rows(bits, *join(plain(IDENTITY), *turns))
    phases = run.applied_to(vectors)[:, 0] / vectors.sum(axis=1)
    price = run.cnots * (1 if np.allclose(phases, phases[0]) else 2)  # signs cost more later
    # Any circuit needs a CNOT from each qubit of an irredundant support.
    if price <= len(relation.support) or not clear_qubit(work, qubit, job.steering, price):
        work.clear(qubit, relation.support, run, terms, vectors)
    return True
