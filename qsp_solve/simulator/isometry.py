"""Runs a circuit on several sources, and measures how far they land from their images."""

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.circuit import Circuit
from qsp_solve.simulator.blocks import apply_circuit


def images_under(circuit: Circuit, sources: Complexes) -> Complexes:
    """What it makes of each row."""
    rows = np.zeros((1 << (len(sources) - 1).bit_length(), sources.shape[1]), complex)
    rows[: len(sources)] = sources
    apply_circuit(rows, circuit)
    return np.asarray(rows[: len(sources)] * np.exp(1j * circuit.global_phase))


def distance_to_images(
    circuit: Circuit, sources: Complexes, images: Complexes, phase_group: int = 0
) -> float:
    """In the spectral norm. Each run of `phase_group` amplitudes first gets its best phase."""
    made = images_under(circuit, sources)
    if phase_group:
        runs = made.reshape(-1, phase_group)
        overlaps = (runs.conj() * images.reshape(runs.shape)).sum(axis=1, keepdims=True)
        made = (runs * np.exp(1j * np.angle(overlaps))).reshape(made.shape)
    return float(np.linalg.norm(made - images, 2))
