"""Searches for a short circuit for a whole unitary."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.budget import Budget
from qsp_solve.core.coupling import Coupling
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import EFFORTS, Effort, efforts_up_to
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.fitting import Goal
from qsp_solve.numeric.shannon import Plan
from qsp_solve.numeric.synthesis import first_fit, random_search, shorten
from qsp_solve.numeric.trials import Trials
from qsp_solve.reduction.routing import route_operator

WORK = {"fast": 2e8, "normal": 4e9, "high": 6e10}
LEAF_WORK = {"fast": 2e10, "normal": 1e11, "high": 8e11}
MAX_SEARCHED_QUBITS = 5


@dataclass(frozen=True)
class UnitarySearch:
    entangler: str
    method: str
    effort: Effort
    seed: int
    budget: Budget
    executor: Executor | None = None
    progress: Callable[[int, str], None] | None = None

    def best(self, unitary: Complexes, coupling: Coupling, floor: int) -> tuple[GateList, str]:
        """Effort after effort, so that more of it never gives more gates."""
        best, name = self._first(unitary, coupling)
        for effort in efforts_up_to(self.effort):
            for gates, source in self.improvements(unitary, best, coupling, floor, effort):
                if gates.cnots < best.cnots:
                    best, name = gates, source
                    if self.progress:
                        self.progress(best.cnots, name)
        return best, name

    def _first(self, unitary: Complexes, coupling: Coupling) -> tuple[GateList, str]:
        """A circuit that no time limit can withhold."""
        if self.entangler == "cx" or len(unitary) == 2:
            circuits = Plan.of([unitary], 1).carry_out([coupling], self.seed, Budget())
            assert circuits
            return route_operator(circuits[0], coupling)[0], "shannon"
        rng = np.random.default_rng(self.seed)
        fitted = first_fit(
            Trials(Goal.of_isometry(unitary), coupling.edges, Budget(), rng, self.entangler)
        )
        assert fitted is not None
        return fitted.to_gates(), "numeric"

    def improvements(
        self, unitary: Complexes, best: GateList, coupling: Coupling, floor: int, effort: Effort
    ) -> Iterator[tuple[GateList, str]]:
        if best.cnots <= floor or self.budget.expired():
            return
        if best.num_qubits > MAX_SEARCHED_QUBITS:
            plan = Plan.within([unitary], LEAF_WORK[effort], unitary.size)
            if plan and plan.least_cnots < 0.97 * best.cnots:
                for circuit in (
                    plan.carry_out([coupling], self.seed, self.budget, self.executor) or []
                ):
                    yield route_operator(circuit, coupling)[0], "shannon+numeric"
            return
        rng = np.random.default_rng([self.seed, EFFORTS.index(effort)])
        trials = Trials(Goal.of_isometry(unitary), coupling.edges, self.budget, rng, self.entangler)
        if self.method == "random":
            found = random_search(trials, best.cnots, floor, WORK[effort])
        else:
            is_short = self.entangler == "cx" and best.cnots < 1.2 * trials.goal.generic_size() + 1
            found = shorten(
                trials,
                Ansatz.from_gates(best) if is_short else None,
                best.cnots,
                floor,
                WORK[effort],
            )
        yield from ((ansatz.to_gates(), self.method.replace("auto", "numeric")) for ansatz in found)


def tensor_factors(
    unitary: Complexes, qubits: Ints, may_split: Callable[[Ints], bool]
) -> list[tuple[Ints, Complexes]]:
    """The unitary as a product of unitaries on disjoint sets of its qubits."""
    width = len(qubits)
    for size in range(1, width // 2 + 1):
        for side in map(list, combinations(range(width), size)):
            if not may_split(qubits[side]):
                continue
            rest = [place for place in range(width) if place not in side]
            axes = [
                s + width - 1 - p for part in (side, rest) for s in (0, width) for p in part[::-1]
            ]
            matrix = unitary.reshape((2,) * 2 * width).transpose(axes).reshape(4**size, -1)
            left = matrix[:, np.argmax(np.abs(matrix).sum(axis=0))]
            left = left * math.sqrt(1 << size) / np.linalg.norm(left)
            right = left.conj() @ matrix / (1 << size)
            if np.linalg.norm(matrix - np.outer(left, right)) < 1e-11:
                others = tensor_factors(
                    right.reshape(1 << width - size, -1), qubits[rest], may_split
                )
                return [(qubits[side], left.reshape(1 << size, -1)), *others]
    return [(qubits, unitary)]
