"""Chooses each qubit's Z axis, so that a state has as few terms as it may.

The Bloch vector is the first guess: it lies along Z unless two terms differ in that qubit alone,
and in the XZ plane if the state is real. A maximally mixed qubit has none, and takes the axis that
is most correlated with another qubit's. Iteratively reweighted least squares then sharpens a guess
that is nearly sparse: it lowers the sum of the logarithms of the amplitudes' sizes. Last, each
qubit tries the axes of the terms themselves, since a large term can hold one in a local minimum.
In a fuller state the moments are only noise, and a start is found by raising the kurtosis.
"""

from collections.abc import Callable, Iterator

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats
from qsp_solve.core.matrices import IDENTITY, dagger, from_entries
from qsp_solve.frames.moments import bases_along, bloch_vectors, covariances
from qsp_solve.states.vectors import in_bases

FAINT = 1e-6  # a Bloch vector or a covariance; a shorter one has no direction to speak of
MAX_CORRELATED_ENTRIES = 1 << 22  # qubits times amplitudes; each is held three times
NEARLY_SPARSE = 0.45  # the filling by the 1-norm; a random real state has 0.64
MOST_SNAPPED = 400  # terms; each is tried as a qubit's axis, against all the others
PEAKED_QUBITS = range(7, 15)  # on fewer, any state has peaks; on more, a sweep is slow
PEAKED, RISE = 3.8, 1.005  # a kurtosis: 3 if random and real, 4 if half full and complex
SWEEPS, STALL, NOISE = 60, 0.999, 1e-13


def guesses(vector: Complexes, width: int) -> Iterator[Complexes]:
    """Gates for the `width` lowest qubits. With no Bloch vector to go by, there are three."""
    blochs = bloch_vectors(vector, width)
    is_known = np.linalg.norm(blochs, axis=1) > FAINT
    if is_known.all() or width * len(vector) > MAX_CORRELATED_ENTRIES:
        yield bases_along(np.where(is_known[:, None], blochs, [0, 0, 1]))
        return
    correlations = covariances(vector, width)
    for principal in (2,) if is_known.any() else (2, 0, 1):
        yield bases_along(_by_correlations(blochs, is_known, correlations, principal))


def _by_correlations(
    blochs: Floats, is_given: np.ndarray, correlations: Floats, principal: int
) -> Floats:
    """Spread the axes along the strongest correlations. A fresh start takes a principal axis."""
    is_known, axes = is_given.copy(), blochs * is_given[:, None]
    axes[is_known] /= np.linalg.norm(axes[is_known], axis=1, keepdims=True)
    while not is_known.all():
        pulls = np.einsum("qpij,pj->qpi", correlations, axes)
        strengths = np.linalg.norm(pulls, axis=2) * ~is_known[:, None]
        qubit, other = divmod(int(strengths.argmax()), len(axes))
        if strengths[qubit, other] > FAINT:
            axes[qubit] = pulls[qubit, other] / strengths[qubit, other]
        else:
            own = correlations[qubit := int(is_known.argmin())]
            values, vectors = np.linalg.eigh(np.einsum("pij,pkj->ik", own, own))
            axes[qubit] = vectors[:, principal] if values[2] > FAINT**2 else [0, 0, 1]
        is_known[qubit] = True
    return np.asarray(axes)


def sharpened(
    vector: Complexes, gates: Complexes, should_stop: Callable[[], bool]
) -> tuple[Complexes, Complexes]:
    """The gates, bettered if that leaves fewer terms; and what they make of the vector."""
    best = guess = gates, in_bases(vector, gates)
    if np.abs(guess[1]).sum() ** 2 <= NEARLY_SPARSE * len(vector):
        best = min(best, _reweighted(*guess, should_stop), key=lambda own: _terms(own[1]))
    is_full = _terms(best[1]) > 0.9 * len(vector)
    if is_full and len(vector).bit_length() - 1 in PEAKED_QUBITS and (start := _peaked(*guess)):
        best = min(best, _reweighted(*start, should_stop), key=lambda own: _terms(own[1]))
    return best


def _peaked(gates: Complexes, vector: Complexes) -> tuple[Complexes, Complexes] | None:
    """Raise the kurtosis. A qubit's best axis is the principal one of its pairs' Bloch vectors."""
    gates, kurtosis = gates.copy(), float((np.abs(vector) ** 4).sum()) * len(vector)
    for _ in range(SWEEPS):
        for qubit in range(len(gates)):
            zero, one = (halves := vector.reshape(-1, 2, 1 << qubit)).swapaxes(0, 1).reshape(2, -1)
            across = 2 * zero.conj() * one
            blochs = np.array([across.real, across.imag, np.abs(zero) ** 2 - np.abs(one) ** 2])
            step = bases_along(np.linalg.eigh(blochs @ blochs.T)[1][:, 2])
            vector, gates[qubit] = (step @ halves).ravel(), step @ gates[qubit]
        before, kurtosis = kurtosis, float((np.abs(vector) ** 4).sum()) * len(vector)
        if kurtosis < RISE * before:
            break
    return (gates, vector) if kurtosis > PEAKED else None


def _reweighted(
    gates: Complexes, vector: Complexes, should_stop: Callable[[], bool]
) -> tuple[Complexes, Complexes]:
    better, size = gates.copy(), float(np.abs(vector).sum())
    softness = size**-2 / 10  # a tenth of a typical term's weight, and then ever less
    for _ in range(SWEEPS):
        moved = 0.0
        for qubit in range(len(gates)):
            if should_stop():
                return better, vector
            halves = vector.reshape(-1, 2, 1 << qubit)
            rows = halves.swapaxes(0, 1).reshape(2, -1)
            weights = 1 / (rows.real**2 + rows.imag**2 + softness)
            step = dagger(np.linalg.eigh((rows * (weights[0] - weights[1])) @ dagger(rows))[1])
            vector, better[qubit] = (step @ halves).ravel(), step @ better[qubit]
            moved = max(moved, min(abs(step[0, 0]), abs(step[0, 1])))
        before, size, softness = size, float(np.abs(vector).sum()), max(softness / 4, NOISE**2)
        if moved < NOISE or (size > STALL * before and moved > FAINT**0.5):
            break
    for qubit in [*range(len(gates))] * 2 if _terms(vector) <= MOST_SNAPPED else ():
        step = _clearing_most(vector.reshape(-1, 2, 1 << qubit).swapaxes(0, 1).reshape(2, -1))
        vector, better[qubit] = (
            (step @ vector.reshape(-1, 2, 1 << qubit)).ravel(),
            step @ better[qubit],
        )
    return better, vector


def _clearing_most(rows: Complexes) -> Complexes:
    """Of the identity and the gates that take one column to |0>, that which leaves most zeros."""
    rows = rows[:, np.linalg.norm(rows, axis=0) > 10 * NOISE]
    a, b = rows / np.linalg.norm(rows, axis=0)
    steps = np.concatenate([IDENTITY[None], from_entries(a.conj(), b.conj(), -b, a)])
    return np.asarray(steps[(np.abs(steps @ rows) > 10 * NOISE).sum(axis=(1, 2)).argmin()])


def _terms(vector: Complexes) -> int:
    return int(np.count_nonzero(np.abs(vector) > 10 * NOISE))
