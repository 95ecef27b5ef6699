"""Writes a state's certificate: the circuit, the ranks used, and the argument for the bound."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import rustworkx

from qsp_solve.bounds.demands import Ranks, SchmidtRanks
from qsp_solve.bounds.links import certain_links
from qsp_solve.bounds.rank_bound import rank_bound, small_cuts_bound
from qsp_solve.bounds.trees import needs_more_than_a_tree
from qsp_solve.core.arrays import Bits, Bools
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError
from qsp_solve.core.graphs import connected_groups, graph_of
from qsp_solve.encodings.ranks.problem import RankProblem
from qsp_solve.encodings.ranks.search import RankSearch, refutation
from qsp_solve.methods.proving import ranks_of
from qsp_solve.proofs.claim import FORMAT, VERSION, Claim, digest
from qsp_solve.runtime.budget import Budget
from qsp_solve.runtime.threads import one_blas_thread
from qsp_solve.runtime.work import Account
from qsp_solve.states.entanglement import projection_phases
from qsp_solve.states.generators import entangled_groups
from qsp_solve.states.listed import State

TABLE_WORKS = (0.03, 0.3, 2, 10, 120)  # in turn, since fewer ranks are quicker to check
SEARCH_WORK = 30  # times the table's


def certify_state(claim: Claim, circuit: Circuit, bound: int, budget: Budget) -> dict[str, Any]:
    """By the simplest argument that gives the bound, or else by the one that comes closest."""
    state, best = claim.state, {"lower_bound": -1}
    links = np.zeros_like(claim.linked)
    if isinstance(state, State) and state.num_qubits > 1:
        links = certain_links(state, claim.infidelity)
    with one_blas_thread():
        for argument in _arguments(claim, links, bound, budget):
            best = max(best, argument, key=lambda fields: fields["lower_bound"])
            if best["lower_bound"] >= bound:
                break
    forest = rustworkx.minimum_spanning_edges(graph_of(links))
    certificate = {
        "format": FORMAT,
        "version": VERSION,
        "cnots": circuit.cnots,
        **claim.to_dict(),
        "qasm": circuit.to_qasm(),
        "links": sorted([a, b] for a, b, _ in forest),
        "phases": projection_phases(state.num_qubits).tolist() if forest else [],
        **best,
    }
    return certificate | {"sha256": digest(certificate)}


def _arguments(claim: Claim, links: Bools, bound: int, budget: Budget) -> Iterator[dict[str, Any]]:
    state, known = claim.state, ranks_of(claim.state, claim.infidelity)
    if not known:
        raise InputError("generators bound nothing at this fidelity; ask for more than 0.5")
    ranks, entangled = known
    groups = connected_groups(links) if isinstance(state, State) else entangled_groups(state)
    yield {"lower_bound": state.num_qubits - len(groups), "argument": "links"}
    yield from _by_cases(ranks, claim, bound, budget)
    if isinstance(state, State) and not claim.infidelity:
        for group in groups:
            if needs_more_than_a_tree(state, group):
                proved = state.num_qubits - len(groups) + 1
                yield {"lower_bound": proved, "argument": "last gate", "group": group.tolist()}
    proved = small_cuts_bound(ranks, entangled, Account(math.inf, budget))
    yield {"lower_bound": proved, "argument": "small cuts"}


def _by_cases(ranks: Ranks, claim: Claim, bound: int, budget: Budget) -> Iterator[dict[str, Any]]:
    for work in TABLE_WORKS:
        account = Account(work, budget)
        if (demands := ranks.demands(account)) is None:
            continue
        problem, search_work = RankProblem(demands, claim.linked), SEARCH_WORK * work
        proved = min(
            bound, rank_bound(problem, RankSearch(), 0, bound, Account(search_work, budget))
        )
        if proved < bound and account.left < 0 and work < TABLE_WORKS[-1] and not budget.expired():
            continue  # more ranks may help
        measured = ranks.measured if isinstance(ranks, SchmidtRanks) else demands
        for size in reversed(range(proved)):
            if cases := refutation(problem, size, Account(2 * search_work, budget)):
                used = _needed_ranks(measured, demands)
                yield {"lower_bound": size + 1, "argument": "cases", "ranks": used, **cases}
                return


def _needed_ranks(measured: Bits, demands: Bits) -> list[list[int]]:
    """Each side with a rank that it has at least, but for those that a neighbour implies."""
    sides = np.flatnonzero(np.maximum(measured, measured[::-1])[: len(demands) // 2])
    neighbours = sides[:, None] ^ 1 << np.arange(len(demands).bit_length() - 1)
    is_own = np.maximum(measured[sides], measured[::-1][sides]) == demands[sides]
    sides = sides[is_own & (demands[neighbours].max(axis=1) <= demands[sides])]
    return [[side, (1 << int(demands[side]) - 1) + 1] for side in sides.tolist()]
