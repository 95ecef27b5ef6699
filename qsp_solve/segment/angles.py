"""The angles of a template, from a linear solve."""

import math
from collections.abc import Sequence

import numpy as np

from qsp_solve.core.arrays import Floats, Ints
from qsp_solve.segment.lattice import eliminate, scratch
from qsp_solve.segment.table import ACCEPTED_MISS, Table, Template, signs, walk_of


def fit_template(table: Table, controls: Sequence[int] | Ints, flip: bool) -> Template | None:
    """The template with angles that meet every row modulo the period, if there are any."""
    walk = walk_of(controls)
    offsets = table.offsets(walk[-1], flip)
    turns = offsets / table.period
    echelon, origins = scratch(len(walk), len(table))
    found = np.empty((1, len(table)), np.int64)
    tolerance = table.tolerance / table.period
    if eliminate(table.patterns, walk, turns, tolerance, echelon, origins, found):
        return None
    # The echelon form tells how often each row wraps, but its large integers blur the angles.
    pivots = np.flatnonzero(np.diagonal(echelon))
    rough = np.linalg.solve(echelon[pivots][:, pivots], origins[pivots] @ turns % 1) % 1
    wraps = np.round(signs(walk[pivots], table.patterns[:, None]) @ rough - turns)
    # Angles that need no wrap are the plainer ones, and come first.
    return solve_over_reals(table, controls, flip, pivots, offsets, offsets + table.period * wraps)


def solve_over_reals(
    table: Table, controls: Sequence[int] | Ints, flip: bool, pivots: Ints, *offsets: Floats
) -> Template | None:
    """The angles for the first `offsets` that can be met. Those off the `pivots` are zero."""
    matrix = signs(walk_of(controls)[pivots], table.patterns[:, None]).astype(float)
    goals = np.transpose(offsets)
    is_square = len(pivots) == len(table)
    solved = np.linalg.solve(matrix, goals) if is_square else np.linalg.lstsq(matrix, goals)[0]
    misses = np.abs(matrix @ solved - goals).max(axis=0, initial=0)
    for column in np.flatnonzero(misses <= ACCEPTED_MISS * table.tolerance):
        angles = np.zeros(len(controls) + 1)
        angles[pivots] = solved[:, column]
        return Template(np.asarray(controls, np.int64), flip, tidy(angles, table.period))
    return None


def tidy(angles: Floats, period: float) -> Floats:
    """Equivalent angles of the least size, with rounding errors around zero removed."""
    angles = angles - period * np.ceil(angles / period - 0.5 - 1e-14)
    return np.where(np.abs(angles) < 4 * math.ulp(period), 0.0, angles)
