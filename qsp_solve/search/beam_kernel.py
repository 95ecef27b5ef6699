"""The compiled steps of the beam search: list a level's moves, and carry out the chosen ones.

A move is a CNOT, or a segment on one or two controls. The controls cut the terms into cells. A
segment merges every cell that consists of pairs with one ratio, and may flip the target on any
cell. With one free angle for each cell, it costs one CNOT fewer than it has cells.
"""

import math
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.core.kernels import inner_kernel, kernel, lowest_bit, popcount
from qsp_solve.search.bitsets import entropy, find_pairs, has_one_ratio, mix, reset_separable

# A move is a row of integers. `merged` and `sides` have one bit for each cell: whether it is
# merged, and where its pairs end up or whether its target is flipped. A CNOT merges nothing.
PARENT, TARGET, FIRST, SECOND, MERGED, SIDES, MOVE_SIZE = range(7)
MAX_PRICE = 3
BINS_PER_BIT = 16


class Level(NamedTuple):
    """The nodes that the same number of CNOTs reaches."""

    columns: Ints
    alive: Ints
    amplitudes: Complexes


class Offers(NamedTuple):
    """The moves on offer for each price, kept only while they are among the best."""

    moves: Ints
    scores: Floats
    counts: Ints
    histogram: Ints
    cutoffs: Ints
    wanted: int
    seen: Ints  # hashes of the nodes offered so far, with the CNOTs that reach them
    entropies: Floats


