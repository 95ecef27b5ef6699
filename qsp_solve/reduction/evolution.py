"""The state inside a circuit, kept as a product of sparse factors."""

import math

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.state import State
from qsp_solve.reduction.blocks import NOISE, Block


class Evolution:
    """Starts from all zeros. A factor lists its own qubits, and a qubit that comes free leaves it."""

    def __init__(self, num_qubits: int) -> None:
        zero = State(np.zeros((1, 1), np.uint8), np.ones(1, complex))
        self._factors = [((qubit,), zero) for qubit in range(num_qubits)]

    def terms_with(self, qubits: Ints) -> int:
        """The terms of the factor that a gate on these qubits would act on."""
        return math.prod(state.num_terms for _, state in self._touched(qubits))

    def joined(self, qubits: Ints) -> tuple[tuple[int, ...], State]:
        """The product of the factors that hold these qubits."""
        (names, state), *others = self._touched(qubits)
        for more, other in others:
            bits = (
                np.repeat(state.bits, other.num_terms, axis=1),
                np.tile(other.bits, state.num_terms),
            )
            names, state = (
                names + more,
                State(np.vstack(bits), np.kron(state.amplitudes, other.amplitudes)),
            )
        return names, state

    def block(self, qubits: Ints) -> Block:
        """The joined factor, seen from these qubits."""
        names, state = self.joined(qubits)
        return Block.of(state, np.array([names.index(qubit) for qubit in qubits]))

    def replace(self, qubits: Ints, block: Block, rows: Complexes) -> None:
        """Give new rows to the block that `block(qubits)` returned."""
        names = [name for held, _ in self._touched(qubits) for name in held]
        places, patterns = block.qubits.tolist(), block.patterns
        for place in reversed(range(len(places))):
            sides = np.moveaxis(rows.reshape(-1, 2, 1 << place), 1, 0).reshape(2, -1)
            vector = sides[:, np.argmax(np.abs(sides).sum(axis=0))]
            vector = vector / np.linalg.norm(vector)
            if (
                len(names) > 1
                and np.linalg.norm(vector[1] * sides[0] - vector[0] * sides[1]) < NOISE
            ):
                rows, row = (vector.conj() @ sides).reshape(len(rows), -1), places.pop(place)
                name = names.pop(row)
                self._factors[name] = (name,), State.from_vector(vector).without_dust(NOISE)
                places, patterns = [p - (p > row) for p in places], np.delete(patterns, row, axis=0)
        factor = tuple(names), Block(np.array(places, np.int64), patterns, rows).to_state(rows)
        for name in names:
            self._factors[name] = factor

    def _touched(self, qubits: Ints) -> list[tuple[tuple[int, ...], State]]:
        return list({id(self._factors[qubit]): self._factors[qubit] for qubit in qubits}.values())
