"""The residual of a circuit, in one sweep that keeps every state on the way.

It is taken in the middle of the circuit: the input is carried forwards to there, and the goal
backwards. That gives the same norm as at the end, and halves the work for the derivatives.
"""

import math
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.numeric.lanes import multiply_amplitudes
from qsp_solve.runtime.kernels import inner_kernel, kernel

ABOUT_X, ABOUT_Y, ABOUT_Z = range(3)


class Problem(NamedTuple):
    """A fit in arrays. Several columns of an isometry lie end to end, as one long vector."""

    steps: Ints  # two qubits, the slots of their next single-qubit gates (or -1), and if entangling
    entangler: Complexes
    parameters: Ints  # step, side and axis of each rotation that may change, by step
    source: Complexes
    goal: Complexes
    fixed: Ints  # the entries whose value is not free
    middle: int
    parts: int  # 1 if everything is real, and otherwise 2
    side: int  # of the matrix, for a whole complex unitary; and otherwise 0
    phase_group: int  # the entries that share a free phase, or 0 if none is free


@kernel
def residual(
    problem: Problem,
    gates: Complexes,
    phase: float,
    matrices: Complexes,
    states: Complexes,
    out: Floats,
) -> float:
    """Fill in each step's matrix, the states on both sides of the middle, and the residual.

    `states[s]` comes before step s, up to the middle. From there, `states[s + 1]` does, and the
    matrix is the step's inverse.
    """
    steps, middle, parts = problem.steps, problem.middle, problem.parts
    turn = complex(math.cos(phase), math.sin(phase))
    for i in range(len(problem.source)):
        states[0, i], states[len(steps) + 1, i] = problem.source[i], turn * problem.goal[i]
    for count in range(len(steps)):
        is_inverse = count >= middle
        s = len(steps) - 1 - count + middle if is_inverse else count
        _step_matrix(gates, steps[s], problem.entangler, is_inverse, matrices[s])
        before = states[s + 2 if is_inverse else s]
        apply_pair_gate(matrices[s], steps[s, 0], steps[s, 1], before, states[s + 1])
    total, back = 0.0, 1 + 0j
    for k in range(len(problem.fixed)):
        entry = np.uint64(problem.fixed[k])
        if problem.phase_group and not k % problem.phase_group:
            back = aligning_phase(states[middle], states[middle + 1], k, problem.phase_group)
        gap = back * states[middle, entry] - states[middle + 1, entry]
        out[k * parts + parts - 1], out[k * parts] = gap.imag, gap.real
        total += gap.real * gap.real + gap.imag * gap.imag
    return math.sqrt(total)


@inner_kernel
def aligning_phase(state: Complexes, goal: Complexes, start: int, count: int) -> complex:
    """The factor that brings these entries of the state closest to the goal's."""
    overlap = 0j
    for k in range(start, start + count):
        overlap += state[k].conjugate() * goal[k]
    return overlap / abs(overlap) if overlap else 1 + 0j


@inner_kernel
def _step_matrix(
    gates: Complexes, step: Ints, entangler: Complexes, is_inverse: bool, out: Complexes
) -> None:
    """With the step's first qubit as the low bit."""
    low, high, entangles = gates[step[2]], gates[max(step[3], 0)], step[4]
    for row in range(4):
        left, right = high[row >> 1, 0], high[row >> 1, 1]
        if step[3] < 0:
            left, right = complex(1 - (row >> 1)), complex(row >> 1)
        upper, lower = low[row & 1, 0], low[row & 1, 1]
        entries = left * upper, left * lower, right * upper, right * lower
        for column in range(4):
            value = entries[column]
            if entangles:  # each entangler has entries only on its two diagonals
                value *= entangler[column, column]
                value += entries[3 - column] * entangler[3 - column, column]
            if is_inverse:
                out[column, row] = value.conjugate()
            else:
                out[row, column] = value


@inner_kernel
def apply_pair_gate(m: Complexes, a: int, b: int, source: Complexes, out: Complexes) -> None:
    """Qubit a is the low bit of the matrix. All are contiguous, and `out` may be `source`."""
    multiply_amplitudes(m, source, out, len(source) >> 2, a, b)
