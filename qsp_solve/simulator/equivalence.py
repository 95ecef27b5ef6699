"""Exact checks that rearranging a circuit kept its unitary. They need no state, at any width."""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from qsp_solve.core.circuit import NO_CONTROL, Circuit

_HADAMARD = (math.pi / 2, 0.0, math.pi)
Row = tuple[int, int, tuple[float, ...]]  # a gate's control, target and angles


def is_reordering(circuit: Circuit, original: Circuit) -> bool:
    """Whether every qubit meets the same gates in the same order."""
    return circuit.global_phase == original.global_phase and all(
        np.array_equal(ours, theirs)
        for ours, theirs in zip(_by_wire(circuit), _by_wire(original), strict=True)
    )


def is_commutation(circuit: Circuit, original: Circuit) -> bool:
    """As `is_reordering`, but on a qubit diagonal gates may change places, and so may targets."""
    pairs = zip(_by_wire(circuit, commutes=True), _by_wire(original, commutes=True), strict=True)
    is_same = all(np.array_equal(ours, theirs) for ours, theirs in pairs)
    return is_same and circuit.global_phase == original.global_phase


def is_routing(circuit: Circuit, original: Circuit) -> bool:
    """Whether the same single-qubit gates stand between equivalent networks of CNOTs."""
    pairs = zip_longest(_seen_from_the_input(circuit), _seen_from_the_input(original))
    return circuit.global_phase == original.global_phase and all(a == b for a, b in pairs)


def is_orientation(circuit: Circuit, original: Circuit) -> bool:
    """Whether the gates are the same, but for CNOTs that are reversed between four Hadamards."""
    ours = _rows(circuit)
    for control, target, angles in _rows(original):
        first = next(ours, None)
        if first == (control, target, angles):
            continue
        hadamards = [(NO_CONTROL, qubit, _HADAMARD) for qubit in (control, target)]
        reversal = [*hadamards, (target, control, angles), *hadamards]
        if control == NO_CONTROL or [first, *(next(ours, None) for _ in range(4))] != reversal:
            return False
    return circuit.global_phase == original.global_phase and next(ours, None) is None


def _rows(circuit: Circuit) -> Iterator[Row]:
    angles = map(tuple, circuit._angles.tolist())
    return zip(circuit._controls.tolist(), circuit._targets.tolist(), angles, strict=True)


def _by_wire(circuit: Circuit, commutes: bool = False) -> list[np.ndarray]:
    """The gates of qubit 0, then those of qubit 1, and so on. A CNOT is listed on both."""
    cnots = np.flatnonzero(circuit._controls != NO_CONTROL)
    places = np.append(np.arange(len(circuit)), cnots)
    wires = np.append(circuit._targets, circuit._controls[cnots])
    order = np.lexsort((places, wires))
    places, wires = places[order], wires[order]
    if commutes:  # each run of gates that commute on the wire is sorted
        controls, targets, angles = (
            circuit._controls[places],
            circuit._targets[places],
            circuit._angles[places],
        )
        is_target = (controls != NO_CONTROL) & (targets == wires)
        is_other = (controls == NO_CONTROL) & (angles[:, 0] != 0)
        kinds = 4 * wires + 2 * is_other + is_target
        runs = np.cumsum((np.diff(kinds, prepend=-1) != 0) | is_other)
        places = places[np.lexsort((*angles.T, controls, targets, runs))]
    return [circuit._controls[places], circuit._targets[places], circuit._angles[places]]


def _seen_from_the_input(circuit: Circuit) -> Iterator[object]:
    """Each single-qubit gate, moved in front of all CNOTs; then what the CNOTs do together.

    A gate is a function of its qubit's X and Z. Moved past CNOTs, these become products of Xs and
    of Zs, which are held as bit masks of qubits.
    """
    xs = [1 << qubit for qubit in range(circuit.num_qubits)]
    zs = xs.copy()
    for control, target, angles in _rows(circuit):
        if control == NO_CONTROL:
            yield xs[target], zs[target], angles
        else:
            xs[control] ^= xs[target]
            zs[target] ^= zs[control]
    yield zs
