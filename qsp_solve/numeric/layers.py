"""Looks for a circuit of repeated layers, such as variational algorithms and Trotter steps make.

People use few such skeletons: ladders either way, brickwork and rings, with one or two CNOTs on a
pair. The mutual information suggests the order of the qubits, and the Schmidt ranks the least
depth. The right skeleton's fits end lower than the others', even in a local minimum, so successive
halving [Jamieson 2016] finds it. A fit leaves a minimum by drawing gates afresh:
a real one anywhere, and a complex one where it misses the reduced states of pairs.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, pairwise, product

import numpy as np
from scipy.linalg import svdvals

from qsp_solve.core.arrays import Complexes, Floats, Ints
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.descent import Patience
from qsp_solve.numeric.fitting import Fit, fit_work, images_of, in_phase
from qsp_solve.numeric.trials import Trials
from qsp_solve.runtime.work import Work
from qsp_solve.states.bipartition import rank_within
from qsp_solve.states.vectors import as_matrix, width_of

PATIENCE = Patience(window=8, ratio=0.9, iterations=200)
NEARLY_MET, LAST_PATIENCE = 0.01, Patience(window=30, ratio=0.9, iterations=400)
FIT_LENGTH = 3  # times a usual fit, since each starts far from its goal
FIRST_FITS = 2  # for each skeleton; every later heat has twice as many, for half the skeletons
FINALISTS, FAR_AHEAD = 3, 0.5  # with this share of the next error, a finalist takes every place
FADED = 1e-8
CLEARLY = 0.9  # of the given order's entropy; swapping two neighbours may gain a little by chance
IDLE_HEATS, GAIN = 4, 0.9  # so many in a row must lower the error by this factor
TOO_FAR = 1.0  # an error; if the first heat ends above it, no layout is near the state
REDRAWN, REDRAWN_NEAR = 0.3, 0.5  # in one hop: of all the gates, or of those near a miss
IDLE_HOPS, HOP_GAIN = 12, 0.97  # after so many that gain less, it starts afresh


def likeliest_order(vector: Complexes, tolerance: float) -> Ints:
    """The ring along which the mutual information is highest, unless the given order is as good."""
    information, given = _mutual_information(vector), np.arange(width_of(vector))
    ring = max((_greedy_ring(information, start) for start in given.tolist()), key=lambda r: r[0])[
        1
    ]
    found = np.roll(ring, -int(information[ring, np.roll(ring, 1)].argmin()))

    def entanglement(order: Ints) -> float:
        return sum(_entropy(vector, np.roll(order, s)[: len(order) // 2].tolist()) for s in given)

    ranks = [sum(d for _, d in demands_along(vector, own, tolerance)) for own in (found, given)]
    is_clearly_lower = entanglement(found) < CLEARLY * entanglement(given)
    return found if ranks[0] < ranks[1] or (ranks[0] == ranks[1] and is_clearly_lower) else given


def layouts(order: Ints, is_closed: bool) -> list[Ints]:
    """One layer of each usual kind along the order."""
    ladder = np.array(list(pairwise(order)))
    bricks = [np.vstack([ladder[first::2], ladder[1 - first :: 2]]) for first in (0, 1)]
    layers = [ladder, ladder[::-1], *bricks]
    if is_closed:
        ring = np.vstack([order[[-1, 0]], ladder])
        layers += [ring, ring[::-1], np.vstack([bricks[0], ring[0]])]
    return layers


def demands_along(vector: Complexes, order: Ints, tolerance: float) -> list[tuple[Ints, int]]:
    """Stretches of the order, each with the CNOTs that its Schmidt rank needs across its border."""
    width, half = len(order), len(order) // 2
    sides = [order[:end] for end in range(1, width)] + [order[s : s + half] for s in range(1, half)]
    values = (svdvals(as_matrix(vector, side.tolist())) for side in sides)
    return [
        (side, (rank_within(own, tolerance) - 1).bit_length())
        for side, own in zip(sides, values, strict=True)
    ]


def fades_out(vector: Complexes, order: Ints, tolerance: float) -> bool:
    """A smooth function's Schmidt values sink to the tolerance. A few layers' end at a cliff."""
    values = svdvals(as_matrix(vector, order[: len(order) // 2].tolist()))
    return bool(values[rank_within(values, tolerance) - 1] < FADED)


def least_depth(layer: Ints, demands: list[tuple[Ints, int]]) -> int:
    crossings = (np.count_nonzero(np.isin(layer, side).sum(axis=1) == 1) for side, _ in demands)
    return max(math.ceil(need / each) for (_, need), each in zip(demands, crossings, strict=True))


def leaders(trials: Trials, skeletons: list[Ints], until: Work) -> Iterator[Fit]:
    """The leader of each heat. Once a skeleton meets the goal, only shorter ones go on."""
    is_real = trials.goal.real_phase is not None

    def price(pairs: Ints) -> Work:
        return FIT_LENGTH * fit_work(trials.goal, len(pairs), is_real)

    skeletons = sorted(skeletons, key=len)
    totals = FIRST_FITS * np.cumsum([price(pairs) for pairs in skeletons])
    affordable = skeletons[: np.searchsorted(totals, (until - trials.spent) / 2)]
    everyone = hoppers = [_Hopper(pairs, is_real) for pairs in affordable]
    count, errors = FIRST_FITS * (1 + is_real), [math.inf] * IDLE_HEATS
    while hoppers and trials.may_go_on(until):
        each = min(count * price(hoppers[0].pairs), (until - trials.spent) / len(hoppers))
        fits = trials.in_streams(partial(_hop, count=count, work=2 * each), hoppers, each)
        if met := [own for own in fits if own.is_met]:
            yield (best := min(met, key=lambda own: len(own.ansatz)))
            everyone = hoppers = [own for own in everyone if len(own.pairs) < len(best.ansatz)]
            count, errors = FIRST_FITS * (1 + is_real), [math.inf] * IDLE_HEATS
            continue
        # A longer skeleton comes closer to any state.
        scores = np.array([len(own.ansatz) ** 2 * own.error for own in fits])
        ranking = np.argsort(scores, kind="stable")
        yield (leader := fits[ranking[0]])
        if len(fits) == FINALISTS and scores[ranking[0]] < FAR_AHEAD * scores[ranking[1]]:
            hoppers = [replace(hoppers[ranking[0]], current=None) for _ in range(FINALISTS)]
            errors, count = [math.inf] * IDLE_HEATS, 2 * count
            continue
        if leader.error > min(TOO_FAR, GAIN * errors[-IDLE_HEATS]):
            return
        errors.append(leader.error)
        count *= 2 if len(hoppers) > FINALISTS else 1
        hoppers = [hoppers[place] for place in ranking[: max((len(fits) + 1) // 2, FINALISTS)]]


@dataclass
class _Hopper:
    """Basin hopping on one skeleton. `current` is the best since it last started afresh."""

    pairs: Ints
    is_real: bool
    best: Fit | None = None
    current: Fit | None = None
    idle: int = 0

    def start(self, trials: Trials) -> Ansatz:
        fresh = trials.fresh(self.pairs, self.is_real)
        if not self.current or self.idle >= IDLE_HOPS:
            self.current, self.idle = None, 0
            return fresh
        if self.is_real:
            is_drawn = trials.rng.random(len(fresh.gates)) < REDRAWN
        else:
            is_near = np.isin(fresh.qubits, _near_a_miss(self.current.ansatz, trials))
            is_drawn = is_near & (trials.rng.random(len(is_near)) < REDRAWN_NEAR)
        gates = np.where(is_drawn[:, None, None], fresh.gates, self.current.ansatz.gates)
        return in_phase(replace(fresh, gates=gates), trials.goal)

    def hop(self, trials: Trials) -> Fit:
        found = trials.fit(self.start(trials), PATIENCE)
        lowest = self.best.error if self.best else math.inf
        if not found.is_met and found.error < min(NEARLY_MET, HOP_GAIN * lowest):
            found = trials.fit(found.ansatz, LAST_PATIENCE)
        has_gained = not self.current or found.error < HOP_GAIN * self.current.error
        self.idle = 0 if has_gained else self.idle + 1
        self.current = min(self.current or found, found, key=lambda own: own.error)
        self.best = min(self.best or found, found, key=lambda own: own.error)
        return self.best


def _near_a_miss(ansatz: Ansatz, trials: Trials) -> Ints:
    """A pair, drawn by how far its reduced state is from the goal's, and the pairs beside it."""
    pairs, goal = np.unique(ansatz.pairs, axis=0), trials.goal
    made, wanted = (
        np.array([_reduced(vector, pair) for pair in pairs.tolist()])
        for vector in (images_of(ansatz, goal.sources)[0], goal.images[0])
    )
    misses = np.linalg.norm(made - wanted, axis=(1, 2)) ** 2 + 1e-300
    drawn = trials.rng.choice(pairs, p=misses / misses.sum())
    return np.asarray(pairs[np.isin(pairs, drawn).any(axis=1)])


