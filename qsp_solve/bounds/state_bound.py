"""The lower bound that results report."""

import math
from collections.abc import Callable

from qsp_solve.bounds.cuts import CERTAIN, all_pairs, chosen_cuts, cut_demands, least_crossings
from qsp_solve.bounds.trees import needs_more_than_a_tree
from qsp_solve.core.arrays import Ints
from qsp_solve.core.state import State
from qsp_solve.reduction.entanglement import connected_groups, covariances, pair_determinants

SCOPE = "every ancilla-free circuit of CNOTs and single-qubit gates"
MAX_GROUPS = 64


def cnot_lower_bound(
    state: State, infidelity: float = 0.0, expired: Callable[[], bool] = lambda: False
) -> int:
    """The optimum of the cut program, plus one where that optimum is provably out of reach.

    With every pair of qubits allowed, a star meets any cut's demand. So the program's optimum is a
    tree on each entangled group, and only cuts between the groups need their ranks worked out.
    """
    state = State(state.bits[state.bits.min(axis=1) != state.bits.max(axis=1)], state.amplitudes)
    if state.num_qubits < 2:
        return 0
    groups = linked_groups(state, infidelity)
    joins = 0
    if 1 < len(groups) <= MAX_GROUPS:
        demands = cut_demands(state, groups, chosen_cuts(len(groups)), expired, infidelity)
        joins = least_crossings(dict.fromkeys(demands, 1), all_pairs(len(groups)), expired)
    if not joins and not infidelity:
        joins = any(needs_more_than_a_tree(state, group) for group in groups)
    return state.num_qubits - len(groups) + joins


def linked_groups(state: State, infidelity: float) -> list[Ints]:
    """Groups of qubits that CNOTs certainly have to connect, found from pairs alone."""
    # Within the fidelity, a probability moves by at most `slack`, and a covariance by thrice that.
    slack = math.sqrt(infidelity)
    projection = 2.0 ** (1 - state.num_qubits / 2)  # scales the projections to norm one
    linked = covariances(state) > 3 * slack + CERTAIN
    return connected_groups(linked | (pair_determinants(state) * projection > slack + CERTAIN))
