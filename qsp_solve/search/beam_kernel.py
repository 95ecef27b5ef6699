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
from qsp_solve.search.bitsets import (
    entropy,
    find_pairs,
    has_one_ratio,
    live_qubits,
    mix,
    reset_separable,
)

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
    neighbours: Ints  # for each qubit, a bit set of those that it is coupled to
    salts: Ints  # all zero, unless the coupling makes the order of the qubits matter


@kernel
def list_moves(level: Level, spent: int, offers: Offers, paired: Ints, partners: Ints) -> None:
    table, neighbours, salts, cutoffs = (
        offers.entropies,
        offers.neighbours,
        offers.salts,
        offers.cutoffs,
    )
    move, space = np.zeros(MOVE_SIZE, np.int64), np.empty(len(neighbours) + 4, np.int64)
    for node in range(len(level.alive)):
        columns, alive, amplitudes = level.columns[node], level.alive[node], level.amplitudes[node]
        terms, key, score = (
            popcount(alive),
            _key(columns, alive, salts),
            entropy(columns, alive, table),
        )
        live = live_qubits(columns, alive)
        find_pairs(columns, alive, paired, partners)
        move[PARENT] = node
        for target in range(len(columns)):
            column, controls = (
                columns[target],
                live & neighbours[target] if live >> target & 1 else 0,
            )
            move[TARGET] = target
            if paired[target]:
                _list_merges(
                    columns,
                    alive,
                    amplitudes,
                    paired[target],
                    partners[target],
                    controls,
                    spent,
                    offers,
                    move,
                    space,
                )
            while controls:
                control = lowest_bit(controls)
                controls &= controls - 1
                new = column ^ columns[control]
                value = score - table[terms, popcount(column)] + table[terms, popcount(new)]
                if value * BINS_PER_BIT >= cutoffs[1] or _cuts_off(
                    new, alive, live, target, neighbours
                ):
                    continue
                move[FIRST], move[SECOND], move[MERGED], move[SIDES] = control, control, 0, 0
                change = _column_key(new, alive, salts[target]) - _column_key(
                    column, alive, salts[target]
                )
                if _is_new(offers.seen, key + change, spent + 1):
                    _offer(offers, 1, move, value, key + change)


@inner_kernel
def _list_merges(
    columns: Ints,
    alive: int,
    amplitudes: Complexes,
    paired: int,
    partners: Ints,
    controls: int,
    spent: int,
    offers: Offers,
    move: Ints,
    space: Ints,
) -> None:
    target, table, salts = move[TARGET], offers.entropies, offers.salts
    column, cells, trial = columns[target], space[:4], space[4:]
    for both in range(len(columns) ** 2):
        first, second = both // len(columns), both % len(columns)
        if first > second or not controls >> first & controls >> second & 1:
            continue
        _cut(columns, alive, first, second, cells)
        merged, filled, left = 0, 0, alive
        for cell in range(4):
            filled |= (cells[cell] != 0) << cell
            merged |= (cells[cell] != 0 and not cells[cell] & ~paired) << cell
        price = popcount(filled) - 1
        if not merged or (price == 1 and first != second):
            continue
        merged = _mergeable(cells, merged, column, partners, amplitudes)
        for cell in range(4):
            left ^= cells[cell] & column if merged >> cell & 1 else 0
        for qubit in range(len(columns)):
            trial[qubit] = 0 if qubit == target else columns[qubit] & left
        score, live = entropy(trial, left, table), live_qubits(trial, left)
        key = _key(trial, left, salts) - _column_key(trial[target], left, salts[target])
        move[FIRST], move[SECOND], move[MERGED] = first, second, merged
        for sides in range(16 if merged else 0):
            if sides & ~(filled & (filled - 1)):  # flipping every cell is a free X
                continue
            new, move[SIDES] = column & left, sides
            for cell in range(4):
                new ^= cells[cell] & left if sides >> cell & 1 else 0
            value = score + table[popcount(left), popcount(new)]
            if value * BINS_PER_BIT >= offers.cutoffs[price] or _cuts_off(
                new, left, live, target, offers.neighbours
            ):
                continue
            new_key = key + _column_key(new, left, salts[target])
            if _is_new(offers.seen, new_key, spent + price):
                _offer(offers, price, move, value, new_key)


@inner_kernel
def _cuts_off(column: int, alive: int, live: int, target: int, neighbours: Ints) -> bool:
    """Whether the target is finished while other qubits can reach each other only through it."""
    if column != 0 and column != alive:
        return False
    unreached = live & ~(1 << target)
    frontier = unreached & -unreached
    while frontier:
        unreached &= ~frontier
        frontier = frontier & (frontier - 1) | neighbours[lowest_bit(frontier)] & unreached
    return unreached != 0


@inner_kernel
def _offer(offers: Offers, price: int, move: Ints, score: float, key: int) -> None:
    """Add a move, and lower the cutoff while enough better ones are known."""
    place, histogram, cutoffs = offers.counts[price], offers.histogram, offers.cutoffs
    if place == offers.scores.shape[1]:
        return
    for field in range(MOVE_SIZE):
        offers.moves[price, place, field] = move[field]
    offers.scores[price, place] = score + (key & 0xFFFF) * 1e-8  # ties fall at random
    offers.counts[price] += 1
    histogram[price, int(score * BINS_PER_BIT)] += 1
    histogram[price, -1] += 1  # the number of moves below the cutoff
    while histogram[price, -1] - histogram[price, cutoffs[price] - 1] >= offers.wanted:
        cutoffs[price] -= 1
        histogram[price, -1] -= histogram[price, cutoffs[price]]


@inner_kernel
def _is_new(seen: Ints, key: int, cnots: int) -> bool:
    place = key >> 20 & (len(seen) - 1)
    if seen[place] >> 12 == key >> 12 and seen[place] & 0xFFF <= cnots:
        return False
    seen[place] = key >> 12 << 12 | cnots & 0xFFF
    return True


@inner_kernel
def _column_key(column: int, alive: int, salt: int) -> int:
    """The same for a column and its complement."""
    return mix(salt + (column ^ alive if column & alive & -alive else column))


@inner_kernel
def _key(columns: Ints, alive: int, salts: Ints) -> int:
    key = mix(~alive)
    for qubit in range(len(columns)):
        key += _column_key(columns[qubit], alive, salts[qubit])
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
