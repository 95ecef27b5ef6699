"""Simulation on the full vector of 2^n amplitudes."""

from collections.abc import Iterable

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.simulator.fusion import Block, Run, fuse

WINDOW = 5  # qubits whose gates are multiplied into one matrix
WORTH_A_WINDOW = 1 << 13  # on a shorter vector, gates are applied as they come


def apply_runs(vector: Complexes, runs: Iterable[Run]) -> None:
    """Apply the runs in place. Neighbours on few qubits cost one pass over the vector together."""
    waiting: list[Run] = []
    qubits: set[int] = set()
    for run in runs:
        own = {run.target, *run.controls.tolist()} - {NO_CONTROL}
        if len(qubits | own) > WINDOW:
            _apply_window(vector, waiting, sorted(qubits))
            waiting, qubits = [], set()
        if len(own) > WINDOW or len(vector) < WORTH_A_WINDOW:
            _apply_run(vector, run)
        else:
            waiting.append(run)
            qubits |= own
    _apply_window(vector, waiting, sorted(qubits))


def _apply_window(vector: Complexes, runs: list[Run], qubits: list[int]) -> None:
    if not runs:
        return
    columns = np.eye(1 << len(qubits), dtype=complex)
    for target, controls, matrices in runs:
        renamed = np.where(controls == NO_CONTROL, NO_CONTROL, np.searchsorted(qubits, controls))
        _apply_run(columns.reshape(-1), Run(qubits.index(target), renamed, matrices))
    width = len(vector).bit_length() - 1
    axes = [width - 1 - qubit for qubit in reversed(qubits)]
    view = np.moveaxis(vector.reshape((2,) * width), axes, range(-len(axes), 0))
    view[...] = (view.reshape(-1, len(columns)) @ columns).reshape(view.shape)


def _apply_run(vector: Complexes, run: Run) -> None:
    if len(run.controls) == 1 and run.controls[0] == NO_CONTROL:
        halves = vector.reshape(-1, 2, 1 << run.target)
        halves[:] = run.matrices[0, :, :1] * halves[:, :1] + run.matrices[0, :, 1:] * halves[:, 1:]
        return
    for block in fuse(run, len(vector) // 2):
        _apply_block(vector, run.target, block)


def _apply_block(vector: Complexes, target: int, block: Block) -> None:
    # One axis for each qubit involved and one for each gap between them, highest qubit first.
    shape: list[int] = []
    table_shape: list[int] = []
    above = len(vector).bit_length() - 1
    qubits = sorted([target, *block.controls], reverse=True)
    for qubit in qubits:
        shape += [1 << (above - qubit - 1), 2]
        table_shape += [1] if qubit == target else [1, 2]
        above = qubit
    halves = np.moveaxis(vector.reshape(*shape, -1), 2 * qubits.index(target) + 1, 0)
    count = len(block.controls)
    axes = [count - 1 - block.controls.index(qubit) for qubit in qubits if qubit != target]
    table = block.table.reshape((2,) * (count + 2)).transpose(count, count + 1, *axes)
    table = table.reshape(2, 2, *table_shape, 1)
    zero = table[0, 0] * halves[0] + table[0, 1] * halves[1]
    halves[1] = table[1, 0] * halves[0] + table[1, 1] * halves[1]
    halves[0] = zero
