"""What a method is given, and what it yields."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from qsp_solve.core.budget import Budget
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import Effort
from qsp_solve.core.state import State
from qsp_solve.reduction.steering import Steering

SEGMENT_WORK = {"fast": 3e5, "normal": 3e6, "high": 3e7}
PARITY_TRIALS = {"fast": 3, "normal": 60, "high": 600}


@dataclass(frozen=True)
class Candidate:
    gates: GateList
    method: str
    optimal_within: str | None = None


@dataclass
class Job:
    """One entangled state to prepare, with the best circuit found for it so far.

    A method is run in rounds, at each effort up to the one asked for, so that more effort never
    gives more CNOTs. `effort` is that of the current round.
    """

    state: State
    last_effort: Effort
    seed: int
    budget: Budget
    lower_bound: int
    effort: Effort = "fast"
    best: Candidate | None = None

    @property
    def ceiling(self) -> float:
        """A circuit is of use only with fewer CNOTs than this."""
        return self.best.gates.cnots if self.best else math.inf

    @property
    def steering(self) -> Steering:
        return Steering(SEGMENT_WORK[self.effort], self.budget)

    @property
    def parity_trials(self) -> int:
        return PARITY_TRIALS[self.effort]

    @property
    def is_last_round(self) -> bool:
        return self.effort == self.last_effort or self.budget.expired()

    def offer(self, candidate: Candidate) -> bool:
        """Keep a candidate that is cheaper, or as cheap and with a claim."""
        is_better = candidate.gates.cnots < self.ceiling + bool(candidate.optimal_within)
        if is_better:
            self.best = candidate
        return is_better

    def should_stop(self) -> bool:
        """Never true before there is a circuit to return."""
        return self.best is not None and (self.ceiling <= self.lower_bound or self.budget.expired())


class Method(Protocol):
    def __call__(self, job: Job, /) -> Iterator[Candidate]:
        """Yield circuits for `job.state` as they are found, and end once `job.should_stop()`."""
        ...
