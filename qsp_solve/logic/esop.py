"""The entry point for exact ESOP synthesis."""

from dataclasses import dataclass

import numpy as np

from qsp_solve.core.budget import Budget
from qsp_solve.core.errors import InputError, VerificationError, quoted, require_known
from qsp_solve.core.options import require_effort
from qsp_solve.core.result import Status, status_of
from qsp_solve.logic.cubes import Cube, PartialFunction, esop_cnots, quick_esop
from qsp_solve.logic.fewest_terms import fewest_terms

MAX_VARIABLES = 14
CONFLICTS = {"fast": 5e3, "normal": 2e5, "high": 5e6}
CONFLICTS_PER_CPSAT_SECOND = 3e4


@dataclass(frozen=True, kw_only=True)
class EsopResult:
    """An exclusive sum of products that equals the function wherever it is specified.

    Attributes:
        cubes: One string for each product, with variable 0 on the right: "1-0" is x2 & ~x0.
        cnots: The cost of one multi-controlled NOT for each cube, on a fresh target.
        cost: What was minimised: "terms" or "cnots".
        lower_bound: No ESOP of the function has a lower cost.
    """

    num_variables: int
    cubes: tuple[str, ...]
    cnots: int
    cost: str
    lower_bound: int
    seconds: float
    interrupted: bool = False

    @property
    def status(self) -> Status:
        """`optimal` if the cost meets the bound, and otherwise `feasible`."""
        return status_of(len(self.cubes) if self.cost == "terms" else self.cnots, self.lower_bound)


def minimum_esop(
    truth_table: str,
    *,
    cost: str = "terms",
    effort: str = "normal",
    time_limit: float | None = None,
) -> EsopResult:
    """Find the smallest exclusive sum of products for a function with don't cares.

    Args:
        truth_table: Character i is the value on input i: "0", "1", or "-" for a don't care.
            Variable 0 is the least significant bit of i.
        cost: "terms" for the fewest products, or "cnots" for the least CNOT cost.
        effort: "fast", "normal" or "high": the work allowed for the proof.
        time_limit: Seconds after which the best so far is returned, as at Ctrl-C.

    >>> minimum_esop("0001").cubes
    ('11',)
    """
    budget, function = Budget(time_limit), _read(truth_table)
    require_known("cost", cost, ("terms", "cnots"))
    with budget.catching_interrupt():
        cubes, bound = least_esop(function, cost, CONFLICTS[require_effort(effort)], budget)
    return EsopResult(
        num_variables=function.num_variables,
        cubes=tuple(sorted(cube.text(function.num_variables) for cube in cubes)),
        cnots=esop_cnots(cubes),
        cost=cost,
        lower_bound=bound,
        seconds=budget.elapsed(),
        interrupted=budget.interrupted,
    )


def least_esop(
    function: PartialFunction, cost: str, conflicts: float, budget: Budget
) -> tuple[list[Cube], int]:
    """The best cubes found, checked on every row, and a bound on the cost."""
    cubes, bound = quick_esop(function), 0
    if cost == "terms":
        cubes, bound = fewest_terms(function, cubes, conflicts, budget.expired)
    elif esop_cnots(cubes):
        from qsp_solve.logic.fewest_cnots import fewest_cnots

        work = conflicts / CONFLICTS_PER_CPSAT_SECOND
        cubes, bound = fewest_cnots(function, cubes, work, budget.expired)
    if len(function.errors_of(cubes)):
        raise VerificationError("the ESOP is wrong; this is a bug in qsp-solve, please report it")
    return cubes, bound


def _read(table: object) -> PartialFunction:
    text = "".join(table.split()) if isinstance(table, str) else ""
    if not text or text.strip("01-"):
        raise InputError(f'{quoted(table)} is no truth table; write 0, 1 and -, as in "0110-001"')
    width = len(text).bit_length() - 1
    if len(text) != 1 << width or not 1 <= width <= MAX_VARIABLES:
        raise InputError(
            f"the truth table has {len(text)} entries; give 2^n, for n from 1 to {MAX_VARIABLES}"
        )
    values = np.array(list(text))
    return PartialFunction(width, np.flatnonzero(values != "-"), values[values != "-"] == "1")
