"""The methods that `auto` runs on an isometry, each alone."""

from dataclasses import dataclass
from typing import Any

from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.result import Result
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.kinds.isometry import ISOMETRY
from qsp_solve.job.options import Options
from qsp_solve.job.problem import Problem
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.methods.registry import METHODS
from qsp_solve.operators.isometry import Isometry
from qsp_solve.runtime.threads import one_blas_thread
from qsp_solve.synthesis.choice import AUTO, only
from qsp_solve.synthesis.dont_cares.isometry import IsometryRequest
from qsp_solve.synthesis.driver import first_round, run_rounds

DEFAULT_METHODS = ["segments", "cosine-sine", "fitted-isometry", "auto"]


def checked_options(
    method: str, effort: str, seed: int, time_limit: float, objective: str
) -> Options:
    known = [name for name, entry in METHODS.items() if ISOMETRY in entry.takes]
    require_known("method for an isometry", method, ["auto", *known])
    return Options.checked(effort, seed, time_limit, objective)


def synthesize_by(goal: Isometry, method: str, **chosen: Any) -> Result:
    options = checked_options(method, **chosen)
    kind, choice = (IsometryRequest, AUTO) if method == "auto" else (_Alone, only(METHODS[method]))
    with options.deadline.catching_interrupt(), one_blas_thread():
        return kind(options, Coupling.complete(goal.num_qubits), choice, goal=goal).result(None)


@dataclass(frozen=True, kw_only=True)
class _Alone(IsometryRequest):
    def refined(self, problem: Problem[Isometry], *known: Candidate) -> Candidate:
        if METHODS[self.choice.name].reach(job := first_round(problem)):
            run_rounds([job], self.choice.run_round)
        if not job.incumbent.best:
            raise InputError(f"{self.choice.name} does not apply; use the method auto")
        return job.incumbent.best
