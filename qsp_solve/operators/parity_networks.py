"""Single-target gates from Walsh spectra and parity networks [Mozafari 2023, chapter 4]."""

import math
from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import Bits, Floats, Ints, to_bits, to_indices
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import H, rz
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.operators.young import SingleTarget
from qsp_solve.reduction.multiplexors import MultiplexorSynthesis
from qsp_solve.segment.support import distinguishing_controls, label_rows
from qsp_solve.segment.table import walk_of, walsh_transform
from qsp_solve.segment.walsh import tour

NO_ROTATION = 1e-13


def permutation_circuits(
    width: int, steps: list[SingleTarget], multiplexors: MultiplexorSynthesis
) -> Iterator[GateList]:
    """Each gate exactly; then each only up to phases, which one diagonal at the end makes good."""
    exact, basis = GateList(width), np.arange(1 << width)
    for target, flips in steps:
        exact.gate(target, H)
        exact.extend(diagonal(math.pi * flips * (basis >> target & 1), last=target))
        exact.gate(target, H)
    yield exact
    relaxed, phases = GateList(width), np.ones(len(basis), complex)
    for step in steps:
        zeros = basis[basis >> step.target & 1 == 0]
        others = np.delete(np.arange(width), step.target)
        action = multiplexors.to_zero(
            to_bits(zeros, width)[others], np.eye(2, dtype=complex)[step.flips[zeros].astype(int)]
        )
        assert action
        relaxed.append(action.multiplexor.placed(step.target, others))
        for bit in (0, 1):
            phases[zeros | bit << step.target] *= action.matrices[:, :, bit].sum(axis=1)
        phases = phases[step.permutation]
    relaxed.phase = -float(np.angle(phases[0]))
    relaxed.extend(diagonal(-np.angle(phases / phases[0] * np.exp(-1e-9j)) - 1e-9, last=width - 1))
    yield relaxed


def partial_diagonal(bits: Bits, phases: Floats) -> GateList:
    """The basis state `bits[:, i]` gets `phases[i]`. The others are don't cares."""
    turns = np.exp(1j * phases)
    needed = distinguishing_controls(bits, label_rows(turns.real, turns.imag, resolution=1e-12))
    if not len(needed):
        return GateList(len(bits), float(phases[0]))
    patterns, first = np.unique(to_indices(bits[needed]), return_index=True)
    filled = _interpolated(patterns, phases[first], 1 << len(needed))
    return diagonal(filled, last=len(needed) - 1).on(needed, len(bits))


def _interpolated(patterns: Ints, phases: Floats, size: int) -> Floats:
    """All the values of a polynomial with at most one term for each pattern, modulo 2 pi."""
    if len(patterns) <= 1:
        constant = np.angle(np.exp(1j * (phases.sum() - 1e-9))) + 1e-9  # pi stays, and -pi joins it
        return np.full(size, constant if abs(constant) > NO_ROTATION else 0.0)
    half = size // 2
    rest, is_upper = patterns % half, patterns >= half
    both, lower, upper = np.intersect1d(rest[~is_upper], rest[is_upper], return_indices=True)
    slopes = _interpolated(both, phases[is_upper][upper] - phases[~is_upper][lower], half)
    distinct, first = np.unique(rest, return_index=True)
    base = _interpolated(distinct, (phases - is_upper * slopes[rest])[first], half)
    return np.append(base, base + slopes)


def diagonal(phases: Floats, last: int) -> GateList:
    """A parity network: each qubit in turn passes through the parities that end with it.

    A full spectrum takes 2^n - 2 CNOTs.
    """
    width = len(phases).bit_length() - 1
    spectrum = walsh_transform(phases) / len(phases)
    gates, left = GateList(width, spectrum[0]), np.flatnonzero(np.abs(spectrum) > NO_ROTATION)
    for qubit in [last, *np.delete(np.arange(width), last).tolist()]:
        own = left >> qubit & 1 == 1
        stops, left = left[own] ^ 1 << qubit, left[~own]
        controls = np.array(tour(stops[stops != 0], returns=True), np.int64)
        vertices, first_visits = np.unique(walk_of(controls), return_index=True)
        angles, wanted = np.zeros(len(controls) + 1), np.isin(vertices, stops)
        angles[first_visits[wanted]] = -2 * spectrum[vertices[wanted] | 1 << qubit]
        gates.append(Multiplexor(controls, rz(angles), qubit))
    return gates
