"""Builds the cheapest multiplexor that it can find to rotate the target to |0> on every care row.

Each row's phase is free, since the steps that follow see it and undo it.
"""

import math
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Bits, Complexes, Floats, Ints, group_columns, to_indices
from qsp_solve.core.limits import MAX_CONTROLS
from qsp_solve.core.matrices import IDENTITY, ry, rz
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.encodings.search import Search
from qsp_solve.reduction.bisection import uniformly_controlled
from qsp_solve.reduction.row_action import RowAction
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.work import Work
from qsp_solve.segment import rank_walk, walsh
from qsp_solve.segment.heuristics import constructed_template
from qsp_solve.segment.loop import least_template
from qsp_solve.segment.sparse_walk import sparse_walk_within
from qsp_solve.segment.support import distinguishing_controls, label_rows
from qsp_solve.segment.table import Table, Template
from qsp_solve.segment.watch import report_table

TOLERANCE = 2.0**-38  # far below the final check, because the misses of all steps add up
MAX_PRODUCTS = 3e8  # rows times gates, to work out a multiplexor's action
FEW_ROWS = 32  # with so few, two exact searches are cheap, and may beat a full multiplexor


@dataclass(frozen=True)
class MultiplexorSynthesis:
    """`work` is what sparse recovery and the exact search may each spend on one table."""

    work: Work
    deadline: Deadline

    def to_zero(self, bits: Bits, vectors: Complexes) -> RowAction | None:
        """For distinct patterns `bits` and the target's `vectors`; None if they are too many."""
        vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        points = bloch_points(vectors)
        plane = into_real_plane(points)
        if plane is not None:
            entry = RowAction.of(Multiplexor.uncontrolled(plane), bits)
            rotations = self._by_y_rotations(bits, entry.applied_to(vectors))
            if rotations:
                return entry.then(rotations)
            return _by_bisection(bits, vectors, care_rows(bits, points)[0])
        needed, rows = care_rows(bits, points)
        full = (1 << len(needed)) - 1
        tilted = np.count_nonzero(np.hypot(points[0, rows], points[1, rows]) > TOLERANCE)
        if len(rows) <= FEW_ROWS or len(rows) + tilted - 2 < full:
            phases = self._by_z_rotations(bits, points)
            rotations = phases and self._by_y_rotations(bits, phases.applied_to(vectors))
            if phases and rotations and phases.cnots + rotations.cnots < full:
                return phases.then(rotations)
        return _by_bisection(bits, vectors, needed)

    def to_zero_with_signs(self, bits: Bits, vectors: Complexes) -> RowAction | None:
        """For real vectors, and with no change of sign. None for others."""
        if np.abs(vectors.imag).max() > TOLERANCE:
            return None
        return self._turning(bits, 2 * np.arctan2(*vectors.real.T[::-1]), 4 * math.pi)

    def _by_y_rotations(self, bits: Bits, vectors: Complexes) -> RowAction | None:
        x, _, z = bloch_points(vectors)
        return self._turning(bits, np.arctan2(x + 0.0, z), 2 * math.pi)

    def _turning(self, bits: Bits, angles: Floats, period: float) -> RowAction | None:
        template = self._template(bits, angles, 0.0, period)
        if not template or template.cnots * len(angles) > MAX_PRODUCTS:
            return None
        return RowAction.of(template.multiplexor(), bits)

    def _by_z_rotations(self, bits: Bits, points: Floats) -> RowAction | None:
        """Make every vector real. A CNOT negates the azimuth, as it does an angle less pi/2."""
        tilted = np.hypot(points[0], points[1]) > TOLERANCE / 4
        azimuth = np.arctan2(points[1, tilted], points[0, tilted])
        template = self._template(bits[:, tilted], azimuth + math.pi / 2, math.pi / 2, math.pi)
        if not template or template.cnots * bits.shape[1] > MAX_PRODUCTS:
            return None
        return RowAction.of(Multiplexor(template.controls, rz(template.angles)), bits)

    def _template(self, bits: Bits, start: Floats, end: float, period: float) -> Template | None:
        usable = np.arange(len(bits))
        if len(bits) > MAX_CONTROLS or len(start) > rank_walk.MAX_ROWS:
            usable = distinguishing_controls(bits, label_rows(start, resolution=TOLERANCE))
            if len(usable) > MAX_CONTROLS:
                return None
        patterns, rows = np.unique(to_indices(bits[usable]), return_index=True)
        table = step_table(len(usable), patterns, start[rows], np.full(len(rows), end), period)
        best = self.template_for(table)
        return best and best.renamed(usable)

    def template_for(self, table: Table) -> Template | None:
        """The constructed template, or a shorter one if recovery or search finds it cheaply."""
        report_table(table)
        best = constructed_template(table)
        if best and best.cnots > 1:
            best = sparse_walk_within(table, best.cnots, self.work, self.deadline) or best
            search = Search.within(self.work)
            return least_template(table, search, self.deadline, ceiling=best.cnots).template or best
        return best


def step_table(
    num_controls: int, patterns: Ints, start: Floats, end: Floats, period: float
) -> Table:
    """The table of one step among many, which takes no template that is known to miss it."""
    return Table(num_controls, patterns, start, end, period, TOLERANCE, refuted_miss=1)


def bloch_points(vectors: Complexes) -> Floats:
    """The x, y and z coordinates of each vector's direction."""
    zero, one = np.abs(vectors.T) ** 2
    product = 2 * vectors[:, 0].conj() * vectors[:, 1]
    points: Floats = np.array([product.real, product.imag, zero - one]) / (zero + one)
    return points


def care_rows(bits: Bits, points: Floats) -> tuple[Ints, Ints]:
    """The controls that the points depend on, and one row for each pattern of those."""
    needed = distinguishing_controls(bits, label_rows(*points, resolution=TOLERANCE))
    return needed, group_columns(bits[needed])[0]


def into_real_plane(points: Floats) -> Complexes | None:
    """A gate that makes all the vectors real, if they lie on one great circle."""
    if np.abs(points[1]).max() <= TOLERANCE:
        return IDENTITY
    triangle = np.linalg.qr(points.T, mode="r")
    x, y, z = normal = np.linalg.svd(triangle)[2][-1]
    if np.abs(normal @ points).max() > TOLERANCE:
        return None
    onto_z = ry(-math.atan2(math.hypot(x, y), z)) @ rz(-math.atan2(y, x))
    return rz(math.pi / 2) @ ry(math.pi / 2) @ onto_z


def _by_bisection(bits: Bits, vectors: Complexes, needed: Ints) -> RowAction | None:
    if len(needed) > walsh.MAX_CONTROLS:
        return None
    patterns = to_indices(bits[needed])
    filled = np.tile(vectors[0], (1 << len(needed), 1))
    filled[patterns] = vectors
    full, matrices = uniformly_controlled(filled)
    return RowAction(Multiplexor(needed[full.controls], full.gates), matrices[patterns])
