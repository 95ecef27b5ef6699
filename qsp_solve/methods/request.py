"""One call of `prepare`, once its input is read: to a fidelity, or within a number of CNOTs."""

from dataclasses import dataclass, replace
from typing import Any

from qsp_solve.bounds.scope import scope_of
from qsp_solve.core.errors import InputError
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import LEAST_FIDELITY, Effort
from qsp_solve.core.result import Result, joined_names
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.device import Device
from qsp_solve.methods.budgeting import EXACT, BudgetSearch
from qsp_solve.methods.driver import AUTO, Choice, finished, job_for
from qsp_solve.methods.job import Job, Options
from qsp_solve.methods.keeper import Candidate
from qsp_solve.methods.proving import tighten
from qsp_solve.methods.rounding import prepare_rounded
from qsp_solve.runtime.budget import Budget
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct

NEARLY_EXACT = 1e-4  # a distance; sweeps that come closer may hide an exact circuit
LAST_RESORT = 1.0  # seconds
CLOSER_MAY_EXIST = (
    "the bound is on the CNOTs for this fidelity; a closer state within the budget is not ruled out"
)
ROUNDED_UP = 1 + 1e-9  # an infidelity that was reached, so that the bound covers its circuit


@dataclass(frozen=True)
class Request:
    """`rounding` is how far the goal may be from what its source meant."""

    goal: Any
    choice: Choice
    options: Options
    coupling: Coupling
    device: Device | None
    rounding: float

    def solved(self, infidelity: float) -> Result:
        job = self._job(infidelity)
        if self.device:
            from qsp_solve.methods.placing import prepared_on

            return prepared_on(self.device, job, self.choice, self.rounding)
        best, hints = prepare_rounded(job, self.choice, self.rounding)
        if not best:
            raise InputError(
                f"this state on {self.goal.num_qubits} qubits is beyond the method "
                f"{self.choice.name}; "
                + ("use a simpler state" if self.choice is AUTO else "use the method auto")
            )
        return replace(_result(job, best), notes=hints)

    def within(self, max_cnots: int) -> Result:
        """The bound and its scope are for the fidelity that was reached."""

        def run(effort: Effort, infidelity: float) -> Result:
            options = replace(self.options, effort=effort)
            if options.budget.expired():  # this is then the first circuit, at the lowest fidelity
                options = replace(options, effort="fast", budget=Budget(LAST_RESORT))
            return replace(self, options=options, rounding=0.0).solved(infidelity)

        best = self._swept(max_cnots)
        is_sites = isinstance(self._job(1 - LEAST_FIDELITY).goal, MatrixProduct)
        if not (best and is_sites and best.error > NEARLY_EXACT):
            search = BudgetSearch(run, max_cnots, self.options.budget, best)
            best = search.search(self.options.effort)
        if best.error > EXACT:
            best = self._refitted(best, max_cnots)
        if best.error > EXACT:
            job = self._job(min((1 - best.fidelity + 1e-15) * ROUNDED_UP, 1 - LEAST_FIDELITY))
            bound = (
                job.kind.device_bound(job)
                if self.device
                else _bound(job, best.cnots, best.ancillas)
            )
            scope = best.scope.partition(" that reaches")[0] + " that reaches this fidelity"
            notes = (*best.notes, CLOSER_MAY_EXIST)
            best = replace(best, lower_bound=bound, scope=scope, optimal_within=None, notes=notes)
        budget = self.options.budget
        return replace(best, seconds=budget.elapsed(), interrupted=budget.interrupted)

    def _swept(self, max_cnots: int) -> Result | None:
        """Sweeps aim at a count directly."""
        job = self._job(1 - LEAST_FIDELITY)
        is_taken = isinstance(job.goal, State | Diagram | MatrixProduct) and not self.device
        if not is_taken or self.choice.name not in ("auto", "sweeps"):
            return None
        from qsp_solve.methods.sweeps import closest_within

        found = closest_within(job, max_cnots)
        return _result(job, found) if found else None

    def _refitted(self, best: Result, max_cnots: int) -> Result:
        job = self._job(1 - LEAST_FIDELITY)
        is_plain = self.choice is AUTO and not self.device and self.options.objective == "cnots"
        if not is_plain or not isinstance(job.goal, State):
            return best
        from qsp_solve.methods.refitting import refitted

        exact = replace(job, infidelity=0.0)
        if not (gates := refitted(exact, GateList.from_circuit(best.circuit), max_cnots)):
            return best
        found = _result(job, Candidate(gates, joined_names([best.method, "numeric"])))
        if found.error <= EXACT:
            found = _result(exact, Candidate(GateList.from_circuit(found.circuit), found.method))
        return found if found.error < best.error - EXACT else best

    def _job(self, infidelity: float) -> Job[Any]:
        return job_for(self.goal, self.choice, self.options, self.coupling, infidelity)


def _result(job: Job[Any], best: Candidate) -> Result:
    circuit, error = finished(job, best)
    ancillas = tuple(range(job.goal.num_qubits, circuit.num_qubits))
    return Result(
        circuit=circuit,
        lower_bound=_bound(job, circuit.cnots, ancillas),
        scope=scope_of(job.coupling, ancillas=bool(ancillas))
        + (f" that reaches the fidelity {1 - job.infidelity:.15g}" if job.infidelity else ""),
        method=best.method,
        error=error,
        seconds=job.budget.elapsed(),
        optimal_within=best.optimal_within,
        ancillas=ancillas,
        interrupted=job.budget.interrupted,
    )


def _bound(job: Job[Any], cnots: int, ancillas: tuple[int, ...]) -> int:
    return job.lower_bound if ancillas else tighten(job, cnots, job.options.effort)
