"""The two multi-controlled steps: clearing a qubit, and merging pairs of terms."""

import math

import numpy as np

from qsp_solve.core.arrays import Ints, group_columns
from qsp_solve.reduction.commutator import commutator_merge, merge_cnots
from qsp_solve.reduction.steering import Steering, bloch_points, care_rows
from qsp_solve.reduction.workspace import Workspace


def clear_qubit(
    work: Workspace, target: int, steering: Steering, ceiling: float = math.inf
) -> bool:
    """Turn the target to |0> under every pattern of the others. False unless below the ceiling."""
    others = _others(work, target)
    terms, vectors = work.pairs(target, others)
    run = steering.to_zero(work.bits[others].take(terms, axis=1), vectors)
    if not run or run.cnots >= ceiling:
        return False
    work.clear(target, others, run, terms, vectors)
    return True


def clearing_estimate(work: Workspace, target: int) -> tuple[int, int]:
    """The care rows that clearing the target would face, and the terms that it would leave."""
    others = _others(work, target)
    terms, vectors = work.pairs(target, others)
    rows = care_rows(work.bits[others].take(terms, axis=1), bloch_points(vectors))[1]
    return len(rows), len(terms)


def merge_pair(
    work: Workspace, target: int, controls: Ints, pair: Ints, steering: Steering
) -> None:
    """Merge two terms that differ only in the target, and that the controls single out."""
    first, rows = group_columns(work.bits[controls])
    patterns, row = work.bits[controls].take(first, axis=1), rows[pair[0]]
    vectors = np.tile([1, 0j], (len(first), 1))
    vectors[row, work.bits[target, pair]] = work.amplitudes[pair]
    fixed_price = merge_cnots(len(controls))
    run = steering.to_zero(patterns, vectors) if len(first) <= fixed_price + 3 else None
    if run is None or run.cnots > fixed_price:
        run = commutator_merge(patterns, row, vectors[row])
    work.merge(target, controls, run, rows, pair)


def _others(work: Workspace, target: int) -> Ints:
    live = work.live_qubits()
    return np.asarray(live[live != target])
