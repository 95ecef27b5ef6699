"""Searches for a short circuit for a permutation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from qsp_solve.bounds.unitary_bound import gate_lower_bound
from qsp_solve.core.arrays import Complexes, Ints, to_bits, to_indices
from qsp_solve.core.budget import Budget
from qsp_solve.core.coupling import Coupling
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import Effort
from qsp_solve.logic.orders import Order, better_orders
from qsp_solve.reduction.routing import route_operator
from qsp_solve.reduction.steering import Steering
from qsp_solve.structured.permutations import permutation_circuits
from qsp_solve.structured.young import single_target_gates

ORDER_WORK = {"fast": 100, "normal": 3000, "high": 60_000}  # orders tried, times the length
SEGMENT_WORK = 3e5
MAX_FITTED_QUBITS = 4


@dataclass
class PermutationSearch:
    """Tries orders of the targets and, with `rewire`, of the outputs. Keeps the best it meets."""

    images: Ints
    coupling: Coupling
    rewire: bool
    seed: int
    budget: Budget
    progress: Callable[[int, str], None] | None
    best: GateList | None = None
    method: str = ""
    layout: Order = ()
    _choice: tuple[Order, Order] | None = None

    def run(self, effort: Effort) -> None:
        width = len(self.coupling.linked)
        order, layout = self._choice or (tuple(range(width)),) * 2
        kind = "exhaustive" if width <= 4 and effort != "fast" else "greedy"
        tries = ORDER_WORK[effort] // len(self.images)

        def cheapest(cost: Callable[[Order], int], tries: int) -> Order:
            return list(better_orders(kind, width, cost, tries, self.seed, self.budget.expired))[-1]

        if self.rewire:
            layout = cheapest(partial(self._try, order), max(tries, width))
        cheapest(partial(self._try, layout=layout), tries)
        if effort != "fast" and 1 < width <= MAX_FITTED_QUBITS and self.coupling.is_connected:
            self._refit(effort)

    def _refit(self, effort: Effort) -> None:
        from qsp_solve.numeric.operators import UnitarySearch

        assert self.best
        unitary, fits = self.unitary(), UnitarySearch("cx", "auto", effort, self.seed, self.budget)
        floor = gate_lower_bound(unitary, "cx", self.coupling, self.budget.expired)
        for gates, _ in fits.improvements(unitary, self.best, self.coupling, floor, effort):
            self._keep(gates, "young+numeric")

    def unitary(self) -> Complexes:
        return np.eye(len(self.images)).astype(complex)[:, _on_wires(self.images, self.layout)]

    def _try(self, order: Order, layout: Order) -> int:
        steps = single_target_gates(_on_wires(self.images, layout), order)
        circuits = permutation_circuits(len(order), steps, Steering(SEGMENT_WORK, self.budget))
        routed = (
            route_operator(gates, self.coupling, restore=not self.rewire) for gates in circuits
        )
        gates, wires = min(routed, key=lambda option: option[0].cnots)
        if self._keep(gates, "young"):
            self._choice, self.layout = (order, layout), tuple(wires[list(layout)].tolist())
        return gates.cnots

    def _keep(self, gates: GateList, method: str) -> bool:
        if self.best and self.best.cnots <= gates.cnots:
            return False
        self.best, self.method = gates, method
        if self.progress:
            self.progress(gates.cnots, method)
        return True


def _on_wires(images: Ints, layout: Order) -> Ints:
    return to_indices(to_bits(images, len(layout))[np.argsort(layout)])
