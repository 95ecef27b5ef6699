"""A goal with don't cares: these sources go to these images, and the rest is free.

This is equation 7 of [Wang 2024a]. A state and a unitary are its two ends.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints, is_constant, to_bits
from qsp_solve.core.tolerances import EXACT
from qsp_solve.numeric.fitting import FitTarget
from qsp_solve.numeric.skeletons import parameter_bound
from qsp_solve.states.listed import State
from qsp_solve.states.vectors import as_matrix, basis_rows, nearest_orthonormal, width_of

FreePhases = Literal["none", "of images", "of amplitudes"]
NOISE = 1e-13


@dataclass(frozen=True, eq=False)
class Isometry:
    """Each row of `sources` goes to that row of `images`. Their inner products are the same."""

    sources: Complexes
    images: Complexes
    free: FreePhases = "none"

    @classmethod
    def of_controlled(cls, vector: Complexes) -> "Isometry":
        """The top qubit is the control."""
        sources = basis_rows(np.array([0, len(vector)]), 2 * len(vector))
        return cls(sources, np.array([sources[0], np.append(0 * vector, vector)]))

    @property
    def num_qubits(self) -> int:
        return width_of(self.sources[0])

    @property
    def phase_group(self) -> int:
        """So many amplitudes in a row share a free phase. 0 if none is free."""
        return {"none": 0, "of images": len(self.images[0]), "of amplitudes": 1}[self.free]

    @cached_property
    def indices(self) -> Ints | None:
        """Those of the sources, if they are distinct basis states."""
        found: Ints = np.abs(self.sources).argmax(axis=1)
        is_basis = np.array_equal(self.sources, basis_rows(found, self.sources.shape[1]))
        return found if is_basis and len(np.unique(found)) == len(found) else None

    @cached_property
    def inputs(self) -> Ints:
        """The qubits that do not have one value in all the sources."""
        support = np.flatnonzero(self.sources.any(axis=0))
        return np.flatnonzero(~is_constant(to_bits(support, self.num_qubits)))

    @cached_property
    def controlled_vector(self) -> Complexes | None:
        """What `of_controlled` was given, if it has that form."""
        vector = np.split(self.images[-1], 2)[1]
        if len(self.images) != 2 or self.num_qubits == 1:
            return None
        own = Isometry.of_controlled(vector)
        is_same = np.array_equal(own.sources, self.sources)
        return vector if is_same and np.array_equal(own.images, self.images) else None

    @cached_property
    def orthonormal(self) -> "Isometry":
        """With orthonormal sources, which are basis states if the given ones are multiples of them.

        Free phases are given up unless each source stays as it is, but for its own phase.
        """
        if self.indices is not None:
            return self
        sizes = np.abs(self.sources)
        rows = np.flatnonzero(sizes.max(axis=1) > NOISE)
        if np.count_nonzero(sizes > NOISE) == len(rows):
            rows = rows[np.argsort(-sizes[rows].max(axis=1), kind="stable")]
            indices, first = np.unique(sizes[rows].argmax(axis=1), return_index=True)
            images = self.images[rows[first]] / self.sources[rows[first], indices, None]
            if sizes[rows[first], indices].min() < 1 - NOISE:
                images = nearest_orthonormal(images)
            return replace(self, sources=basis_rows(indices, sizes.shape[1]), images=images)
        if np.allclose(self.sources @ self.sources.conj().T, np.eye(len(sizes)), 0, NOISE):
            return self
        left, values, sources = np.linalg.svd(self.sources, full_matrices=False)
        rank = np.count_nonzero(values > EXACT / 10)
        images = values[:rank, None] * (left[:, :rank].conj().T @ self.images)
        return Isometry(sources[:rank], nearest_orthonormal(images))

    def fit_target(self, tolerance: float = 0.0) -> FitTarget:
        return FitTarget(
            np.ascontiguousarray(self.sources, complex),
            np.ascontiguousarray(self.images, complex),
            max(tolerance, EXACT),
            phase_group=self.phase_group,
            known_size=self._generic_size(),
        )

    def _generic_size(self) -> int:
        """A free phase, or a qubit that starts entangled, saves a parameter: a quarter CNOT."""
        width, count = self.num_qubits, len(self.sources)
        if self.free == "of amplitudes":  # a last Z rotation is of no use, and a zero counts twice
            zeros = np.count_nonzero(self.images == 0)
            return min(-((width + 1 - self.images.size - int(zeros)) // 4), parameter_bound(width))
        ranks = (np.linalg.matrix_rank(as_matrix(twinned(self.sources), [q])) for q in range(width))
        fresh = sum(rank == 1 for rank in ranks)
        needed = count * (2 * self.images.shape[1] - count) - (count if self.phase_group else 1)
        return max(0, -((3 * width - int(fresh) - needed) // 4))


def twinned(rows: Complexes) -> Complexes:
    """All the rows as one vector, in which further qubits, the twins, spell the row's number."""
    spare = (1 << (len(rows) - 1).bit_length()) - len(rows)
    return np.pad(rows, ((0, spare), (0, 0))).ravel()


def twinned_state(rows: Complexes) -> State:
    return State.from_vector(twinned(rows))
