"""Other limits on a call's clock: a later one for a first circuit, and earlier ones for a step."""

from qsp_solve.runtime.budget import GRACE, Budget

OVERTIME = GRACE / 4  # seconds; the rest of the grace is for finishing quickly, and for the check


class Deadline(Budget):
    """It shares a budget's start, and its Ctrl-C."""

    def __init__(self, budget: Budget, time_limit: float) -> None:
        super().__init__(time_limit)
        self._budget = budget

    def elapsed(self) -> float:
        return self._budget.elapsed()

    def expired(self) -> bool:
        return self._budget.interrupted or super().expired()


class Overtime(Deadline):
    """Ends a little after a budget, so that a small input is still done well with no time at all.

    From then on, a method takes its quickest way to a circuit rather than its best.
    """

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget, budget.time_limit + OVERTIME)
