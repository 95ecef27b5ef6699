"""Beam search over CNOTs and merges: keep the most promising nodes at each CNOT count."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Floats, Ints, to_indices
from qsp_solve.core.matrices import IDENTITY, X, from_entries, ry
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.search import beam_moves as kernel
from qsp_solve.search.beam_offers import BINS_PER_BIT, Offers, list_moves
from qsp_solve.search.bitsets import ENTROPY, MAX_TERMS, Node, scratch
from qsp_solve.search.trail import Trail
from qsp_solve.segment.table import signs, walk_of
from qsp_solve.states.listed import State

PATIENCE = 12  # levels without a better score, after which the search has stalled
ROOM = 12  # offers held for each one wanted, since the cutoff falls only as they come in


class Path(NamedTuple):
    """The moves to a single term or, if the search stalled or was stopped, to its best node."""

    root: int
    moves: list[Ints]


@dataclass(frozen=True)
class _Batch:
    """Moves out of the level `source` that arrive at one later level."""

    source: int
    moves: Ints
    scores: Floats


def beam_search(
    state: State,
    coupling: Coupling,
    width: int,
    term_weight: float,
    ceiling: float,
    should_stop: Callable[[], bool],
) -> list[Ints]:
    """The moves to a single term or, if the search stalls or is stopped, to its best node.

    A node's score is its entropy, plus `term_weight` bits for each term.
    """
    root, space = Trail(state).node, scratch(state.num_qubits)
    levels = {0: kernel.Level(root.columns[None], np.array([root.alive]), root.amplitudes[None])}
    entropies = ENTROPY + term_weight * np.arange(MAX_TERMS + 1)[:, None] / state.num_qubits
    offers = _offers(state, coupling, width, entropies - entropies[: state.num_terms + 1].min())
    waiting: dict[int, list[_Batch]] = {}
    history: dict[int, tuple[Ints, Ints]] = {}
    spent, best, best_score = 0, 0, math.inf
    while spent + 1 < min(ceiling, best + PATIENCE) and not should_stop():
        if spent in levels:
            _list_moves(levels[spent], spent, offers, space, waiting)
        spent += 1
        if batches := waiting.pop(spent, None):
            sources, moves, score = _best_of(batches, width)
            levels[spent], history[spent] = (
                _children(levels, sources, moves, space),
                (sources, moves),
            )
            if score < best_score - 0.01:
                best, best_score = spent, score
            finished = np.flatnonzero(np.bitwise_count(levels[spent].alive.view(np.uint64)) == 1)
            if len(finished):
                return path_to(history, spent, int(finished[0])).moves
        levels.pop(spent - kernel.MAX_PRICE, None)
    return path_to(history, best, 0).moves


def follow(trail: Trail, move: Ints) -> None:
    """Add a move's gates to the trail."""
    node, plan = trail.node, np.zeros((5, 2))
    columns, amplitudes = node.columns.copy(), node.amplitudes.copy()
    alive = kernel.carry_out(columns, node.alive, amplitudes, move, *scratch(len(columns)), plan)
    target, controls = int(move[kernel.TARGET]), move[[kernel.FIRST, kernel.SECOND]]
    if move[kernel.MERGED]:
        first, second = node.to_state().bits[controls].astype(np.int64)
        cells = np.unique(first + 2 * second)
        steps = np.array([0, 1, 0][: len(cells) - 1])
        matrix, (reflected, ends) = signs(walk_of(steps), cells[:, None]), plan[cells].T
        offsets = np.where(reflected, math.pi - ends, ends)
        gates = ry(np.linalg.solve(matrix, offsets))
        gates[0] = gates[0] @ from_entries(1, 0, 0, np.exp(1j * plan[4, 0]))
        gates[-1] = (X if (matrix[0, -1] < 0) != reflected[0] else IDENTITY) @ gates[-1]
        trail.gates.append(Multiplexor(controls[steps], gates, target))
    else:
        trail.gates.cx(controls[0], target)
    trail.arrive(Node(columns, alive, amplitudes))


def lowest(scores: Floats, count: int) -> Ints:
    """The places of so many of the lowest scores, in no order."""
    return np.argpartition(scores, min(count, len(scores)) - 1)[:count]


def path_to(history: dict[int, tuple[Ints, Ints]], spent: int, node: int) -> Path:
    """For each level, `history` has the level of each node's parent, and the move from there."""
    path = []
    while spent:
        sources, moves = history[spent]
        path.append(moves[node])
        spent, node = int(sources[node]), int(moves[node, kernel.PARENT])
    return Path(node, path[::-1])


def _offers(state: State, coupling: Coupling, width: int, entropies: Floats) -> Offers:
    prices, room = kernel.MAX_PRICE + 1, ROOM * width + 4096
    bins = int(entropies[: state.num_terms + 1].max() * state.num_qubits * BINS_PER_BIT) + 4
    # Salts tell the qubits apart in a node's hash. With every pair allowed, their order is free.
    salts = np.random.default_rng(0).integers(1 << 62, size=state.num_qubits)
    return Offers(
        moves=np.empty((prices, room, kernel.MOVE_SIZE), np.int64),
        scores=np.empty((prices, room)),
        counts=np.zeros(prices, np.int64),
        histogram=np.zeros((prices, bins), np.int64),
        cutoffs=np.zeros(prices, np.int64),
        wanted=width,
        seen=np.zeros(1 << min(22, (256 * width).bit_length()), np.int64),
        entropies=entropies,
        neighbours=to_indices(coupling.linked.astype(np.uint8)),
        salts=np.zeros_like(salts) if coupling.is_complete else salts,
    )


def _list_moves(
    level: kernel.Level,
    spent: int,
    offers: Offers,
    space: tuple[Ints, Ints],
    waiting: dict[int, list[_Batch]],
) -> None:
    offers.counts[:], offers.histogram[:], offers.cutoffs[:] = 0, 0, offers.histogram.shape[1] - 1
    list_moves(level, spent, offers, *space)
    for price in np.flatnonzero(offers.counts).tolist():
        scores = offers.scores[price, : offers.counts[price]]
        kept = lowest(scores, offers.wanted)
        batch = _Batch(spent, offers.moves[price, kept], scores[kept])
        waiting.setdefault(spent + price, []).append(batch)


def _best_of(batches: list[_Batch], width: int) -> tuple[Ints, Ints, float]:
    scores = np.concatenate([batch.scores for batch in batches])
    sources = np.concatenate([np.full(len(batch.scores), batch.source) for batch in batches])
    order = np.argsort(scores, kind="stable")[:width]
    moves = np.concatenate([batch.moves for batch in batches])
    return sources[order], moves[order], float(scores[order[0]])


def _children(
    levels: dict[int, kernel.Level], sources: Ints, moves: Ints, space: tuple[Ints, Ints]
) -> kernel.Level:
    model = levels[int(sources[0])]
    level = kernel.Level._make(
        np.empty((len(moves), *part.shape[1:]), part.dtype) for part in model
    )
    for source in np.unique(sources).tolist():
        chosen = sources == source
        for part, parents in zip(level, levels[source], strict=True):
            part[chosen] = parents[moves[chosen, kernel.PARENT]]
    kernel.carry_out_all(level, moves, *space)
    return level
