"""Simulation on the full vector of 2^n amplitudes."""

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.simulator.fusion import Block, Run, fuse


def apply_run(vector: Complexes, run: Run) -> None:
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
