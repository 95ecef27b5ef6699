"""Pairs of qubits that every circuit has to connect, by way of others or directly."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from qsp_solve.bounds.cuts import CERTAIN
from qsp_solve.core.arrays import Bools, Complexes, Floats
from qsp_solve.core.graphs import connected_groups
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.runtime.work import MICROSECOND, MILLISECOND, NANOSECOND, steps_in
from qsp_solve.states.bipartition import Bipartition
from qsp_solve.states.entanglement import chances_of_ones, covariances, pair_determinants
from qsp_solve.states.listed import State
from qsp_solve.states.vectors import as_matrix

PAIRS_WORK = 200 * MILLISECOND  # for the pairs that are looked at one by one
PAIR_WORK, AMPLITUDE_WORK, BIT_WORK = 150 * MICROSECOND, 20 * NANOSECOND, 10 * NANOSECOND
ROOT_OF_ROUNDING = 1e-5  # a chance of zero comes from a difference of long sums
# The quick bound, the rank bound and a certificate all ask about the same state.
_known: WeakKeyDictionary[State, dict[float, Bools]] = WeakKeyDictionary()


def certain_links(state: State, infidelity: float) -> Bools:
    """True where every state within the tolerance, or the fidelity, has the two in one factor."""
    by_infidelity = _known.setdefault(state, {})
    if infidelity not in by_infidelity:
        by_infidelity[infidelity] = _links(state, infidelity)
    return by_infidelity[infidelity].copy()


def explained_covariance(slack: float) -> float:
    """The most that two observables of norm 1 can covary, so near to a product across them."""
    return 2 * slack + 4 * slack**2 + 4 * slack**4


def _links(state: State, infidelity: float) -> Bools:
    slack = math.sqrt(infidelity) + CERTAIN
    explained = explained_covariance(slack)
    projection = 2.0 ** (1 - state.num_qubits / 2)  # scales the projections to norm one
    of_values = 4 * covariances(state)
    links: Bools = (of_values > explained) | (pair_determinants(state) * projection > slack)
    if infidelity:
        links |= _correlations(state) > slack + ROOT_OF_ROUNDING
        _link_by_measuring(state, links, slack)
    return links


def _correlations(state: State) -> Floats:
    """For each pair, how far its measured values are from independent, as a distance.

    Measuring lowers no fidelity, and the roots of a product's chances are a matrix of rank one.
    This is that matrix's second singular value.
    """
    both = chances_of_ones(state)
    only = np.diagonal(both)[:, None] - both
    neither = 1 - both - only - only.T
    determinant = np.sqrt((neither * both).clip(0)) - np.sqrt((only * only.T).clip(0))
    # The two values have this product, and their squares add up to 1.
    doubled = np.abs(2 * determinant).clip(max=1)
    return np.asarray(doubled / np.sqrt(2 + 2 * np.sqrt(1 - doubled**2)))


def entangled_among(state: State, qubits: list[int], infidelity: float) -> list[int]:
    """Those that are entangled in every state within the fidelity, as far as the work shows."""
    affordable = qubits[: steps_in(PAIRS_WORK, PAIR_WORK + BIT_WORK * state.bits.size)]
    halves = (Bipartition.of(state, np.array([qubit])).rows for qubit in affordable)
    values = (np.linalg.svd(rows, compute_uv=False)[1:].sum() for rows in halves)
    slack = math.sqrt(infidelity) + CERTAIN
    return [qubit for qubit, value in zip(affordable, values, strict=True) if value > slack]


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
