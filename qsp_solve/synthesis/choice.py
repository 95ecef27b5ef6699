"""What the user chose as the method, and the form of the goal that suits it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qsp_solve.core.errors import InputError, require_known
from qsp_solve.job.job import Job
from qsp_solve.job.kinds.registry import KINDS, kind_of
from qsp_solve.job.options import Options
from qsp_solve.job.problem import Kind, Problem
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.methods.registry import INTERNAL, METHODS, Entry
from qsp_solve.notation.settings import parse_settings
from qsp_solve.synthesis.auto import auto_round, construct
from qsp_solve.synthesis.parts import Parts


@dataclass(frozen=True)
class Choice:
    """`auto`, or one method with its settings.

    Unless it `takes_parts`, it gets the whole goal. The other flags are those of an `Entry`.
    """

    name: str
    takes: tuple[Kind[Any], ...]
    run_round: Callable[[Job[Any]], None]
    uses_ancilla: bool = False
    aims_at_a_cap: bool = False
    takes_parts: bool = True

    def problem_for(
        self, goal: Any, options: Options, coupling: Coupling, infidelity: float = 0.0
    ) -> Problem[Any]:
        problem = Problem(goal, kind_of(type(goal)), options, coupling, infidelity)
        return self._suited(replace(problem, seeks_a_frame=self is AUTO))

    def parts_of(self, whole: Problem[Any]) -> Parts:
        if self.takes_parts and whole.kind.parts:
            return whole.kind.parts(whole)
        return [(np.arange(whole.goal.num_qubits), whole.goal)]

    def _suited(self, problem: Problem[Any]) -> Problem[Any]:
        """With the goal in the form that suits the method best."""
        goal, kind = problem.goal, problem.kind
        for conversion in kind.conversions:
            is_wanted = kind not in self.takes or conversion.is_preferred(goal, problem.infidelity)
            if is_wanted and kind_of(conversion.to) in self.takes:
                return replace(problem, goal=conversion.convert(goal), kind=kind_of(conversion.to))
        if kind not in self.takes:
            raise InputError(f"{self.name} takes no {kind.name}; use the method auto")
        return problem


AUTO = Choice("auto", KINDS, auto_round, aims_at_a_cap=True)


def choose(text: str) -> Choice:
    name = text.partition(":")[0] if isinstance(text, str) else text
    require_known(
        "method", name, ["auto", *(n for n, entry in METHODS.items() if entry not in INTERNAL)]
    )
    if name == "auto":
        parse_settings(text, {})
        return AUTO
    return only(METHODS[name], text)


def only(entry: Entry, text: str = "") -> Choice:
    """One method, with the settings in the text."""
    name, method = entry.name, entry.load(text)

    def run_round(job: Job[Any]) -> None:
        if entry.refines and not job.shortest:
            construct(job)
        replace(job, may_give_up=True).attempt(name, method)

    return Choice(name, entry.takes, run_round, entry.uses_ancilla, entry.aims_at_a_cap)
