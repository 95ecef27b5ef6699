"""The quick lower bound on a state, which needs no search. It holds with clean ancillas too."""

import math
from collections.abc import Callable

import numpy as np

from qsp_solve.bounds.cuts import CERTAIN, Cut, chosen_cuts, cut_demands, least_crossings
from qsp_solve.bounds.demands import SchmidtRanks
from qsp_solve.bounds.links import certain_links, entangled_among
from qsp_solve.bounds.trees import needs_more_than_a_tree
from qsp_solve.core.arrays import Bools, is_constant
from qsp_solve.core.graphs import connected_groups
from qsp_solve.encodings.ranks.problem import RankProblem
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.work import WorkBudget
from qsp_solve.states.diagram import NOWHERE, Diagram
from qsp_solve.states.listed import State

MAX_GROUPS = 64
FOREST_WORK = 0.3  # for the cuts that a fidelity leaves in doubt


def cnot_lower_bound(
    state: State, infidelity: float = 0.0, expired: Callable[[], bool] = lambda: False
) -> int:
    """The optimum of the cut program, plus one where that optimum is provably out of reach.

    With every pair of qubits allowed, a star meets any cut's demand. So the program's optimum is a
    tree on each entangled group, and only cuts between the groups need their ranks worked out.
    """
    if (is_idle := is_constant(state.bits)).any():
        state = State(state.bits[~is_idle], state.amplitudes)
    if state.num_qubits < 2:
        return 0
    links = certain_links(state, infidelity)
    groups = connected_groups(links)
    joins = 0
    if 1 < len(groups) <= MAX_GROUPS:
        demands = cut_demands(state, groups, chosen_cuts(len(groups)), expired, infidelity)
        joins = least_crossings(
            dict.fromkeys(demands, 1), Coupling.complete(len(groups)).edges, expired
        )
    if infidelity:  # a qubit that is entangled, but linked to no other, needs half a join
        loners = [int(group[0]) for group in groups if len(group) == 1]
        joins = max(joins, math.ceil(len(entangled_among(state, loners, infidelity)) / 2))
    if not joins and not infidelity and any(needs_more_than_a_tree(state, g) for g in groups):
        joins = 1
    bound = state.num_qubits - len(groups) + joins
    if infidelity and bound < state.num_qubits - 1 and not expired():
        table = SchmidtRanks(state, infidelity, links).demands(WorkBudget(FOREST_WORK, Deadline()))
        return bound if table is None else max(bound, RankProblem(table, links).forest_size)
    return bound


def coupled_lower_bound(
    state: State, coupling: Coupling, infidelity: float, expired: Callable[[], bool]
) -> int:
    """On a sparse graph no star helps, and the whole cut program is solved."""
    bound = cnot_lower_bound(state, infidelity, expired)
    if coupling.is_complete or not bound or state.num_qubits > MAX_GROUPS:
        return bound
    demands = coupled_demands(state, coupling, infidelity, expired)
    return max(bound, least_crossings(demands, coupling.edges, expired))


def coupled_demands(
    state: State, coupling: Coupling, infidelity: float, expired: Callable[[], bool]
) -> dict[Cut, int]:
    order = coupling.walk_order()  # so that the chosen cuts include those along a line
    demands = cut_demands(state, list(order[:, None]), chosen_cuts(len(order)), expired, infidelity)
    return {frozenset(order[list(cut)].tolist()): demand for cut, demand in demands.items()}


def distribution_lower_bound(positive: State, infidelity: float) -> int:
    """For any phases. Qubits that no CNOTs connect are independent, and so are their roots."""
    state = State(positive.bits[~is_constant(positive.bits)], positive.amplitudes)
    if state.num_qubits < 2:
        return 0
    return state.num_qubits - len(connected_groups(certain_links(state, infidelity)))


def diagram_lower_bound(diagram: Diagram) -> int:
    """A tree on each group of correlated qubits."""
    return diagram.num_qubits - len(connected_groups(diagram_links(diagram)))


def diagram_links(diagram: Diagram) -> Bools:
    """The pairs of qubits that covary. A term is a random walk down the diagram."""
    width = diagram.num_qubits
    both, chances = np.zeros((width, width)), np.ones((1, 1))  # by node; then with each qubit 1
    for level, (children, branches) in enumerate(
        zip(diagram.children, diagram.branches, strict=True)
    ):
        moves = chances[:, None, :] * branches[:, :, None] ** 2
        moves = np.concatenate([moves, moves[:, :, :1] * [[0], [1]]], axis=2)
        both[level, : level + 1] = moves[:, 1, 1:].sum(axis=0)
        chances = np.zeros((children.max() + 1, level + 2))
        np.add.at(chances, children[children != NOWHERE], moves[children != NOWHERE])
    linked = np.tril(np.abs(both - np.outer(np.diagonal(both), np.diagonal(both))) > CERTAIN)
    levels = np.argsort(diagram.order)
    links: Bools = (linked | linked.T)[np.ix_(levels, levels)]
    return links
