"""Groups of modes that are not correlated with each other, such as the two spins.

Each can be prepared as a line of its own, even if they are interleaved. Two particles that have
then changed places owe a minus sign, which controlled Z gates on running parities give.
"""

from itertools import combinations, pairwise

import numpy as np

from qsp_solve.core.arrays import Bools, Ints
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.graphs import connected_groups
from qsp_solve.core.matrices import H, Z
from qsp_solve.core.tolerances import RECOGNISED
from qsp_solve.states.gaussian import Gaussian, covariance


def uncorrelated_groups(state: Gaussian) -> list[Ints]:
    return [np.sort(group) for group in connected_groups(_correlated(state))]


def block_ends(state: Gaussian, is_mirrored: bool) -> Ints:
    """For each mode, the first bond after it that no correlation crosses."""
    linked, bonds = _correlated(state), np.arange(1, state.num_qubits + 1)
    reach = ((linked[::-1, ::-1] if is_mirrored else linked) * bonds).max(axis=1)
    ends = bonds[np.maximum.accumulate(reach) <= bonds]
    return np.asarray(ends[np.searchsorted(ends, bonds)])


def _correlated(state: Gaussian) -> Bools:
    sizes = np.abs(covariance(state)).reshape(state.num_qubits, 2, -1, 2).max(axis=(1, 3))
    return np.asarray(sizes > RECOGNISED / state.num_qubits)


def in_order(state: Gaussian, order: Ints) -> Gaussian:
    rows = state.orbitals.reshape(state.num_qubits, 1 + state.has_pairing, -1)[order]
    return Gaussian(rows.reshape(state.orbitals.shape), state.has_pairing)


def reordering_signs(groups: list[Ints], bits: Ints) -> GateList:
    """For a state that was made group after group. Each has the parity that it has in `bits`."""
    width, crossing = len(bits), GateList(len(bits))
    flips = np.zeros(width, np.int64)
    for early, late in combinations(groups, 2):
        # A particle of the early group has passed those of the late one that are below it.
        passed = np.searchsorted(late, early)
        if least := int(passed[0]):  # all of them have passed the first few
            flips[late[:least]] += bits[early].sum()
        else:
            flips[early[passed == len(late)]] += bits[late].sum()
            passed[passed == len(late)] = 0
        ladder = list(pairwise(late[least : passed.max()].tolist()))
        for control, target in ladder:
            crossing.cx(control, target)
        for mode, count in zip(early[passed > least], passed[passed > least], strict=True):
            crossing.gate(mode, H)
            crossing.cx(late[count - 1], mode)
            crossing.gate(mode, H)
        for control, target in ladder[::-1]:
            crossing.cx(control, target)
    gates = GateList(width)
    for mode in np.flatnonzero(flips % 2).tolist():
        gates.gate(mode, Z)
    gates.extend(crossing)
    return gates
