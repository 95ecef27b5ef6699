"""Recognises a list of amplitudes as a stabilizer state behind single-qubit gates."""

from collections.abc import Callable

import numpy as np

from qsp_solve.core.arrays import Bits, Complexes, to_indices
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.core.matrices import X, dagger, from_entries
from qsp_solve.core.tolerances import RECOGNISED
from qsp_solve.frames.frame import Frame
from qsp_solve.stabilizer.axes import pauli_frames
from qsp_solve.stabilizer.parity_phases import parity_turns
from qsp_solve.states.binary import Span, as_integers, null_space
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer
from qsp_solve.states.vectors import in_bases

BALANCED_QUBITS = 3  # are looked at by the test that every state pays for


def may_be_stabilizer(state: State) -> bool:
    """An entangled qubit of a stabilizer state is 0 and 1 equally often, in every basis."""
    weights = state.amplitudes.real**2 + state.amplitudes.imag**2
    ones = [weights @ bits for bits in state.bits[:BALANCED_QUBITS]]
    return all(min(abs(2 * one - 1), one, 1 - one) < RECOGNISED for one in ones)


def recognised(state: State, expired: Callable[[], bool]) -> Frame[Stabilizer] | None:
    """A wide list of terms may hide behind flips and phases, and a vector behind any gates."""
    if not may_be_stabilizer(state):
        return None
    if (found := _behind_phases(state)) or state.num_qubits > MAX_DENSE_QUBITS:
        return found
    vector = state.to_vector()
    if (gates := pauli_frames(vector, expired)) is None:
        return None
    found = _behind_phases(State.from_vector(in_bases(vector, gates)).truncated(RECOGNISED))
    return found and Frame(found.state, found.gates @ gates)


def _behind_phases(state: State) -> Frame[Stabilizer] | None:
    """The terms must be an affine space, and their phases a quadratic form on its free qubits."""
    width, count = state.num_qubits, state.num_terms
    if count & count - 1 or np.ptp(np.abs(state.amplitudes)) > RECOGNISED:
        return None
    changes, span = state.bits ^ state.bits[:, :1], Span()
    free = [qubit for qubit, column in enumerate(as_integers(changes)) if span.add(column)]
    if 1 << len(free) != count:
        return None
    terms = np.argsort(to_indices(changes[free]))  # by the values of the free qubits
    phases, changes = state.amplitudes[terms] / state.amplitudes[0], changes[:, terms]
    parities, turns = changes[:, 1 << np.arange(len(free))], np.zeros(width)
    if not (form := _quadratic_form(phases)):
        turns = parity_turns(phases, parities)
        undone = np.exp(-2j * np.pi * (turns[turns != 0] @ changes[turns != 0]))
        if not (form := _quadratic_form(phases * undone)):
            return None
    x, z = np.zeros((2, width, width), np.uint8)
    gates = from_entries(np.ones(width), 0, 0, np.exp(2j * np.pi * turns))
    x[: len(free)], (gates[free, 1, 1], z[: len(free), free]) = parities.T, form
    z[len(free) :] = null_space(x)
    gates[state.bits[:, 0] == 1] = X @ gates[state.bits[:, 0] == 1]
    return Frame(Stabilizer(x, z, np.zeros(width, np.uint8)), dagger(gates))


def _quadratic_form(phases: Complexes) -> tuple[Complexes, Bits] | None:
    """Each bit's own phase, and the pairs of bits that add a minus sign, if that is all."""
    units = 1 << np.arange(len(phases).bit_length() - 1)
    own = phases[units] / np.abs(phases[units])
    linked = ((phases[units[:, None] | units] / np.outer(own, own)).real < 0).astype(np.uint8)
    np.fill_diagonal(linked, 0)
    wanted = np.ones(1, complex)
    for place, phase in enumerate(own):
        is_odd = np.bitwise_count(np.arange(len(wanted)) & linked[place] @ units) & 1
        wanted = np.append(wanted, np.where(is_odd, -phase, phase) * wanted)
    is_met = np.linalg.norm(wanted - phases) <= RECOGNISED * len(phases) ** 0.5
    return (own, linked) if is_met else None
