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


@dataclass(frozen=True)
class Candidate:
    gates: GateList
    method: str
    optimal_within: str | None = None


@dataclass
class Job:
    """One entangled state to prepare, with the best circuit found for it so far."""

    state: State
    effort: Effort
    seed: int
    budget: Budget
    lower_bound: int
    best: Candidate | None = None

    @property
    def ceiling(self) -> float:
        """A circuit is of use only with fewer CNOTs than this."""
        return self.best.gates.cnots if self.best else math.inf

    @property
    def steering(self) -> Steering:
        return Steering(SEGMENT_WORK[self.effort], self.budget)

    def should_stop(self) -> bool:
        """Never true before there is a circuit to return."""
        return self.best is not None and (self.ceiling <= self.lower_bound or self.budget.expired())


class Method(Protocol):
    def __call__(self, job: Job, /) -> Iterator[Candidate]:
        """Yield circuits for `job.state` as they are found, and end once `job.should_stop()`."""
        ...
