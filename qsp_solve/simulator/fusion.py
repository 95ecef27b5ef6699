"""Turns a circuit into runs of gates on one target, and fuses a run into lookup tables."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.qasm import B_GATE

SHORT_RUN = 48  # fusing fewer gates than this costs more than it saves


class Run(NamedTuple):
    """Consecutive gates with one target. A CNOT has the identity as its matrix."""

    target: int
    controls: Ints
    matrices: Complexes


class Block(NamedTuple):
    """`table[i]` acts on the target where the controls spell i, the first being the lowest bit."""

    controls: list[int]
    table: Complexes


def runs_of(circuit: Circuit) -> Iterator[Run]:
    controls, targets, angles = circuit._controls, circuit._targets, circuit._angles
    if circuit._entangler == "b":
        controls, targets, angles = _with_b_gates_spelled_out(controls, targets, angles)
    matrices = _matrices(angles)
    edges = [*np.flatnonzero(np.diff(targets, prepend=-1)).tolist(), len(targets)]
    for start, stop in pairwise(edges):
        yield Run(int(targets[start]), controls[start:stop], matrices[start:stop])


def _with_b_gates_spelled_out(
    controls: Ints, targets: Ints, angles: Floats
) -> tuple[Ints, Ints, Floats]:
    """By the definition that the written circuit carries."""
    rows = []
    for *legs, own in zip(controls, targets, angles, strict=True):
        if legs[0] == NO_CONTROL:
            rows.append((*legs, *own))
            continue
        for name, on, turn in B_GATE:
            tilt = np.pi / 2 * (name == "rx")
            rows.append(
                (legs[0] if name == "cx" else NO_CONTROL, legs[on[-1]], sum(turn), -tilt, tilt)
            )
    table = np.array(rows, float).reshape(-1, 5)
    return table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2:]


def _matrices(angles: Floats) -> Complexes:
    theta, phi, lam = angles.T
    matrices = np.empty((len(angles), 2, 2), complex)
    matrices[:, 0, 0] = np.cos(theta / 2)
    matrices[:, 0, 1] = -np.exp(1j * lam) * np.sin(theta / 2)
    matrices[:, 1, 0] = np.exp(1j * phi) * np.sin(theta / 2)
    matrices[:, 1, 1] = np.exp(1j * (phi + lam)) * np.cos(theta / 2)
    return matrices


def fuse(run: Run, num_pairs: int) -> Iterator[Block]:
    """Multiply neighbours, level by level, while a table is smaller than the state it acts on.

    In a multiplexor each level adds one control and halves the number of blocks, so the whole
    costs k * 2^k operations, where gate after gate would cost 4^k.
    """
    controls = run.controls[:, None]
    tables = np.stack([run.matrices, run.matrices], axis=1)
    tables[run.controls != NO_CONTROL, 1] = [[0, 1], [1, 0]]
    worthwhile = len(tables) >= SHORT_RUN or num_pairs > 1024
    while worthwhile and len(tables) > 1:
        if len(tables) % 2:
            controls = np.concatenate([controls, np.full_like(controls[:1], NO_CONTROL)])
            tables = np.concatenate([tables, np.broadcast_to(np.eye(2), tables[:1].shape)])
        union = _distinct(controls.reshape(len(controls) // 2, -1))
        size = 1 << union.shape[1]
        if size > max(num_pairs, 32) or size * len(union) > max(16 * num_pairs, 1 << 21):
            break
        earlier, later = (_widen(tables[side::2], controls[side::2], union) for side in (0, 1))
        tables = later[..., :1] * earlier[..., :1, :] + later[..., 1:] * earlier[..., 1:, :]
        controls = union
    for block_controls, table in zip(controls.tolist(), tables, strict=True):
        used = [control for control in block_controls if control != NO_CONTROL]
        yield Block(used, table[: 1 << len(used)])


def _distinct(controls: Ints) -> Ints:
    """Each row's distinct controls, highest first, padded with NO_CONTROL."""
    controls = -np.sort(-controls, axis=1)
    controls[:, 1:][controls[:, 1:] == controls[:, :-1]] = NO_CONTROL
    controls = -np.sort(-controls, axis=1)
    return controls[:, : max(1, int((controls != NO_CONTROL).sum(axis=1).max()))]


def _widen(tables: Complexes, controls: Ints, union: Ints) -> Complexes:
    """The same tables, indexed by the larger sets of controls in `union`."""
    same = (union[:, :, None] == controls[:, None, :]) & (union[:, :, None] != NO_CONTROL)
    weights = same @ (1 << np.arange(controls.shape[1]))
    index = np.zeros((len(union), 1), np.int64)
    for weight in weights.T:
        index = np.concatenate([index, index + weight[:, None]], axis=1)
    return tables[np.arange(len(union))[:, None], index]
