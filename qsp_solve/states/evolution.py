"""The state inside a circuit, kept as a product of sparse factors."""

import math

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.states.bipartition import NOISE, Bipartition
from qsp_solve.states.listed import State

Factor = tuple[Ints, State]  # its qubits, in the order of its rows of bits


class Evolution:
    """Starts from all zeros, or from a state that may have more qubits.

    A qubit that a step leaves separable becomes a factor of its own.

    `lost` bounds the norm of all that was dropped as noise.
    """

    def __init__(self, num_qubits: int, start: State | None = None) -> None:
        zero = State(np.zeros((1, 1), np.uint8), np.ones(1, complex))
        self._factors: list[Factor] = [(qubit, zero) for qubit in np.arange(num_qubits)[:, None]]
        if start:
            self._factors = [(np.arange(start.num_qubits), start)] * start.num_qubits
        self.lost = 0.0

    def terms_with(self, qubits: Ints) -> int:
        """The terms of the factor that a gate on these qubits would act on."""
        return math.prod(state.num_terms for _, state in self._touched(qubits))

    def joined(self, qubits: Ints) -> Factor:
        """The product of the factors that hold these qubits."""
        return product_of(self._touched(qubits))

    def view(self, qubits: Ints, joined_with: Ints) -> tuple[Ints, Bipartition]:
        """A joined factor's qubits, and that factor seen from some of them."""
        names, state = self.joined(joined_with)
        return names, Bipartition.of(state, np.argmax(names == qubits[:, None], axis=1))

    def replace(self, names: Ints, view: Bipartition, rows: Complexes) -> None:
        """Give new rows to what `view` returned."""
        places, patterns = view.qubits, view.patterns
        for place in reversed(range(len(places))):
            sides = np.moveaxis(rows.reshape(-1, 2, 1 << place), 1, 0).reshape(2, -1)
            vector = sides[:, np.argmax(np.abs(sides).sum(axis=0))]
            vector = vector / np.linalg.norm(vector)
            entangled = float(np.linalg.norm(vector[1] * sides[0] - vector[0] * sides[1]))
            if len(names) > 1 and entangled < NOISE:
                self.lost += entangled + _noise_in(vector)
                rows, row = (vector.conj() @ sides).reshape(len(rows), -1), places[place]
                self._factors[names[row]] = (
                    names[[row]],
                    State.from_vector(vector).truncated(NOISE),
                )
                names, patterns = np.delete(names, row), np.delete(patterns, row, axis=0)
                places = np.delete(np.where(places > row, places - 1, places), place)
        self.lost += _noise_in(rows)
        factor = names, Bipartition(places, patterns, rows).to_state(rows)
        for name in names.tolist():
            self._factors[name] = factor

    def _touched(self, qubits: Ints) -> list[Factor]:
        return list({id(self._factors[q]): self._factors[q] for q in qubits.tolist()}.values())


def _noise_in(amplitudes: Complexes) -> float:
    sizes = np.abs(amplitudes)
    return float(np.linalg.norm(sizes[sizes <= NOISE]))


def product_of(factors: list[Factor]) -> Factor:
    (names, state), *others = factors
    for more, other in others:
        bits = (
            np.repeat(state.bits, other.num_terms, axis=1),
            np.tile(other.bits, state.num_terms),
        )
        amplitudes = (state.amplitudes[:, None] * other.amplitudes).ravel()
        names, state = np.append(names, more), State(np.vstack(bits), amplitudes)
    return names, state
