"""The clock for a first circuit, which must be finished whatever the time limit says."""

from qsp_solve.runtime.budget import GRACE, Budget

OVERTIME = GRACE / 4  # seconds; the rest of the grace is for finishing quickly, and for the check


class Overtime(Budget):
    """Ends a little after a budget, so that a small input is still done well with no time at all.

    From then on, a method takes its quickest way to a circuit rather than its best.
    """

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget.time_limit + OVERTIME)
        self._budget = budget

    def elapsed(self) -> float:
        return self._budget.elapsed()

    def expired(self) -> bool:
        return self._budget.interrupted or super().expired()
