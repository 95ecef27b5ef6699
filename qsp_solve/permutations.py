"""The entry point for a permutation of the basis states."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from qsp_solve.bounds.unitary_bound import gate_lower_bound
from qsp_solve.core.arrays import Complexes, Ints, to_bits, to_indices
from qsp_solve.core.budget import Budget
from qsp_solve.core.coupling import Coupling
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import EFFORTS, Effort, require_effort, require_seed
from qsp_solve.core.result import Result, scope_of
from qsp_solve.core.threads import one_blas_thread
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.formats.permutations import as_permutation
from qsp_solve.logic.orders import Order, better_orders
from qsp_solve.reduction.routing import oriented, route_operator
from qsp_solve.reduction.steering import Steering
from qsp_solve.simulator.check import require_small, unitary_of
from qsp_solve.structured.permutations import permutation_circuits
from qsp_solve.structured.young import single_target_gates

ORDER_WORK = {"fast": 100, "normal": 3000, "high": 60_000}  # orders tried, times the length
SEGMENT_WORK = 3e5
MAX_FITTED_QUBITS = 4


def synthesize_permutation(
    permutation: Sequence[int] | str | os.PathLike[str],
    *,
    rewire: bool = False,
    coupling: Any = None,
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    bit_order: str = "little",
    progress: Callable[[int, str], None] | None = None,
) -> Result:
    """Find a circuit that sends |x> to |permutation[x]>, with no phases.

    Args:
        permutation: Each of 0 to 2^n - 1 once, or a file that lists them.
        rewire: Let the qubits end on other wires if that saves CNOTs. Qubit i of the output is
            then on wire `result.layout[i]`, and the bound holds for that layout.

    The other options are those of `prepare`. The result's `error` is in the spectral norm.

    >>> synthesize_permutation([0, 3, 2, 1], effort="fast").cnots
    1
    """
    budget, last_effort, seed = Budget(time_limit), require_effort(effort), require_seed(seed)
    images = as_permutation(permutation, bit_order)
    width = len(images).bit_length() - 1
    with budget.catching_interrupt(), one_blas_thread():
        graph = as_coupling(coupling, width)
        # The plain search runs in any case, so that rewiring never costs more.
        searches = [
            _Search(images, graph, moves, seed, budget, progress)
            for moves in sorted({False, rewire})
        ]
        for level, search in product(EFFORTS[: EFFORTS.index(last_effort) + 1], searches):
            search.run(level)
        search = min(searches, key=lambda found: found.best.cnots if found.best else math.inf)
        assert search.best
        unitary = search.unitary()
        circuit = oriented(search.best, search.coupling).to_circuit()
        error = require_small(
            float(np.linalg.norm(unitary_of(circuit) - unitary, 2)), search.method
        )
        bound = gate_lower_bound(unitary, "cx", search.coupling, budget.expired)
    return Result(
        circuit=circuit,
        lower_bound=bound,
        scope=scope_of(search.coupling) + (", for this layout" if rewire else ""),
        method=search.method,
        error=error,
        seconds=budget.elapsed(),
        layout=search.layout if rewire else None,
        interrupted=budget.interrupted,
    )


@dataclass
class _Search:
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
        tries = ORDER_WORK[effort] // len(self.images)
        kind = "exhaustive" if width <= 4 and effort != "fast" else "greedy"
        if self.rewire:
            *_, layout = better_orders(
                kind,
                width,
                lambda new: self._try(order, new),
                max(tries, width),
                self.seed,
                self.budget.expired,
            )
        list(
            better_orders(
                kind,
                width,
                lambda new: self._try(new, layout),
                tries,
                self.seed,
                self.budget.expired,
            )
        )
        if (
            effort != "fast"
            and 1 < width <= MAX_FITTED_QUBITS
            and self.best
            and self.coupling.is_connected
        ):
            from qsp_solve.numeric.operators import UnitarySearch

            unitary, fits = (
                self.unitary(),
                UnitarySearch("cx", "auto", effort, self.seed, self.budget),
            )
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
