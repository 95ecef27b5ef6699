"""Recognises a list of amplitudes as a Gaussian state, also behind flips and phase gates.

With its largest term flipped to all zeros, it is exp(sum of Z[p, q] a+_p a+_q) on them, by
Thouless' theorem. The terms with two ones give Z. If Z joins only modes of two different colours,
further flips make the state a Slater determinant.
"""

import numpy as np
import rustworkx

from qsp_solve.core.arrays import Bools, Complexes
from qsp_solve.core.graphs import graph_of
from qsp_solve.core.matrices import IDENTITY, X
from qsp_solve.core.tolerances import RECOGNISED
from qsp_solve.frames.frame import Frame
from qsp_solve.states.gaussian import ANNIHILATOR, Gaussian, paired
from qsp_solve.states.listed import State
from qsp_solve.states.vectors import nearest_orthonormal


def recognised(state: State) -> Frame[Gaussian] | None:
    """It checks only the parity and the norm. The phase is left open."""
    largest = int(np.abs(state.amplitudes).argmax())
    flips, changes = state.bits[:, largest], state.bits ^ state.bits[:, largest, None]
    distances = changes.sum(axis=0)
    if np.linalg.norm(state.amplitudes[distances % 2 == 1]) > RECOGNISED:
        return None
    first, second = np.nonzero(changes[:, distances == 2].T)[1].reshape(-1, 2).T
    pairs = np.zeros((state.num_qubits,) * 2, complex)
    pairs[first, second] = state.amplitudes[distances == 2] / state.amplitudes[largest]
    pairs -= pairs.T
    log_norm = np.linalg.slogdet(np.eye(len(pairs)) + pairs.conj().T @ pairs)[1] / 4
    if abs(log_norm + np.log(abs(state.amplitudes[largest]))) > RECOGNISED:
        return None
    if colours := rustworkx.two_color(graph_of(np.abs(pairs) > RECOGNISED / len(pairs))):
        is_filled = np.array([colours[mode] for mode in range(len(pairs))], bool)
        found, flips = _determinant(pairs, is_filled), flips ^ is_filled
    else:
        annihilators = np.kron(np.eye(len(pairs)), ANNIHILATOR[:, None])
        found = paired(annihilators + annihilators.conj() @ pairs)
    return Frame(found, np.array([IDENTITY, X])[flips])


def _determinant(pairs: Complexes, is_filled: Bools) -> Gaussian:
    """A particle that moves passes those between its two modes."""
    below, modes = is_filled.cumsum(dtype=np.int64) - is_filled, np.arange(len(pairs))
    signs = (-1.0) ** (below[:, None] + below)
    orbitals = np.where(is_filled[:, None], modes[:, None] == modes, signs * pairs)[:, is_filled]
    orbitals = orbitals.real if np.abs(orbitals.imag).max(initial=0) < 1e-14 else orbitals
    return Gaussian(nearest_orthonormal(orbitals.T).T)
