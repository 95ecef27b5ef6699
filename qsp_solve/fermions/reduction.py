"""Takes a Gaussian state to a basis state, one mode after another, by rotations of neighbours.

A step chooses an operator that annihilates the state, and sweeps it onto the first mode that is
left. There are two ways to choose.

- The *projection* of that mode's own operator. The mode is entangled with just one orbital, so the
  sweep frees two modes, and its last rotation meets a basis state [Langer 2026].
- The one in the shortest *window*, which finds the zeros of banded orbitals. With a tolerance, that
  drops the rotations that matter least [Fishman 2015].

Either takes k (n - k) rotations for k particles in n modes, and n^2 / 4 with pairing.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qsp_solve.core.arrays import Array, Ints
from qsp_solve.fermions.groups import block_ends
from qsp_solve.runtime.work import MICROSECOND, NANOSECOND, WorkBudget
from qsp_solve.states.gaussian import ANNIHILATOR, Gaussian

LEAST_LOSS = 1e-10  # the norm that all the steps of an exact circuit may drop


@dataclass(frozen=True)
class Rotations:
    """From the basis state `bits`, `matrices[i]` rotates the modes `modes[i]` and the next.

    `overlap` is the wanted state's with the result. With pairing, only its size is known.
    """

    bits: Ints
    modes: Ints
    matrices: Array
    overlap: complex


class Reduction:
    """One reduction, from the first mode on or, with `is_mirrored`, from the last.

    Each mode has a row with its part in each occupied and each empty orbital. With pairing it has
    one for each of its two Majorana operators. No rotation joins two uncorrelated blocks of modes.
    """

    def __init__(self, state: Gaussian, is_mirrored: bool = False) -> None:
        self._state, self._is_mirrored, self._window = state, is_mirrored, 1
        columns, count = state.orbitals, state.orbitals.shape[1]
        if not state.has_pairing:
            columns = np.hstack([columns, np.linalg.qr(columns, mode="complete")[0][:, count:]])
        rows = columns.reshape(state.num_qubits, -1, state.num_qubits)
        self._rows = rows[::-1].copy() if is_mirrored else rows.copy()
        self._ends = block_ends(state, is_mirrored)
        self._sides = [slice(None)] if state.has_pairing else [slice(count), slice(count, None)]

    def by_projections(self) -> Rotations:
        found = self._reduced(self._projection)
        assert found
        return found

    def by_windows(self, budget: WorkBudget, tolerance: float = 0.0) -> Rotations | None:
        """Each step may drop a norm of `tolerance`. None if the work runs out."""
        tolerance = max(tolerance, self._noise)
        return self._reduced(lambda mode: self._shortest(mode, tolerance, budget))

    @property
    def _noise(self) -> float:
        return LEAST_LOSS / math.sqrt(len(self._rows))

    def _reduced(self, choose: Callable[[int], Array | None]) -> Rotations | None:
        rows, modes, matrices = self._rows, list[int](), list[Array]()
        size = 2 * rows.shape[1]
        for first in range(len(rows) - 1):
            if (operator := choose(first)) is None:
                return None
            if self._state.has_pairing:  # it spans a plane of Majorana operators
                operator = np.stack([operator.real, operator.imag], axis=2)
            carried = operator[-1].reshape(size // 2, -1)
            for mode in reversed(range(first, first + len(operator) - 1)):
                matrix, carried = _gathering(np.vstack([operator[mode - first], carried]))
                pair = rows[mode : mode + 2].reshape(size, -1)
                pair[:] = matrix.conj().T @ pair
                modes.append(mode)
                matrices.append(matrix)
        places = np.array(modes[::-1], np.int64)
        found = np.array(matrices[::-1]).reshape(-1, size, size)
        if self._is_mirrored:
            rows, places = rows[::-1], len(rows) - 2 - places
            found = np.roll(found, size // 2, axis=(1, 2))
        return self._ending(rows, Rotations(places, places, found, 0))

    def _ending(self, rows: Array, found: Rotations) -> Rotations:
        if self._state.has_pairing:
            sides = np.array([ANNIHILATOR.conj(), ANNIHILATOR]) @ rows
            bits = np.linalg.norm(sides, axis=2).argmax(axis=1)
            size = abs(np.linalg.det(sides[np.arange(len(bits)), bits]))
            return replace(found, bits=bits, overlap=math.sqrt(size))
        occupied, bits = rows[:, 0, self._sides[0]], np.zeros(len(rows), np.int64)
        bits[np.argsort(-np.linalg.norm(occupied, axis=1))[: occupied.shape[1]]] = 1
        return replace(found, bits=bits, overlap=complex(np.linalg.det(occupied[bits == 1])))

    def _projection(self, mode: int) -> Array:
        """The mode's operator less its smaller part: that keeps a nearly pure mode's digits."""
        rows = self._rows[mode : self._ends[mode]]
        owns = [ANNIHILATOR, ANNIHILATOR.conj()] if self._state.has_pairing else [np.ones(1)]
        parts = [(own.conj() @ rows[0][:, side], own, side) for own in owns for side in self._sides]
        weights, own, side = min(parts, key=lambda part: float(np.linalg.norm(part[0])))
        operator = -rows[:, :, side] @ weights.conj()
        operator[0] += own
        tails = np.cumsum((np.abs(operator[::-1]) ** 2).sum(axis=1))
        return np.asarray(operator[: np.count_nonzero(tails > self._noise**2)])

    def _shortest(self, mode: int, tolerance: float, budget: WorkBudget) -> Array | None:
        """A window is seldom far from the last in length."""
        size = max(self._window - 1, 1)
        while (found := self._within(mode, size, tolerance, budget)) is None:
            if budget.left < 0 or budget.deadline.expired():
                return None
            size += 1
        while size > 1 and (other := self._within(mode, size - 1, tolerance, budget)) is not None:
            found, size = other, size - 1
        self._window = size
        return found

    def _within(self, mode: int, size: int, tolerance: float, budget: WorkBudget) -> Array | None:
        """An annihilator on so many modes is at right angles to all those of the other kind."""
        window, options = self._rows[mode : self._ends[mode]][:size], []
        length, columns = window[..., 0].size, window.shape[2]
        if not budget.pays(60 * MICROSECOND + 8 * length**2 * columns * NANOSECOND):
            return None
        for side in self._sides:
            block = window.reshape(length, -1)[:, side]
            vectors, values, _ = np.linalg.svd(block, full_matrices=length > block.shape[1])
            options.append((values[-1] if len(values) == length else 0, vectors[:, -1]))
        leak, operator = min(options, key=lambda option: option[0])
        is_last = mode + size >= self._ends[mode]
        return (
            np.asarray(operator.reshape(len(window), -1)) if leak <= tolerance or is_last else None
        )


def _gathering(block: Array) -> tuple[Array, Array]:
    """A rotation whose inverse leaves the block only its upper half, and that half."""
    if len(block) == 2:
        size = math.hypot(abs(block.item(0)), abs(block.item(1)))
        a, b = (block.item(0) / size, block.item(1) / size) if size else (1, 0)
        return np.array([[a, -b.conjugate()], [b, a.conjugate()]]), np.array([size])
    matrix, rest = np.linalg.qr(block, mode="complete")
    matrix[:, -1] *= np.sign(np.linalg.det(matrix))
    return matrix, rest[:2]
