"""The facts about a matrix product or a decision diagram, whose terms are never listed."""

from functools import cached_property
from itertools import combinations

import numpy as np

from qsp_solve.core.arrays import Array, Floats
from qsp_solve.proofs.rank_check import PAULIS, Facts, Phases
from qsp_solve.states.diagram import NOWHERE, Diagram
from qsp_solve.states.matrix_product import MatrixProduct

WINDOW = 4  # neighbouring qubits that are looked at together
_PAULI_PAIRS = np.array(
    [[np.kron(p, q) for q in (np.eye(2), *PAULIS)] for p in (np.eye(2), *PAULIS)]
)


class Sites(Facts):
    """The ranks of single qubits and of the bonds, and links within a window."""

    def __init__(self, state: MatrixProduct, infidelity: float) -> None:
        super().__init__(state.num_qubits, infidelity)
        self.state, self._windows = state, dict[int, Array]()

    def has_rank(self, side: list[int], rank: int) -> bool:
        if side == list(range(len(side))):
            return bool(np.linalg.norm(self.state.values[side[-1]][rank - 1 :]) > self.slack)
        return len(side) == 1 and self._is_far_from_rank(
            _rows(self._window(side[0]), [0]), rank - 1
        )

    def is_link(self, a: int, b: int, phases: Phases) -> bool:
        """For a < b."""
        return b - a < WINDOW and (
            self._are_correlated(_chances_on_best_axes(_rows(self._window(a), [0, b - a])))
            or any(
                self._never_splits(self._window(first), a - first, b - first)
                for first in range(max(b + 1 - WINDOW, 0), a + 1)
            )
        )

    def _chance_of_one(self, qubit: int) -> float:
        return float(np.linalg.norm(self._window(qubit)[1]) ** 2)

    def _never_splits(self, window: Array, a: int, b: int) -> bool:
        """Near a product across a cut, the window and its two sides each move by the slack."""
        qubits = set(range(window.ndim - 1))
        for size in range(len(qubits) - 1):
            for others in combinations(qubits - {a, b}, size):
                one, other = [a, *others], [*qubits - {a, *others}]
                product = np.kron(_density(window, one), _density(window, other))
                gaps = np.linalg.eigvalsh(_density(window, one + other) - product)
                if np.abs(gaps).sum() / 2 <= 3 * self.slack:
                    return False
        return True

    def _window(self, first: int) -> Array:
        """A state with an axis for each of a few qubits from this one on, and one for the rest."""
        if first not in self._windows:
            block = np.diag(self.state.values[first - 1]) if first else np.ones((1, 1))
            for site in self.state.sites[first : first + WINDOW]:
                block = np.tensordot(block, site, 1)
            shape = block.shape[1:-1]
            rest = np.linalg.qr(np.moveaxis(block, -1, 0).reshape(-1, 1 << len(shape)), mode="r")
            self._windows[first] = np.asarray(rest).T.reshape(*shape, -1)
        return self._windows[first]


class Paths(Facts):
    """Links, from the chances of a random walk down the diagram."""

    def __init__(self, diagram: Diagram, infidelity: float) -> None:
        super().__init__(diagram.num_qubits, infidelity)
        self.diagram = diagram

    def is_link(self, a: int, b: int, phases: Phases) -> bool:
        upper, lower = sorted(np.argsort(self.diagram.order)[[a, b]].tolist())
        by_upper_bit = []
        for bit in np.eye(2):
            chances = self._below(self._reached[upper], upper, bit)
            for level in range(upper + 1, lower):
                chances = self._below(chances, level, np.ones(2))
            by_upper_bit.append(chances @ self.diagram.branches[lower] ** 2)
        return self._are_correlated(np.array(by_upper_bit))

    def _chance_of_one(self, qubit: int) -> float:
        level = self.diagram.order.tolist().index(qubit)
        return float(self._reached[level] @ self.diagram.branches[level][:, 1] ** 2)

    @cached_property
    def _reached(self) -> list[Floats]:
        chances = [np.ones(1)]
        for level in range(self.width - 1):
            chances.append(self._below(chances[-1], level, np.ones(2)))
        return chances

    def _below(self, chances: Floats, level: int, bits: Floats) -> Array:
        """The chance of each node of the next level, by way of the bits that are 1."""
        children = self.diagram.children[level]
        moves = chances[:, None] * self.diagram.branches[level] ** 2 * bits
        return np.bincount(children[children != NOWHERE], moves[children != NOWHERE])


def _rows(window: Array, qubits: list[int]) -> Array:
    return np.moveaxis(window, qubits, range(len(qubits))).reshape(1 << len(qubits), -1)


def _density(window: Array, qubits: list[int]) -> Array:
    rows = _rows(window, qubits)
    return rows @ rows.conj().T


def _chances_on_best_axes(pair: Array) -> Floats:
    """Any axes give a true answer, and the most correlated ones a useful one."""
    means = (_PAULI_PAIRS @ pair * pair.conj()).sum(axis=(2, 3)).real
    left, _, right = np.linalg.svd(means[1:, 1:] - np.outer(means[1:, 0], means[0, 1:]))
    bases = (np.linalg.eigh(np.tensordot(axis, PAULIS, 1))[1] for axis in (left[:, 0], right[0]))
    chances: Floats = (np.abs(np.kron(*bases).conj().T @ pair) ** 2).sum(axis=1)
    return chances
