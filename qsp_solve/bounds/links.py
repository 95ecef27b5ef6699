"""Pairs of qubits that every circuit has to connect, by way of others or directly."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from qsp_solve.bounds.cuts import CERTAIN
from qsp_solve.core.arrays import Bools, Complexes
from qsp_solve.core.graphs import connected_groups
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.runtime.work import MICROSECOND, MILLISECOND, NANOSECOND, steps_in
from qsp_solve.states.bipartition import Bipartition
from qsp_solve.states.entanglement import covariances, pair_determinants
from qsp_solve.states.listed import State
from qsp_solve.states.vectors import as_matrix

PAIRS_WORK = 200 * MILLISECOND  # for the pairs that are looked at one by one
PAIR_WORK, AMPLITUDE_WORK, BIT_WORK = 150 * MICROSECOND, 20 * NANOSECOND, 10 * NANOSECOND
# The quick bound, the rank bound and a certificate all ask about the same state.
_known: WeakKeyDictionary[State, dict[float, Bools]] = WeakKeyDictionary()


def certain_links(state: State, infidelity: float) -> Bools:
    """True where every state within the tolerance, or the fidelity, has the two in one factor."""
    by_infidelity = _known.setdefault(state, {})
    if infidelity not in by_infidelity:
        by_infidelity[infidelity] = _links(state, infidelity)
    return by_infidelity[infidelity].copy()


def _links(state: State, infidelity: float) -> Bools:
    slack = math.sqrt(infidelity) + CERTAIN
    # The most that two observables of norm 1 can covary, so near to a product across them.
    explained = 2 * slack + 4 * slack**2 + 4 * slack**4
    projection = 2.0 ** (1 - state.num_qubits / 2)  # scales the projections to norm one
    of_values = 4 * covariances(state)
    links: Bools = (of_values > explained) | (pair_determinants(state) * projection > slack)
    if infidelity:
        _link_by_measuring(state, links, slack)
    return links


def entangled_among(state: State, qubits: list[int], infidelity: float) -> int:
    """How many are entangled in every state within the fidelity, as far as the work shows."""
    affordable = qubits[: steps_in(PAIRS_WORK, PAIR_WORK + BIT_WORK * state.bits.size)]
    halves = (Bipartition.of(state, np.array([qubit])).rows for qubit in affordable)
    values = (np.linalg.svd(rows, compute_uv=False)[1:].sum() for rows in halves)
    return sum(bool(value > math.sqrt(infidelity) + CERTAIN) for value in values)


def _link_by_measuring(state: State, links: Bools, slack: float) -> None:
    """Near neighbours first, as far as the work goes."""
    width, group = state.num_qubits, np.zeros(state.num_qubits, np.int64)
    for number, qubits in enumerate(connected_groups(links)):
        group[qubits] = number
    prices = BIT_WORK * state.bits.size, AMPLITUDE_WORK * 2.0 ** min(width, MAX_DENSE_QUBITS + 9)
    vector = state.to_vector() if prices[1] < prices[0] and width <= MAX_DENSE_QUBITS else None
    left = steps_in(PAIRS_WORK, PAIR_WORK + prices[vector is not None])
    for a, b in ((a, a + gap) for gap in range(1, width) for a in range(width - gap)):
        if not left:
            return
        if group[a] != group[b]:
            left -= 1
            if vector is None:
                rows = Bipartition.of(state, np.array([b, a])).rows.T
            else:
                rows = as_matrix(vector, [a, b])
            if _left_by_measuring(rows) > slack:
                links[a, b] = links[b, a] = True
                group[group == group[b]] = group[a]


def _left_by_measuring(rows: Complexes) -> float:
    """The pair's entanglement once the others are measured, as a distance from every product.

    Each outcome leaves a 2 x 2 matrix, whose second singular value is at least |det| / norm.
    """
    determinants, weights = rows[0] * rows[3] - rows[1] * rows[2], (np.abs(rows) ** 2).sum(axis=0)
    return float(np.linalg.norm(determinants / np.sqrt(weights + 1e-300)))
