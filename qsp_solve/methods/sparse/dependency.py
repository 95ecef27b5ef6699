"""Functional decomposition, with a qubit that depends on earlier ones built from its ESOP.

See [Mozafari 2023, section 6.6].
"""

import math
from collections.abc import Iterator

import numpy as np

from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.matrices import IDENTITY
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.logic.dependencies import Relation, find_relation
from qsp_solve.logic.orders import MAX_EXHAUSTIVE, ORDER_SEARCHES, Order, better_orders
from qsp_solve.methods.shares import multiplexors_for
from qsp_solve.reduction.commutator import half_turn, rotation
from qsp_solve.reduction.row_action import RowAction
from qsp_solve.reduction.steps import clear_qubit
from qsp_solve.reduction.workspace import Workspace
from qsp_solve.runtime.work import MICROSECOND, by_effort, steps_in
from qsp_solve.states.listed import State

NAME = "dependency"
ESOP_WORK = by_effort(fast=0, normal=0.02, high=0.4)  # for each size of each ESOP
ORDER_WORK = by_effort(fast=0.08, normal=2.4, high=80)
BIT_WORK = 10 * MICROSECOND  # to price one order, for each bit of the state
MOST_BY_ORDER = 1.5  # a circuit so many times the best is seldom saved by another order
MIN_TERMS = 32  # a state with fewer costs as much as this one


def dependency(job: Job[State], *, order: str = "greedy") -> Iterator[Candidate]:
    require_known("order", order, ORDER_SEARCHES)
    width = job.state.num_qubits
    if order == "exhaustive" and width > MAX_EXHAUSTIVE:
        raise InputError(f"{width} qubits have too many orders; use order=greedy or order=random")
    costs = _StepCosts(job)
    tries = steps_in(ORDER_WORK[job.effort], BIT_WORK * width * max(job.state.num_terms, MIN_TERMS))
    for variables in better_orders(order, width, costs.of, tries, job.seed, job.should_stop):
        workspace = Workspace(job.state)
        if all(_clear(workspace, qubit, job) for qubit in reversed(variables)):
            yield Candidate.of(workspace.finish(), NAME)
            if workspace.gates.cnots > MOST_BY_ORDER * job.ceiling:
                return


class _StepCosts:
    """Prices orders step by step. Up to phases, a step depends only on the qubits still left."""

    def __init__(self, job: Job[State]) -> None:
        self._job = job
        self._states = {frozenset(range(job.state.num_qubits)): job.state}
        self._costs: dict[tuple[frozenset[int], int], float] = {}

    def of(self, order: Order) -> float:
        total, left = 0.0, frozenset(order)
        for qubit in reversed(order):
            if (left, qubit) not in self._costs:
                workspace = Workspace(self._states[left])
                if not _clear(workspace, qubit, self._job):
                    return math.inf
                self._costs[left, qubit] = workspace.gates.cnots
                self._states.setdefault(left - {qubit}, workspace.state)
            total, left = total + self._costs[left, qubit], left - {qubit}
        return total


def flipping(relation: Relation) -> Multiplexor:
    """Flips the target where the relation holds, up to signs. Control i is its variable i."""
    # Backwards, single CNOTs go first. Then Ry(-pi) takes |1> to |0> with no change of sign.
    turns = [
        rotation(cube.condition(), -math.pi)
        if cube.size > 1
        else half_turn(cube.condition(), IDENTITY)
        for cube in sorted(relation.cubes, key=lambda cube: cube.size)
    ]
    return Multiplexor.uncontrolled(IDENTITY).then(*turns)


def _clear(workspace: Workspace, qubit: int, job: Job[State]) -> bool:
    """Clear a qubit by its dependency, or by a segment if that is cheaper."""
    live = workspace.live_qubits()
    if qubit not in live:
        return True
    if job.should_stop():
        return False
    relation = find_relation(
        workspace.bits, qubit, live[live != qubit], ESOP_WORK[job.effort], job.deadline
    )
    if not relation:
        return clear_qubit(workspace, qubit, multiplexors_for(job))
    terms, vectors = workspace.pairs(qubit, live[live != qubit])
    bits = workspace.bits[relation.support].take(terms, axis=1)
    action = RowAction.of(flipping(relation), bits)
    phases = action.applied_to(vectors)[:, 0] / vectors.sum(axis=1)
    price = action.cnots * (1 if np.allclose(phases, phases[0]) else 2)  # signs cost more later
    # Any circuit needs a CNOT from each qubit of an irredundant support.
    if price <= len(relation.support) or not clear_qubit(
        workspace, qubit, multiplexors_for(job), price
    ):
        workspace.clear(qubit, relation.support, action, terms, vectors)
    return True
