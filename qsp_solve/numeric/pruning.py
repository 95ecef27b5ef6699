"""Prune and rewire: delete or move a two-qubit gate, and refit from the old angles."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from qsp_solve.core.matrices import IDENTITY, Z, rz
from qsp_solve.numeric.ansatz import Ansatz, random_gates
from qsp_solve.numeric.descent import Patience
from qsp_solve.numeric.fitting import Fit, fit_work
from qsp_solve.numeric.trials import Trials
from qsp_solve.runtime.work import Work

PATIENCE = Patience(window=4, ratio=0.8, iterations=120)
SHAKE = 0.05
REPAIRS = 12  # rewirings in a row that may fail to lower a broken circuit's error
HEAT = 0.1  # by about this share, a rewiring may raise the error and still be kept
MOVE_AWAY = 0.6  # the chance that a rewired gate also changes its place in time
ROUND_FITS = 60  # for each stream, before they are compared
HOPE = 2.5  # times the idle work, after a gain
STAND_INS = np.array([[IDENTITY, IDENTITY], [Z, IDENTITY], [IDENTITY, Z], [rz(np.pi / 2)] * 2])


def prune_and_rewire(
    trials: Trials, start: Ansatz, work: Work, floor: int, idle_work: Work = math.inf
) -> Iterator[Ansatz]:
    """Yield each shorter circuit, from which all streams then go on.

    It gives up after `idle_work` with no gain. Once it has gained, it waits longer for the next.
    """
    current, end, until = [start], trials.spent + work, trials.spent + min(work, idle_work)
    while trials.may_go_on(until) and len(start) > floor:
        each = ROUND_FITS * fit_work(trials.goal, len(start), start.is_real)
        each = min(each, until - trials.spent)
        current = trials.in_streams(partial(improve, work=each, floor=floor), current, each)
        if len(best := min(current, key=len)) < len(start):
            start, current, until = best, [best], min(end, trials.spent + HOPE * idle_work)
            yield best
        else:
            current = trials.doubled(current, each, until)


def improve(trials: Trials, circuit: Ansatz, work: Work, floor: int) -> Ansatz:
    """A circuit that meets the goal and is no longer. If as long, it may be wired otherwise."""
    until, rng, stride = trials.spent + work, trials.rng, 1
    is_real = circuit.is_real and trials.goal.real_phase is not None
    while len(circuit) > floor and trials.may_go_on(until):
        shorter = circuit
        for _ in range(min(stride, len(circuit) - floor)):
            shorter = _without_any(shorter, is_real, rng)
        found = trials.fit(shorter.shaken(SHAKE, is_real, rng), PATIENCE)
        if not found.is_met and stride == 1:
            found = repair(trials, found, is_real, until)
        if not found.is_met and stride == 1 and len(found.ansatz):
            found = trials.fit(_with_any(trials, found.ansatz, is_real, None), PATIENCE)
        stride = (
            stride + 1 if found.is_met and len(found.ansatz) < len(circuit) else max(stride // 2, 1)
        )
        circuit = found.ansatz if found.is_met else circuit
    return circuit


def repair(trials: Trials, broken: Fit, is_real: bool, until: Work) -> Fit:
    """Rewire one gate at a time, keeping what lowers the error, or raises it only a little."""
    rng, failures = trials.rng, 0
    while (
        failures < REPAIRS and len(broken.ansatz) and not broken.is_met and trials.may_go_on(until)
    ):
        index = int(rng.integers(len(broken.ansatz)))
        rest = broken.ansatz.without(index, STAND_INS[rng.integers(3 if is_real else 4)])
        found = trials.fit(_with_any(trials, rest, is_real, index), PATIENCE)
        failures = 0 if found.error < 0.9 * broken.error else failures + 1
        if found.error < broken.error * (1 + HEAT * rng.exponential()):
            broken = found
    return broken


def _without_any(circuit: Ansatz, is_real: bool, rng: np.random.Generator) -> Ansatz:
    return circuit.without(
        int(rng.integers(len(circuit))), STAND_INS[rng.integers(3 if is_real else 4)]
    )


def _with_any(trials: Trials, circuit: Ansatz, is_real: bool, near: int | None) -> Ansatz:
    rng = trials.rng
    index = (
        int(rng.integers(len(circuit) + 1)) if near is None or rng.random() < MOVE_AWAY else near
    )
    pair = trials.edges[rng.integers(len(trials.edges))]
    return circuit.with_pair(index, pair, random_gates(2, is_real, rng)).shaken(SHAKE, is_real, rng)
