"""Prepares a state that is held as a decision diagram, without ever listing its terms."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.budget import Budget
from qsp_solve.core.coupling import Coupling
from qsp_solve.core.diagram import Diagram
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import Effort, efforts_up_to
from qsp_solve.methods.job import SEGMENT_WORK, Candidate
from qsp_solve.reduction.routing import route_operator, route_preparation
from qsp_solve.reduction.steering import Steering
from qsp_solve.structured.by_levels import by_levels
from qsp_solve.structured.by_paths import by_paths
from qsp_solve.structured.dicke import Shift, dicke_circuit
from qsp_solve.structured.families import family_circuit

COMPACT_METHODS = ("auto", "family", "bdd", "paths", "staircase")
SHIFT_WORK = 2e8


@dataclass
class CompactJob:
    diagram: Diagram
    coupling: Coupling
    effort: Effort
    seed: int
    budget: Budget
    best: Candidate | None = None

    def run(self, method: str) -> Iterator[Candidate]:
        """Yield each better circuit."""
        for gates, name in self._circuits(method):
            if gates and gates.num_qubits == self.diagram.num_qubits:
                gates = route_preparation(gates, self.coupling)
            if gates and gates.cnots < self._ceiling():
                self.best = Candidate(gates, name)
                yield self.best

    def _ceiling(self) -> float:
        return self.best.gates.cnots if self.best else math.inf

    def _should_stop(self) -> bool:
        return bool(self.best) and self.budget.expired()

    def _circuits(self, method: str) -> Iterator[tuple[GateList | None, str]]:
        diagram, family = self.diagram, self.diagram.family
        if method == "paths":
            yield by_paths(diagram, self._should_stop), method
        if family and method in ("auto", "family"):
            yield family_circuit(family), family.name
        if method == "bdd" or (method == "auto" and not family):
            steering = Steering(SEGMENT_WORK["fast"], self.budget)
            yield by_levels(diagram, steering, math.inf, self._should_stop), "bdd"
        may_search = method == "auto" and self.effort != "fast" and not self._should_stop()
        if may_search and family and family.name == "dicke":
            yield self._fitted_dicke(*family.numbers), "dicke+numeric"
        if may_search or (method in ("auto", "staircase") and not self.best):
            yield from ((gates, "staircase") for gates in self._staircases())

    def _staircases(self) -> Iterator[GateList | None]:
        from qsp_solve.numeric.staircase import WORK, DiagramLine, Staircase

        for level, effort in enumerate(efforts_up_to(self.effort)):
            budget = self.budget if self.best else Budget()  # there has to be one circuit
            stairs = Staircase(
                self.coupling, WORK[effort], np.random.default_rng([self.seed, level]), budget
            )
            yield stairs.descend(DiagramLine(self.diagram), self.diagram.order, self._ceiling())

    def _fitted_dicke(self, width: int, weight: int) -> GateList:
        """Each gate pruned on its care inputs. The gates of one kind share a layout."""
        from qsp_solve.numeric import ansatz, fitting, pruning, synthesis, trials

        known: dict[tuple[int, ...], ansatz.Ansatz] = {}
        rng = np.random.default_rng(self.seed)

        def fitted(shift: Shift) -> GateList:
            coupling = self.coupling.to_search_on(shift.qubits)
            kind = (len(shift.qubits), *shift.others, *coupling.edges.ravel().tolist())
            stream = trials.Trials(
                fitting.Goal(*shift.isometry()), coupling.edges, self.budget, rng
            )
            if kind not in known:
                start = ansatz.Ansatz.from_gates(route_operator(shift.gates(), coupling)[0])
                known[kind] = pruning.improve(stream, start, SHIFT_WORK, 0)
            found = stream.fit(known[kind], synthesis.PATIENCE)
            if not found.is_met:
                return shift.gates()
            known[kind] = found.ansatz
            return found.ansatz.to_gates()

        return dicke_circuit(width, weight, fitted)
