"""Runs beams under several rules against each other, and widens those that do best."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.cost import Objective
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.work import Account, Work
from qsp_solve.stabilizer.beam import descend
from qsp_solve.stabilizer.elimination import eliminated
from qsp_solve.stabilizer.layers import descend_by_layers
from qsp_solve.stabilizer.position import OPERATION, Position, Rules, letter_counts
from qsp_solve.stabilizer.rows import NO_FARES
from qsp_solve.stabilizer.starts import Start

# Pairs of a power and a hole's fare, with those that most often win first.
ALL_TO_ALL: dict[Objective, list[tuple[float, int]]] = {
    "cnots": [(power, 0) for power in (-1.0, 0.0, 0.5, -2.0, -0.5, 1.0)],
    "depth": [(power, 0) for power in (0.5, 1.0, 0.0, 1.5, 2.0)],
}
COUPLED: dict[Objective, list[tuple[float, int]]] = {
    "cnots": [(1.0, 1), (1.5, 0), (0.0, 0), (1.5, 1), (0.5, 0), (1.0, 0), (1.0, 2), (0.0, 1)],
    "depth": [(1.0, 1), (1.5, 1), (2.0, 1), (1.5, 2), (1.5, 0), (0.5, 1)],
}
WIDENING = 3
SURVIVING, FEWEST_RUNNERS = 0.6, 3  # from one width to the next
BEAM_BYTES = 12 << 20  # of the rows in one beam; its children take up to eight times as much
STALLS_PER_DOUBLING = 4  # of the qubits that elimination frees, so that a hopeless run ends soon


@dataclass
class Runner:
    """One start under one set of rules, and how it has done."""

    start: Start
    rules: Rules
    objective: Objective
    form: float = math.inf  # a running mean of its results, in which the latest counts most
    work_per_width: Work = 0.0

    def run(self, width: int, account: Account) -> Position:
        """Where the beam stalls or costs too much, elimination frees some qubits."""
        rules, spent = self.rules, account.spent
        position = self._opening(width, account)
        if not account.pays(0):
            return position
        search = descend if self.objective == "cnots" else descend_by_layers
        stalls = 0
        while not position.is_done and not account.budget.expired():
            if account.pays(0):
                position = search(position, rules, width, account)
            if not position.is_done and not account.budget.expired():
                freed = 1 << stalls // STALLS_PER_DOUBLING if account.pays(0) else rules.width
                position, stalls = eliminated(position, rules, freed, account), stalls + 1
        self.work_per_width = (account.spent - spent) / width
        first, second = position.cost(rules.width).rank(self.objective)
        result = first + second / (rules.width * max(first, 1))  # the second only breaks ties
        self.form = result if math.isinf(self.form) else (self.form + 2 * result) / 3
        return position

    def _opening(self, width: int, account: Account) -> Position:
        rules, rows = self.rules, self.start.rows
        position = Position(rows, letter_counts(rows))
        while self._expected_work(position) * width > account.left:
            if not account.pays(0):
                return position
            if not position.moves:
                position = Position.lightened(rows, rules.allowed, NO_FARES, rules.seed)
            position = eliminated(position, rules, 1 + rules.width // 32, account)
        light = Position.lightened(position.rows, rules.allowed, rules.fares, rules.seed)
        return Position(light.rows, light.weights, position.moves)

    def _expected_work(self, position: Position) -> Work:
        """A step weighs each pair of letters in a row, or on a coupling a tree for each letter."""
        extra = letter_counts(position.rows) - 1.0
        step = (extra ** (3 if len(self.rules.fares) else 2)).sum()
        steps = extra.sum() / 4 if self.objective == "cnots" else 4 * extra.sum() / self.rules.width
        return float(step * steps) * OPERATION


def runners_for(
    starts: list[Start], coupling: Coupling, objective: Objective, rng: np.random.Generator
) -> list[Runner]:
    runners = []
    for power, hole_fare in (ALL_TO_ALL if coupling.is_complete else COUPLED)[objective]:
        for start in starts:
            rules = Rules(coupling, start.allowed, power, hole_fare, rng.integers(1 << 62, size=1))
            runners.append(Runner(start, rules, objective))
    return runners


def race(
    runners: list[Runner], widest: int, patience: float, account: Account
) -> Iterator[Position]:
    """Each run that finished, until the widest has run or the work has ended.

    It also ends once `patience` widths in a row have given the same count of CNOTs, if that is its
    objective. The list is left with the runners of the last width.
    """
    width, latest, repeats = 1, math.inf, 0
    widest = min(widest, max(1, BEAM_BYTES // max(r.start.rows.nbytes for r in runners)))
    while True:
        fewest = math.inf
        for runner in runners:
            if (position := runner.run(width, account)).is_done:
                fewest = min(fewest, len(position.moves))
                yield position
            if not account.pays(0):
                return
        runners.sort(key=lambda runner: runner.form)
        del runners[max(FEWEST_RUNNERS, round(SURVIVING * len(runners))) :]
        latest, repeats = fewest, repeats + 1 if fewest == latest else 1
        if repeats >= patience and runners[0].objective == "cnots":
            return
        price = sum(runner.work_per_width for runner in runners)
        if width >= widest or price * width > account.left or not price:
            return
        width = min(WIDENING * width, widest, max(width, int(account.left / price)))
