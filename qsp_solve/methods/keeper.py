"""Keeps the best of the circuits that the methods offer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from qsp_solve.core.cost import Cost, Objective
from qsp_solve.core.gatelist import GateList
from qsp_solve.mapping.scheduling import scheduled

Progress = Callable[[int, str], None]


@dataclass(frozen=True)
class Candidate:
    """A circuit, the method that found it, and the `Result`'s fields that only some can fill."""

    gates: GateList
    method: str
    optimal_within: str | None = None
    layout: tuple[int, ...] | None = None

    @cached_property
    def cost(self) -> Cost:
        return self.gates.cost()


@dataclass
class Keeper:
    """`best` is by the objective. `shortest` came first with the fewest CNOTs.

    Methods go on from the shortest, so the objective does not change what they find.
    """

    objective: Objective = "cnots"
    progress: Progress | None = None
    is_hurried: Callable[[], bool] = lambda: False  # reordering a long circuit takes seconds
    best: Candidate | None = None
    shortest: Candidate | None = None

    def offer(self, candidate: Candidate) -> None:
        cnots = candidate.gates.cnots
        if (
            not self.shortest
            or cnots < self.shortest.gates.cnots
            or (cnots == self.shortest.gates.cnots and candidate.optimal_within)
        ):
            self.shortest = candidate
        if self.objective == "depth":
            candidate = replace(candidate, gates=scheduled(candidate.gates, self.is_hurried))
        previous = self.best
        if not previous or self._rank(candidate) < self._rank(previous):
            self.best = candidate
            if self.progress and (not previous or cnots != previous.gates.cnots):
                self.progress(cnots, candidate.method)
        # A claim is about a count, and holds for any circuit that has it.
        claim = self.shortest.optimal_within
        if claim and self.best and self.best.gates.cnots == self.shortest.gates.cnots:
            self.best = replace(self.best, optimal_within=claim)

    def _rank(self, candidate: Candidate) -> tuple[int, int]:
        return candidate.cost.rank(self.objective)
