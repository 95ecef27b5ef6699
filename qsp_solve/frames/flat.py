"""Looks for a basis on each qubit in which all of a state's amplitudes have one size.

There the measured values are unbiased and independent. So each qubit's axis is at right angles to
its Bloch vector, and any two axes have no correlation: a few quadratic equations. Those have many
other solutions for a truth table, so that is tried first: Hadamards on its outputs make it flat.
"""

import numpy as np
from scipy.optimize import least_squares

from qsp_solve.core.arrays import Complexes, Floats
from qsp_solve.core.matrices import IDENTITY, H
from qsp_solve.frames.frame import Frame
from qsp_solve.frames.moments import bases_along, bloch_vectors, covariances
from qsp_solve.states.vectors import in_bases, unevenness, width_of

STARTS, EVALUATIONS = 4, 40
MAX_QUBITS = 16  # the vector is held three times for each
UNEVEN = 1e-6  # the distance from flat that a last fit can make good


def flat_frame(vector: Complexes, rng: np.random.Generator) -> Frame[Complexes] | None:
    if not 2 < (width := width_of(vector)) <= MAX_QUBITS:
        return None
    if unevenness((frame := _with_outputs_turned(vector)).state) < UNEVEN:
        return frame
    blochs, correlations = bloch_vectors(vector, width), covariances(vector, width)
    first, second = np.triu_indices(width, 1)
    scale = np.linalg.norm(correlations[first, second], axis=(1, 2)).max()
    correlations = correlations / max(scale, UNEVEN)

    def misses(flat: Floats) -> Floats:
        axes = flat.reshape(width, 3)
        pairs = np.einsum("pi,pij,pj->p", axes[first], correlations[first, second], axes[second])
        return np.concatenate([pairs, (axes * blochs).sum(axis=1), (axes**2).sum(axis=1) - 1])

    def gradients(flat: Floats) -> Floats:
        axes, qubits = flat.reshape(width, 3), np.arange(width)
        by_pair, by_qubit = np.zeros((len(first), width, 3)), np.zeros((2, width, width, 3))
        for own, other in ((first, second), (second, first)):
            pulls = np.einsum("pij,pj->pi", correlations[own, other], axes[other])
            by_pair[np.arange(len(first)), own] = pulls
        by_qubit[:, qubits, qubits] = blochs, 2 * axes
        return np.vstack([by_pair, *by_qubit]).reshape(-1, 3 * width)

    # The axis of each qubit that is least correlated with anything is the first guess.
    spread = np.einsum("abij,abkj->aik", correlations, correlations)
    guess = np.linalg.eigh(spread + blochs[:, :, None] * blochs[:, None])[1][:, :, 0]
    for start in [guess, *rng.normal(size=(STARTS - 1, width, 3)) / np.sqrt(3)]:
        tight = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "max_nfev": EVALUATIONS}
        axes = least_squares(misses, start.ravel(), gradients, method="lm", **tight).x
        bases = bases_along(-axes.reshape(width, 3))
        if unevenness(turned := in_bases(vector, bases)) < UNEVEN:
            return Frame(turned, bases)
    return None


def _with_outputs_turned(vector: Complexes) -> Frame[Complexes]:
    """A Hadamard on each qubit that the others decide, from the highest down."""
    gates = np.tile(IDENTITY, (width_of(vector), 1, 1))
    for qubit in reversed(range(len(gates))):
        if np.abs(halves := vector.reshape(-1, 2, 1 << qubit)).min(axis=1).max() < UNEVEN:
            vector, gates[qubit] = (H @ halves).ravel(), H
    return Frame(vector, gates)
