"""The residual of a circuit and its exact Jacobian, in one sweep.

Both are taken in the middle of the circuit: the input is carried forwards to there, and the goal
backwards. That gives the same norm as at the end, for half the work.
"""

import math
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.numeric.lanes import (
    LANES,
    copy_lanes,
    multiply_amplitudes,
    multiply_complex_lanes,
    multiply_real_lanes,
)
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
    total = 0.0
    for k in range(len(problem.fixed)):
        i = np.uint64(problem.fixed[k])
        gap = states[middle, i] - states[middle + 1, i]
        out[k * parts + parts - 1], out[k * parts] = gap.imag, gap.real
        total += gap.real * gap.real + gap.imag * gap.imag
    return math.sqrt(total)


@inner_kernel
def jacobian(
    problem: Problem, matrices: Complexes, states: Complexes, block: Floats, out: Floats
) -> None:
    """Column p gets the derivative by parameter p. For a complex fit, the next is by the phase.

    `out` has LANES columns to spare, since whole blocks are copied.
    """
    parameters, middle, parts, fixed = problem.parameters, problem.middle, problem.parts, problem.fixed
    split = 0
    while split < len(parameters) and parameters[split, 0] < middle:
        split += 1
    first = 0
    while first < len(parameters):
        # The blocks that are not full lie next to the middle, where they have least far to go.
        rest = (len(parameters) - first - 1) % LANES + 1
        end = min(first + LANES, split) if first < split else first + rest
        _carry_to_middle(problem, matrices, states, parameters[first:end], block)
        for k in range(len(out)):
            row = (fixed[k >> (parts - 1)] * parts + (k & (parts - 1))) * LANES
            copy_lanes(block, row, out, k * out.shape[1] + first)
        first = end
    for k in range(len(fixed) if parts == 2 else 0):
        wanted = states[middle + 1, fixed[k]]
        out[2 * k, first], out[2 * k + 1, first] = wanted.imag, -wanted.real


@inner_kernel
def _carry_to_middle(
    problem: Problem, matrices: Complexes, states: Complexes, parameters: Ints, block: Floats
) -> None:
    """One lane for each of the parameters, which all lie on one side of the middle."""
    steps, parts, quads = problem.steps, problem.parts, len(problem.source) >> 2
    backwards = int(parameters[0, 0] >= problem.middle)
    lane, direction = backwards * (len(parameters) - 1), 1 - 2 * backwards
    for i in range(len(block)):
        block[i] = 0
    for s in range(parameters[lane, 0], problem.middle - backwards, direction):
        while 0 <= lane < len(parameters) and parameters[lane, 0] == s:
            qubit, axis = steps[s, parameters[lane, 1]], parameters[lane, 2]
            _inject(states[s + 1 + backwards], qubit, axis, block[lane:], parts)
            lane += direction
        following = s + 1 - backwards  # a step's rotations come after its matrix
        if backwards or following < problem.middle:
            a, b = steps[following, 0], steps[following, 1]
            if parts == 1:
                multiply_real_lanes(matrices[following], block, quads, a, b)
            else:
                multiply_complex_lanes(matrices[following], block, quads, a, b)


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


@inner_kernel
def _inject(state: Complexes, qubit: int, axis: int, lane: Floats, parts: int) -> None:
    """Start a lane with -i/2 times a Pauli matrix on the state."""
    flip, on_zero = 0 if axis == ABOUT_Z else 1 << qubit, -0.5
    on_one = on_zero if axis == ABOUT_X else -on_zero
    for i in range(len(state)):
        value, factor = state[np.uint64(i ^ flip)], on_one if i >> qubit & 1 else on_zero
        real, imaginary = (value.real, value.imag) if axis == ABOUT_Y else (-value.imag, value.real)
        lane[np.uint64(i * parts * LANES)] = factor * real
        if parts == 2:
            lane[np.uint64((2 * i + 1) * LANES)] = factor * imaginary
