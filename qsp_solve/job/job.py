"""What a method is given: one round of work on a problem."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from qsp_solve.core.options import EFFORTS, Effort, efforts_up_to
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.incumbent import Incumbent
from qsp_solve.job.kinds.registry import kind_of
from qsp_solve.job.options import Options
from qsp_solve.job.problem import Goal, HasQubits, Problem
from qsp_solve.job.proof import Proof
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.overtime import Overtime

MOST_FOR_DEPTH = 2  # times the fewest CNOTs: a still longer circuit is hardly ever the shallowest

Other = TypeVar("Other", bound=HasQubits)
Memo = TypeVar("Memo")
# A method yields circuits for a job as it finds them, and ends once `job.should_stop()`.
Method = Callable[["Job[Any]"], Iterable[Candidate]]


@dataclass(frozen=True, eq=False)
class Job(Generic[Goal]):
    """A problem is worked on in rounds, so that more effort never gives a worse circuit.

    A job is one of them, and never changes. Rounds share the incumbent, the proof and the memos.

    Attributes:
        auto: Runs the default methods for one round of any job. The driver supplies it, so that a
            method can hand a smaller goal back without importing what calls it.
        effort: That of this round. `options.effort` is that of the last.
        may_give_up: The user named this method, so the constructions can step in for it.
    """

    problem: Problem[Goal]
    incumbent: Incumbent
    proof: Proof
    auto: Callable[["Job[Any]"], None]
    effort: Effort = "fast"
    may_give_up: bool = False
    _memos: dict[type, Any] = field(default_factory=dict)

    def in_round(self, effort: Effort) -> "Job[Goal]":
        return replace(self, effort=effort)

    def rounds(self) -> list["Job[Goal]"]:
        return [self.in_round(effort) for effort in efforts_up_to(self.options.effort)]

    def untruncated(self) -> "Job[Goal]":
        """The job without its infidelity, and with the same incumbent."""
        return replace(self, problem=self.problem.exact, proof=Proof(self.problem.exact))

    def memo(self, kind: type[Memo]) -> Memo:
        """What a method keeps from round to round, in a class of its own. It starts as `kind()`."""
        kept: Memo = self._memos.setdefault(kind, kind())
        return kept

    def child(
        self,
        goal: Other,
        coupling: Coupling | None = None,
        *,
        infidelity: float = 0.0,
        lower_bound: int | None = None,
        is_remainder: bool = False,
    ) -> "Job[Other]":
        """A job for a goal that a method needs on its way. This round is its last.

        All pairs are allowed if there is no coupling. A known bound saves working one out.
        """
        options = Options(self.effort, self.seed, self.deadline, self.options.objective)
        coupling = coupling or Coupling.complete(goal.num_qubits)
        problem = Problem(goal, kind_of(type(goal)), options, coupling, infidelity)
        problem = replace(
            problem, drift=self.problem.drift, is_remainder=is_remainder, is_logged=False
        )
        return Job(problem, Incumbent(options), Proof(problem, lower_bound), self.auto, self.effort)

    def solved(self, *methods: Method) -> Candidate:
        """The best circuit of these methods in this round, or else of all the rounds of `auto`."""
        if not methods and (frame := self.problem.plainer_frame()):
            plain = replace(self.problem, goal=frame.state, seeks_a_frame=False)
            job = replace(self, problem=plain, incumbent=Incumbent(self.options))
            return (found := job.solved()).rerouted(frame.left(found.gates))
        list(self.running(*methods))
        for job in () if methods else self.rounds():
            self.auto(job)
        assert self.incumbent.best
        return self.incumbent.best

    def running(self, *methods: Method) -> Iterator[Candidate]:
        """Run methods in turn while that is of use, and yield what the incumbent is offered."""
        for method in methods:
            if not self.should_stop():
                yield from self.taking(method(self))

    def attempt(self, name: str, method: Method) -> Candidate | None:
        """Run a method, and log what came of it. Its best circuit, if any was of use."""
        started = self.deadline.elapsed()
        found, objective = self.taking(method(self)), self.options.objective
        best = min(found, key=lambda own: own.cost.rank(objective), default=None)
        outcome = f"{best.cost.cnots} CNOTs, depth {best.cost.depth}" if best else "nothing better"
        seconds = self.deadline.elapsed() - started
        self.problem.log(f"{self.effort}, {name}: {outcome}, in {seconds:.2f} s")
        return best

    def taking(self, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
        """Route each candidate that may be of use, and offer it to the incumbent."""
        for candidate in candidates:
            if not self.coupling.is_complete and candidate.gates.cnots <= self.ceiling:
                if not self.coupling.connects(candidate.gates.pairs()):
                    continue
                candidate = self.routed(candidate)
            if (
                candidate.gates.cnots <= self.ceiling
                and candidate.gates.cnots < self.incumbent.limit
            ):
                self.incumbent.offer(candidate)
                yield candidate

    def take(self, *candidates: Candidate | None) -> None:
        list(self.taking(filter(None, candidates)))

    def routed(self, candidate: Candidate) -> Candidate:
        return self.problem.kind.routed(self.problem, candidate, self.effort)

    def should_stop(self) -> bool:
        """Before there is a circuit, it is true only where the constructions can step in."""
        if math.isinf(self.fewest_cnots):
            return self.may_give_up and Overtime(self.deadline).expired()
        if self.options.objective == "cnots":
            return self.fewest_cnots <= self.lower_bound or self.deadline.expired()
        best = self.incumbent.best
        is_short = best and best.cost.cnots <= self.lower_bound
        is_met = best and is_short and best.cost.depth <= self.problem.least_depth
        return bool(is_met) or self.deadline.expired()

    def shortest_is(self, fact: Fact) -> bool:
        return bool(self.shortest and fact in self.shortest.facts)

    def new_rng(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, EFFORTS.index(self.effort)])

    @property
    def shortest(self) -> Candidate | None:
        return self.incumbent.shortest

    @property
    def fewest_cnots(self) -> float:
        return self.shortest.gates.cnots if self.shortest else self.incumbent.limit

    @property
    def ceiling(self) -> float:
        """A method may give up a circuit once it has this many CNOTs."""
        if self.options.objective == "cnots" or not self.incumbent.best:
            return self.fewest_cnots
        in_as_many_layers = self.incumbent.best.cost.depth * (self.goal.num_qubits // 2)
        return min(in_as_many_layers, MOST_FOR_DEPTH * self.fewest_cnots) + 1

    @property
    def is_last_round(self) -> bool:
        return self.effort == self.options.effort or self.deadline.expired()

    @property
    def lower_bound(self) -> int:
        return self.proof.bound

    @property
    def goal(self) -> Goal:
        return self.problem.goal

    @property
    def state(self) -> Goal:
        return self.problem.state

    @property
    def coupling(self) -> Coupling:
        return self.problem.coupling

    @property
    def infidelity(self) -> float:
        return self.problem.infidelity

    @property
    def options(self) -> Options:
        return self.problem.options

    @property
    def deadline(self) -> Deadline:
        return self.options.deadline

    @property
    def seed(self) -> int:
        return self.options.seed
