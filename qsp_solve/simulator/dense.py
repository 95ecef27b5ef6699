"""Simulation on the full vector of 2^n amplitudes."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.simulator.fusion import IDENTITY, LookupTable, fuse

WINDOW = 5  # qubits whose gates are multiplied into one matrix
_NO_GATE = IDENTITY.tolist()


def apply_all(vector: Complexes, multiplexors: Iterable[Multiplexor]) -> None:
    """In place. Neighbours on few qubits cost one pass over the vector together."""
    waiting: list[Multiplexor] = []
    qubits: set[int] = set()
    for multiplexor in multiplexors:
        own = {multiplexor.target, *multiplexor.controls.tolist()}
        if len(qubits | own) > WINDOW:
            _apply_window(vector, waiting, sorted(qubits))
            waiting, qubits = [], set()
        if len(own) > WINDOW:
            for lookup in fuse(multiplexor, len(vector) // 2):
                _apply_table(vector, multiplexor.target, lookup)
        else:
            waiting.append(multiplexor)
            qubits |= own
    _apply_window(vector, waiting, sorted(qubits))


def matrix_of(multiplexors: Iterable[Multiplexor], qubits: list[int]) -> Complexes:
    """Of gates on these few qubits, the first being the lowest bit."""
    size = 1 << len(qubits)
    matrix, bits = np.eye(size, dtype=complex), {qubit: 1 << i for i, qubit in enumerate(qubits)}
    for multiplexor in multiplexors:
        target, controls = bits[multiplexor.target], multiplexor.controls.tolist()
        for place, entries in enumerate(multiplexor.gates.tolist()):
            if entries != _NO_GATE:
                halves = matrix.reshape(-1, 2, target * size)
                matrix = (multiplexor.gates[place] @ halves).reshape(size, size)
            if place < len(controls):
                matrix = matrix.take(_flipped_rows(size, bits[controls[place]], target), axis=0)
    return matrix


@cache
def _flipped_rows(size: int, control: int, target: int) -> Ints:
    rows = np.arange(size)
    return np.where(rows & control, rows ^ target, rows)


def _apply_window(vector: Complexes, multiplexors: list[Multiplexor], qubits: list[int]) -> None:
    if not multiplexors:
        return
    matrix, width = matrix_of(multiplexors, qubits), len(vector).bit_length() - 1
    axes = [width - 1 - qubit for qubit in reversed(qubits)]
    view = np.moveaxis(vector.reshape((2,) * width), axes, range(-len(axes), 0))
    view[...] = (view.reshape(-1, len(matrix)) @ matrix.T).reshape(view.shape)


def _apply_table(vector: Complexes, target: int, lookup: LookupTable) -> None:
    # One axis for each qubit involved and one for each gap between them, highest qubit first.
    shape: list[int] = []
    table_shape: list[int] = []
    above = len(vector).bit_length() - 1
    qubits = sorted([target, *lookup.controls], reverse=True)
    for qubit in qubits:
        shape += [1 << (above - qubit - 1), 2]
        table_shape += [1] if qubit == target else [1, 2]
        above = qubit
    halves = np.moveaxis(vector.reshape(*shape, -1), 2 * qubits.index(target) + 1, 0)
    count = len(lookup.controls)
    axes = [count - 1 - lookup.controls.index(qubit) for qubit in qubits if qubit != target]
    table = lookup.table.reshape((2,) * (count + 2)).transpose(count, count + 1, *axes)
    table = table.reshape(2, 2, *table_shape, 1)
    zero = table[0, 0] * halves[0] + table[0, 1] * halves[1]
    halves[1] = table[1, 0] * halves[0] + table[1, 1] * halves[1]
    halves[0] = zero
