"""A request for sources with their images."""

from dataclasses import dataclass
from functools import cached_property

from qsp_solve.job.problem import Problem
from qsp_solve.operators.isometry import Isometry
from qsp_solve.synthesis.dont_cares.request import DontCareRequest
from qsp_solve.synthesis.results import Verified, verify
from qsp_solve.synthesis.ties import tidied


@dataclass(frozen=True, kw_only=True)
class IsometryRequest(DontCareRequest):
    goal: Isometry

    @property
    def specified(self) -> str:
        phases = "" if self.goal.free == "none" else ", each with any phase"
        return f"takes these sources to these images{phases}"

    def found(self) -> Verified:
        return verify(self._problem, tidied(self._problem, self.refined(self._problem)))

    def lower_bound(self) -> int:
        return self._problem.quick_bound

    @cached_property
    def _problem(self) -> Problem[Isometry]:
        return self.problem(self.goal)
