"""The signs of a matchgate circuit whose modes are not in the order of its qubits.

Matchgates may run on interleaved groups of qubits, each as a line of its own. That gives the
Gaussian state but for a sign for each two particles that have changed places. Controlled Z gates
at the end may make those good. Signs are held as a quadratic form: (-1)^(x . form . x).
"""

import numpy as np

from qsp_solve.core.arrays import Floats, Ints
from qsp_solve.core.circuit import HADAMARD_ANGLES, NO_CONTROL, Circuit
from qsp_solve.core.graphs import connected_groups
from qsp_solve.simulator.fusion import IDENTITY, matrices_of

ROUNDING = 1e-14  # of an entry, in a product of a few gates
_HADAMARD = matrices_of(np.array([HADAMARD_ANGLES]))


def without_last_signs(circuit: Circuit) -> tuple[Circuit, Floats]:
    """The circuit before those of its last CNOTs and Hadamards that only give signs; and these."""
    width = circuit.num_qubits
    parities, identity = np.eye(width, dtype=bool), np.eye(width, dtype=bool)
    turned, moved, form = set[int](), set[int](), np.zeros((width, width), bool)
    end, ends_turned, signs = len(circuit), list[int](), form.copy()
    for place in reversed(range(len(circuit))):
        control, target = circuit._controls.item(place), circuit._targets.item(place)
        if control == NO_CONTROL:
            gate = matrices_of(circuit._angles[place : place + 1])
            if np.abs(gate - _HADAMARD).max() < ROUNDING:
                turned ^= {target}
            elif np.abs(gate - IDENTITY).max() > ROUNDING:
                break
            continue
        if control in turned and target not in turned:
            break
        if target in turned and control not in turned:
            form[parities[target]] ^= parities[control]
        else:
            if control in turned:  # Hadamards on both reverse a CNOT
                control, target = target, control
            parities[target] ^= parities[control]
            is_home = np.array_equal(parities[target], identity[target])
            moved = moved - {target} if is_home else moved | {target}
        if not moved:
            end, ends_turned, signs = place, sorted(turned), form.copy()
    body = circuit._with_gates(
        np.append(circuit._controls[:end], np.full(len(ends_turned), NO_CONTROL)),
        np.append(circuit._targets[:end], np.array(ends_turned, np.int64)),
        np.vstack([circuit._angles[:end], np.tile(HADAMARD_ANGLES, (len(ends_turned), 1))]),
    )
    return body, signs.astype(float)


def mode_order(pairs: Ints, width: int) -> Ints | None:
    """Each qubit's place, group after group. None unless each pair is then of neighbours."""
    places = np.argsort(np.concatenate(_groups(pairs, width)))
    return places if (places[pairs[:, 1]] - places[pairs[:, 0]] == 1).all() else None


def signs_left(form: Floats, places: Ints, pairs: Ints, bits: Ints) -> tuple[Floats, int] | None:
    """What the form and the reordering leave: a sign for each mode, and a global one; or None.

    Each group keeps the parity that it has in `bits`, so its last qubit follows from the others.
    """
    form, free = (form + np.triu(places[:, None] > places)) % 2, np.eye(len(bits))
    for group in _groups(pairs, len(bits)):
        free[group[-1], group] = group != group[-1]
    reduced = free.T @ form @ free % 2
    if ((reduced + reduced.T) % 2).any():
        return None
    linear = (reduced.diagonal() + bits @ (form + form.T) @ free) % 2
    return 1 - 2 * linear, 1 - 2 * int((bits @ form @ bits + linear @ bits) % 2)


def _groups(pairs: Ints, width: int) -> list[Ints]:
    linked = np.zeros((width, width), bool)
    linked[tuple(pairs.T)] = True
    return [np.sort(group) for group in connected_groups(linked | linked.T)]
