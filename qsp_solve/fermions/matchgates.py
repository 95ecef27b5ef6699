"""Rotations of neighbouring modes as gates: two CNOTs each, or one where they meet a basis state.

On two qubits, a rotation is one 2 x 2 matrix for even parity and another for odd. Z rotations
before and after leave Ry of both, which is exp(i s YX / 2 - i t XY / 2) [Vatan 2004].
"""

import numpy as np

from qsp_solve.core.arrays import Array, Complexes
from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import (
    IDENTITY,
    PAULIS,
    H,
    X,
    Z,
    dagger,
    euler_angles,
    from_entries,
    ry,
    rz,
)
from qsp_solve.fermions.reduction import Rotations

_MAJORANAS = np.array(
    [np.kron(*pair) for pair in [(IDENTITY, X), (IDENTITY, PAULIS[1]), (X, Z), (PAULIS[1], Z)]]
)
_BLOCKS = np.array([[0, 3], [1, 2]])  # by parity, with the lower mode as the low bit


def circuit_of(rotations: Rotations) -> GateList:
    """With the phase that brings it closest."""
    gates = GateList(len(rotations.bits), float(np.angle(rotations.overlap)))
    blocks, is_first = _blocks_of(rotations.matrices), np.zeros(len(rotations.modes), bool)
    is_fresh, bits = [True] * gates.num_qubits, rotations.bits.copy()
    for place, mode in enumerate(rotations.modes.tolist()):
        is_first[place] = is_fresh[mode] and is_fresh[mode + 1]
        is_fresh[mode] = is_fresh[mode + 1] = False
    for mode, block in zip(rotations.modes[is_first].tolist(), blocks[is_first], strict=True):
        low, high = bits[mode : mode + 2]
        a, b = block[low ^ high, :, high]
        gates.gate(mode + 1, from_entries(a, -b.conjugate(), b, a.conjugate()))
        gates.cx(mode + 1, mode)
        bits[mode : mode + 2] = 0
        if low != high:
            gates.gate(mode, X)
    ones = np.flatnonzero(bits)
    gates.add(np.full(len(ones), NO_CONTROL), ones, np.broadcast_to(X, (len(ones), 2, 2)))
    gates.extend(_in_two_cnots(rotations.modes[~is_first], blocks[~is_first], gates.num_qubits))
    return gates


def _blocks_of(rotations: Array) -> Complexes:
    """For each, the matrices for even and odd parity, both with the determinant 1."""
    if rotations.shape[1] == 2:
        return np.stack([np.broadcast_to(IDENTITY, rotations.shape), rotations], axis=1)
    turned = np.einsum("gij,iab->gjab", rotations, _MAJORANAS)
    low, high = ((turned[:, 2 * mode] - 1j * turned[:, 2 * mode + 1]) / 2 for mode in (0, 1))
    empty = np.linalg.eigh(low @ dagger(low) + high @ dagger(high))[1][:, :, :1]
    whole = np.concatenate([empty, low @ empty, high @ empty, low @ high @ empty], axis=2)
    blocks = whole[:, _BLOCKS[:, :, None], _BLOCKS[:, None]]
    return np.asarray(blocks / np.sqrt(np.linalg.det(blocks[:, :1]))[..., None, None])


def _in_two_cnots(low: Array, blocks: Complexes, width: int) -> GateList:
    theta, phi, lam = euler_angles(blocks.reshape(-1, 2, 2)).T.reshape(3, -1, 2)
    signs = np.einsum("gpab,gpab->gp", (rz(phi) @ ry(theta) @ rz(lam)).conj(), blocks).real
    theta = theta + 2 * np.pi * (signs < 0)
    (t, s), after, before = ((own @ [[1, -1], [1, 1]]).T / 2 for own in (theta, phi, lam))
    high, none, cnot = low + 1, np.full(len(low), NO_CONTROL), np.broadcast_to(X, (len(low), 2, 2))
    steps = [
        (none, low, H @ rz(-before[1])),
        (none, high, rz(before[0])),
        (low, high, cnot),
        (none, low, ry(s)),
        (none, high, ry(t)),
        (low, high, cnot),
        (none, low, rz(-after[1]) @ H),
        (none, high, rz(after[0])),
    ]
    controls, targets, matrices = (np.stack(own, axis=1) for own in zip(*steps, strict=True))
    return GateList.of(width, (controls.ravel(), targets.ravel(), matrices.reshape(-1, 2, 2)))
