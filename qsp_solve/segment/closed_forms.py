"""Exact angles for a template of an exact table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from qsp_solve.segment.table import Table, Template, signs, walk_of

DIGITS = 100


def closed_forms(
    table: Table, template: Template, start: Sequence[Any], end: Sequence[Any]
) -> tuple[Any, ...] | None:
    """The template's angles as sympy expressions, checked on every row.

    None if the table is met only within the tolerance, and not exactly.
    """
    walk = walk_of(template.controls)
    matrix = signs(walk, table.patterns[:, None])
    wraps = np.round(
        (matrix @ template.angles - table.offsets(walk[-1], template.flip)) / table.period
    )
    period, half = round(table.period / np.pi) * sympy.pi, sympy.pi / 2
    last_signs = (matrix[:, -1] * (-1 if template.flip else 1)).tolist()
    offsets = [
        sympy.expand(sign * (after - half) - (before - half) + int(wrap) * period)
        for sign, before, after, wrap in zip(last_signs, start, end, wraps, strict=True)
    ]
    # A zero angle is held at zero, unless the exact table needs it after all.
    for steps in (np.flatnonzero(template.angles), np.arange(len(walk))):
        angles = [sympy.Integer(0)] * len(walk)
        for step, angle in zip(steps, _solve(matrix[:, steps], offsets), strict=True):
            angles[step] = angle
        if all(
            _is_zero(sympy.Add(*(s * a for s, a in zip(row, angles, strict=True) if a)) - offset)
            for row, offset in zip(matrix.tolist(), offsets, strict=True)
        ):
            return tuple(angles)
    return None


def _solve(matrix: Any, offsets: list[Any]) -> list[Any]:
    """Solve over the rationals, on independent rows, once for each constant in the offsets."""
    solution = [sympy.Integer(0)] * matrix.shape[1]
    if not solution:
        return solution
    rows = DomainMatrix.from_list(matrix.T.tolist(), sympy.ZZ).rref()[1]
    parts = [offsets[row].as_coefficients_dict() for row in rows]
    constants = list(dict.fromkeys(constant for part in parts for constant in part))
    augmented = [
        [*matrix[row].tolist(), *(part.get(constant, 0) for constant in constants)]
        for row, part in zip(rows, parts, strict=True)
    ]
    reduced, pivots = DomainMatrix.from_Matrix(sympy.Matrix(augmented)).rref()
    for pivot, factors in zip(
        pivots, reduced.to_Matrix()[:, len(solution) :].tolist(), strict=True
    ):
        solution[pivot] = sympy.Add(*(f * c for f, c in zip(factors, constants, strict=True)))
    return solution


def _is_zero(difference: Any) -> bool:
    """Prove that an expression vanishes, also through identities between inverse sines."""
    difference = sympy.expand(difference)
    if difference == 0:
        return True
    if abs(difference.evalf(DIGITS)) > 10 ** (10 - DIGITS):
        return False
    # So small an angle is zero exactly when the sine of a small multiple of it is.
    whole = difference.as_content_primitive()[1]
    return bool(sympy.simplify(sympy.expand_trig(sympy.sin(whole))) == 0 or difference.equals(0))