@kernel
def list_moves(level: Level, spent: int, offers: Offers, paired: Ints, partners: Ints) -> None:
    table, width = offers.entropies, level.columns.shape[1]
    live, trial, cells = np.empty(width, np.int64), np.empty(width, np.int64), np.empty(4, np.int64)
    move = np.zeros(MOVE_SIZE, np.int64)
    moves, scores, counts, histogram = offers.moves, offers.scores, offers.counts, offers.histogram
    cutoffs, wanted, seen = offers.cutoffs, offers.wanted, offers.seen
    for node in range(len(level.alive)):
        columns, alive, amplitudes = level.columns[node], level.alive[node], level.amplitudes[node]
        terms, count, key = popcount(alive), 0, _key(columns, alive)
        score = entropy(columns, alive, table)
        for qubit in range(width):
            if columns[qubit] != 0 and columns[qubit] != alive:
                live[count] = qubit
                count += 1
        find_pairs(columns, alive, paired, partners)
        move[PARENT] = node
        for t in range(count):
            target = move[TARGET] = live[t]
            column = columns[target]
            others = score - table[terms, popcount(column)]
            for c in range(count):
                new = column ^ columns[live[c]]
                value = others + table[terms, popcount(new)]
                if c != t and value * BINS_PER_BIT < cutoffs[1]:
                    move[FIRST], move[SECOND], move[MERGED], move[SIDES] = live[c], live[c], 0, 0
                    new_key = key - _column_key(column, alive) + _column_key(new, alive)
                    if _is_new(seen, new_key, spent + 1):
                        _offer(
                            moves[1],
                            scores[1],
                            counts,
                            histogram[1],
                            cutoffs,
                            wanted,
                            1,
                            move,
                            value,
                            new_key,
                        )
            if not paired[target]:
                continue
            for c in range(count * count):
                first, second = live[c // count], live[c % count]
                if first > second or first == target or second == target:
                    continue
                _cut(columns, alive, first, second, cells)
                merged, filled, gone = 0, 0, 0
                for cell in range(4):
                    filled |= (cells[cell] != 0) << cell
                    if cells[cell] and not cells[cell] & ~paired[target]:
                        merged |= 1 << cell
                if merged:
                    merged = _mergeable(cells, merged, column, partners[target], amplitudes)
                price = popcount(filled) - 1
                if not merged or (price == 1 and first != second):
                    continue
                for cell in range(4):
                    gone |= cells[cell] & column if merged >> cell & 1 else 0
                left = alive ^ gone
                for qubit in range(width):
                    trial[qubit] = columns[qubit] & left
                trial[target] = 0
                base, base_key = entropy(trial, left, table), _key(trial, left)
                for sides in range(16):
                    if sides & ~(filled & (filled - 1)):  # flipping every cell is a free X
                        continue
                    new = column & left
                    for cell in range(4):
                        new ^= cells[cell] & left if sides >> cell & 1 else 0
                    value = base + table[popcount(left), popcount(new)]
                    new_key = base_key - _column_key(0, left) + _column_key(new, left)
                    if value * BINS_PER_BIT < cutoffs[price] and _is_new(
                        seen, new_key, spent + price
                    ):
                        move[FIRST], move[SECOND], move[MERGED], move[SIDES] = (
                            first,
                            second,
                            merged,
                            sides,
                        )
                        _offer(
                            moves[price],
                            scores[price],
                            counts,
                            histogram[price],
                            cutoffs,
                            wanted,
                            price,
                            move,
                            value,
                            new_key,
                        )


@inner_kernel
def _offer(
    moves: Ints,
    scores: Floats,
    counts: Ints,
    histogram: Ints,
    cutoffs: Ints,
    wanted: int,
    price: int,
    move: Ints,
    score: float,
    key: int,
) -> None:
    """Add a move, and lower the cutoff while enough better ones are known."""
    if counts[price] == len(scores):
        return
    for field in range(MOVE_SIZE):
        moves[counts[price], field] = move[field]
    scores[counts[price]] = score + (key & 0xFFFF) * 1e-8  # ties fall at random
    counts[price] += 1
    histogram[max(int(score * BINS_PER_BIT), 0)] += 1
    histogram[-1] += 1  # the number of moves below the cutoff
    while histogram[-1] - histogram[cutoffs[price] - 1] >= wanted:
        cutoffs[price] -= 1
        histogram[-1] -= histogram[cutoffs[price]]


@inner_kernel
def _is_new(seen: Ints, key: int, cnots: int) -> bool:
    place = key >> 20 & (len(seen) - 1)
    if seen[place] >> 12 == key >> 12 and seen[place] & 0xFFF <= cnots:
        return False
    seen[place] = key >> 12 << 12 | cnots & 0xFFF
    return True


@inner_kernel
def _column_key(column: int, alive: int) -> int:
    """The same for a column and its complement, and wherever it stands."""
    return mix(column ^ alive if column & alive & -alive else column)


@inner_kernel
def _key(columns: Ints, alive: int) -> int:
    key = mix(~alive)
    for qubit in range(len(columns)):
        key += _column_key(columns[qubit], alive)
    return key


@inner_kernel
def _cut(columns: Ints, alive: int, first: int, second: int, cells: Ints) -> None:
    for cell in range(4):
        cells[cell] = (
            alive & (columns[first] ^ (cell & 1) - 1) & (columns[second] ^ (cell >> 1) - 1)
        )


@inner_kernel
def _mergeable(cells: Ints, paired: int, column: int, partners: Ints, amplitudes: Complexes) -> int:
    """The paired cells that have one ratio each, and whose ratios one Rz makes real."""
    merged, phase = 0, 0j
    for cell in range(4):
        zeros = cells[cell] & ~column
        if paired >> cell & 1 and has_one_ratio(zeros, partners, amplitudes):
            ratio = amplitudes[partners[lowest_bit(zeros)]] / amplitudes[lowest_bit(zeros)]
            phase = phase if merged else np.conj(ratio) / abs(ratio)
            if abs((ratio * phase).imag) <= 1e-12 * abs(ratio):
                merged |= 1 << cell
    return merged


@kernel
def carry_out(
    columns: Ints,
    alive: int,
    amplitudes: Complexes,
    move: Ints,
    paired: Ints,
    partners: Ints,
    plan: Floats,
) -> int:
    """Apply a move in place, and return the slots left.

    For a segment, `plan[cell]` gets whether the cell is reflected and the angle that 0 goes to,
    and `plan[4, 0]` the phase that a first gate gives the target's 1 side.
    """
    target, column = move[TARGET], columns[move[TARGET]]
    if not move[MERGED]:
        columns[target] ^= columns[move[FIRST]]
        return alive
    cells = np.empty(4, np.int64)
    _cut(columns, alive, move[FIRST], move[SECOND], cells)
    find_pairs(columns, alive, paired, partners)
    leader, filled = lowest_bit(move[MERGED]), 0
    slot = lowest_bit(cells[leader] & ~column)
    ratio = amplitudes[partners[target, slot]] / amplitudes[slot]
    phase = (np.conj(ratio) if ratio.real >= 0 else -np.conj(ratio)) / abs(ratio)
    plan[4, 0] = math.atan2(phase.imag, phase.real)
    for slot in range(len(amplitudes)):
        amplitudes[slot] *= phase if column >> slot & 1 else 1
    for cell in range(4):
        filled += cells[cell] != 0
    for cell in range(4):
        # The walks are (first), (first, second) and (first, second, first).
        reflected = (
            1 ^ popcount((cell ^ leader) & (1 if filled == 2 else 3 if filled == 3 else 2)) & 1
        )
        sign, side, is_merged = 1 - 2 * reflected, move[SIDES] >> cell & 1, move[MERGED] >> cell & 1
        angle, slots = math.pi * side, cells[cell] & ~column if is_merged else cells[cell]
        columns[target] ^= slots if side else 0
        while slots:
            slot = lowest_bit(slots)
            slots &= slots - 1
            if is_merged:
                other = partners[target, slot]
                slope = (amplitudes[other] / amplitudes[slot]).real
                angle = math.pi * side - sign * 2 * math.atan(slope)
                amplitudes[slot] *= math.hypot(1, slope)
                alive ^= 1 << other
            elif column >> slot & 1 and reflected != side:
                amplitudes[slot] = -amplitudes[slot]
        plan[cell, 0], plan[cell, 1] = reflected, angle
    for qubit in range(len(columns)):
        columns[qubit] &= alive
    return alive


@kernel
def carry_out_all(level: Level, moves: Ints, paired: Ints, partners: Ints) -> None:
    """Turn copies of the parents into their children."""
    plan = np.empty((5, 2))
    for node in range(len(moves)):
        columns, amplitudes = level.columns[node], level.amplitudes[node]
        alive = carry_out(
            columns, level.alive[node], amplitudes, moves[node], paired, partners, plan
        )
        level.alive[node] = reset_separable(columns, alive, amplitudes, paired, partners)