def _reduced(vector: Complexes, qubits: list[int]) -> Complexes:
    return (rows := as_matrix(vector, qubits)) @ rows.conj().T


def _hop(trials: Trials, hopper: _Hopper, count: int, work: Work) -> Fit:
    best = hopper.hop(trials)
    for _ in range(count - 1):
        if not best.is_met and trials.may_go_on(work):
            best = hopper.hop(trials)
    return best


def _mutual_information(vector: Complexes) -> Floats:
    width = width_of(vector)
    own, information = [_entropy(vector, [q]) for q in range(width)], np.zeros((width, width))
    for a, b in combinations(range(width), 2):
        information[a, b] = information[b, a] = own[a] + own[b] - _entropy(vector, [a, b])
    return information


def _entropy(vector: Complexes, qubits: list[int]) -> float:
    weights = np.linalg.eigvalsh(_reduced(vector, qubits))
    return float(-(weights * np.log(weights.clip(1e-300))).sum())


def _greedy_ring(weights: Floats, start: int) -> tuple[float, Ints]:
    """Nearest neighbours first, and then stretches are reversed while that gains."""
    ring = [start]
    while left := [qubit for qubit in range(len(weights)) if qubit not in ring]:
        ring.append(max(left, key=weights[ring[-1]].__getitem__))
    for _, (i, j) in product(range(len(ring)), combinations(range(len(ring)), 2)):
        a, b, c, d = ring[i], ring[i + 1], ring[j], ring[(j + 1) % len(ring)]
        if weights[a, c] + weights[b, d] > weights[a, b] + weights[c, d] + 1e-12:
            ring[i + 1 : j + 1] = ring[j:i:-1]
    return float(weights[ring, np.roll(ring, 1)].sum()), np.array(ring)
