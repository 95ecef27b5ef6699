"""The best of the circuits that the methods have offered."""

import math
from dataclasses import dataclass, field, replace

from qsp_solve.job.candidate import Candidate, Claim, Fact
from qsp_solve.job.options import Options
from qsp_solve.mapping.scheduling import scheduled
from qsp_solve.runtime.overtime import Overtime


@dataclass
class Incumbent:
    """`best` is by the objective. `shortest` came first with the fewest CNOTs.

    Methods go on from the shortest, so the objective does not change what they find.
    """

    options: Options
    best: Candidate | None = None
    shortest: Candidate | None = None
    claims: list[Claim] = field(default_factory=list)
    limit: float = math.inf  # no circuit with so many CNOTs is wanted

    def offer(self, candidate: Candidate) -> None:
        objective, cnots, previous = self.options.objective, candidate.gates.cnots, self.best
        if not self.shortest or cnots < self.shortest.gates.cnots:
            self.shortest = candidate
        if objective == "depth" and Fact.MATCHGATES not in candidate.facts:
            is_hurried = Overtime(self.options.deadline).expired  # a long circuit takes seconds
            candidate = replace(candidate, gates=scheduled(candidate.gates, is_hurried))
        if not previous or candidate.cost.rank(objective) < previous.cost.rank(objective):
            self.best = candidate
            if self.options.progress and (not previous or cnots != previous.gates.cnots):
                self.options.progress(cnots, candidate.name)
        self.record(*candidate.claims)

    def record(self, *claims: Claim) -> None:
        """A claim is about a cost, so `best` has it for as long as it has that cost."""
        self.claims += [claim for claim in claims if claim not in self.claims]
        if self.best and self.claims:
            cost = self.best.cost
            met = (claim for claim in self.claims if cost.rank(claim.measure)[0] == claim.least)
            self.best = replace(self.best, claims=tuple(met))
