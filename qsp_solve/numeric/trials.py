"""A stream of fits to one goal, with its own random numbers and its own account of the work."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.descent import Patience
from qsp_solve.numeric.fitting import Fit, Goal, fit
from qsp_solve.runtime.budget import Budget
from qsp_solve.runtime.threads import THREADS, in_threads
from qsp_solve.runtime.work import Work

Value = TypeVar("Value")


@dataclass
class Trials:
    goal: Goal
    edges: Ints
    budget: Budget
    rng: np.random.Generator
    entangler: str = "cx"
    spent: Work = field(default=0.0, init=False)

    def fit(self, start: Ansatz, patience: Patience) -> Fit:
        result = fit(self.goal, start, patience, self.budget.expired)
        self.spent += result.work
        return result

    def fresh(self, pairs: Ints, is_real: bool) -> Ansatz:
        return Ansatz.random(self.goal.num_qubits, pairs, is_real, self.entangler, self.rng)

    def may_go_on(self, until: Work) -> bool:
        return self.spent < until and not self.budget.expired()

    def on_both_cores(self, search: Callable[["Trials", int], Value]) -> list[Value]:
        """Run a search once in each numbered stream. The slower one's work goes on the account."""
        streams = [replace(self, rng=rng) for rng in self.rng.spawn(THREADS)]
        found = in_threads(lambda index: search(streams[index], index), range(THREADS))
        self.spent += max(stream.spent for stream in streams)
        return found
