"""A beam search that sees distances and depth. It has the moves of `beam`, and a dearer score."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats, Ints, to_indices
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.work import NANOSECOND, Work, steps_in
from qsp_solve.search.beam import Path, lowest, path_to
from qsp_solve.search.beam_moves import MOVE_SIZE, PARENT, Level, carry_out_all
from qsp_solve.search.bitsets import MAX_QUBITS, MAX_TERMS, Node, scratch
from qsp_solve.search.guide import (
    MAX_TABLED_QUBITS,
    Guide,
    Sizes,
    Weights,
    guide_for,
    steiner_sizes,
)
from qsp_solve.search.guided_offers import PRICE, Listed, add_all_layers, anneal_order, list_all
from qsp_solve.search.trail import Trail
from qsp_solve.states.listed import State

PATIENCE = 20  # levels without a better score, after which the search has stalled
MIN_WIDTH, MAX_WIDTH = 4, 20_000
MOVE_WORK, PAIR_WORK = 250 * NANOSECOND, 1.5 * NANOSECOND  # to score one, and each pair of terms
SWAPS_PER_PAIR = 15  # of qubits, to anneal their order


class _Nodes(NamedTuple):
    columns: Ints
    alive: Ints
    amplitudes: Complexes
    layers: Ints
    scores: Floats
    moves: Ints  # that led to each
    sources: Ints  # the level of its parent


def is_within_reach(num_qubits: int, num_terms: int, is_complete: bool) -> bool:
    return num_terms <= MAX_TERMS and num_qubits <= (
        MAX_QUBITS if is_complete else MAX_TABLED_QUBITS
    )


@dataclass(frozen=True)
class GuidedBeam:
    coupling: Coupling
    weights: Weights
    should_stop: Callable[[], bool]

    def width_for(self, work: Work, num_terms: int) -> int:
        size, moves = len(self.coupling.linked), 2 * len(self.coupling.edges) + 4
        levels = (1 + size * num_terms / 4) * math.sqrt(self.coupling.distances.mean())
        each = MOVE_WORK + PAIR_WORK * num_terms**2 * bool(self.weights.tree)
        return min(MAX_WIDTH, max(MIN_WIDTH, steps_in(work, levels * moves * each)))

    def good_order(self, state: State, rng: np.random.Generator) -> Ints:
        """The qubit of the state for each qubit of the coupling."""
        node, steps = Node.of(state), SWAPS_PER_PAIR * state.num_qubits**2
        swaps = rng.integers(state.num_qubits, size=(steps, 2))
        return anneal_order(node.columns, node.alive, self._guide(), swaps, rng.random(steps))

    def search(self, roots: Sequence[State], width: int, ceiling: float) -> Path:
        """From whichever root is best. They have the same size."""
        size, guide = roots[0].num_qubits, self._guide()
        starts = Level(*map(np.array, zip(*(Trail(root).node for root in roots), strict=True)))
        zeros = np.zeros(len(roots), np.int64)
        nodes: _Nodes | None = _Nodes(
            *starts, 0 * starts.columns, np.zeros(len(roots)), zeros, zeros
        )
        listed, space = self._room(max(width, len(roots))), scratch(size)
        waiting: dict[int, list[_Nodes]] = {}
        history: dict[int, tuple[Ints, Ints]] = {}
        spent, best, best_score = 0, 0, math.inf
        while spent + 1 < min(ceiling, best + PATIENCE) and not self.should_stop():
            if nodes:
                count = list_all(Level(*nodes[:3]), nodes.layers, spent, guide, listed, *space)
                for price in np.unique(listed.moves[:count, PRICE]).tolist():
                    chosen = np.flatnonzero(listed.moves[:count, PRICE] == price)
                    chosen = chosen[lowest(listed.scores[chosen], width)]
                    children = _children(
                        nodes, listed.moves[chosen], listed.scores[chosen], spent, space
                    )
                    waiting.setdefault(spent + price, []).append(children)
            spent += 1
            if not (nodes := _best_of(waiting.pop(spent, []), width)):
                continue
            history[spent] = nodes.sources, nodes.moves
            done = np.flatnonzero(np.bitwise_count(nodes.alive.view(np.uint64)) == 1)
            if len(done):
                return path_to(history, spent, int(done[np.argmin(nodes.layers[done].max(axis=1))]))
            # Depth only grows, so it has no part in telling progress.
            score = nodes.scores[0] - self.weights.depth * nodes.layers[0].max()
            if score < best_score - 0.01:
                best, best_score = spent, score
        return path_to(history, best, 0)

    def _guide(self) -> Guide:
        neighbours = to_indices(self.coupling.linked.astype(np.uint8))
        sizes = (
            np.zeros(0, np.int8)
            if self.coupling.is_complete
            else _sizes(tuple(neighbours.tolist()))
        )
        return guide_for(self.weights, neighbours, sizes)

    def _room(self, width: int) -> Listed:
        size = len(self.coupling.linked)
        room = width * (4 * len(self.coupling.edges) + 8 * size) + 4096
        salts = np.random.default_rng(0).integers(1 << 62, size=size)
        is_any_order = self.coupling.is_complete and not self.weights.depth
        seen = np.zeros(1 << min(22, (4096 * width).bit_length()), np.int64)
        moves = np.empty((room, MOVE_SIZE + 1), np.int64)
        return Listed(moves, np.empty(room), seen, 0 * salts if is_any_order else salts)


@lru_cache(maxsize=4)
def _sizes(neighbours: tuple[int, ...]) -> Sizes:
    return steiner_sizes(np.array(neighbours))


def _children(
    nodes: _Nodes, moves: Ints, scores: Floats, source: int, space: tuple[Ints, Ints]
) -> _Nodes:
    level, layers = (
        Level._make(part[moves[:, PARENT]] for part in nodes[:3]),
        nodes.layers[moves[:, PARENT]],
    )
    carry_out_all(level, moves, *space)
    add_all_layers(layers, moves)
    return _Nodes(*level, layers, scores, moves, np.full(len(moves), source))


def _best_of(batches: list[_Nodes], width: int) -> _Nodes | None:
    if not batches:
        return None
    joined = _Nodes(*map(np.concatenate, zip(*batches, strict=True)))
    order = np.argsort(joined.scores, kind="stable")[:width]
    return _Nodes._make(part[order] for part in joined)
