"""What a method is given: a goal of some kind, the user's options, and the best circuit so far."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar, cast

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.cost import OBJECTIVES, Objective
from qsp_solve.core.errors import require_known
from qsp_solve.core.options import EFFORTS, Effort, require_effort, require_seed
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.methods.keeper import Candidate, Keeper, Progress
from qsp_solve.runtime.budget import Budget
from qsp_solve.runtime.drift import Drift
from qsp_solve.runtime.overtime import Overtime

MOST_FOR_DEPTH = 2  # times the fewest CNOTs: a still longer circuit is hardly ever the shallowest


class HasQubits(Protocol):
    @property
    def num_qubits(self) -> int: ...


Goal = TypeVar("Goal", bound=HasQubits)
Other = TypeVar("Other", bound=HasQubits)
# A method yields circuits for a job as it finds them, and ends once `job.should_stop()`.
Method = Callable[["Job[Any]"], Iterable[Candidate]]


@dataclass(frozen=True)
class Options:
    """The user's choices, as far as they hold for every job of a call."""

    effort: Effort
    seed: int
    budget: Budget
    objective: Objective = "cnots"
    executor: Executor | None = None
    progress: Progress | None = None

    @classmethod
    def checked(
        cls,
        effort: str,
        seed: int,
        time_limit: float | None,
        objective: str = "cnots",
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> "Options":
        """The clock starts here."""
        require_known("objective", objective, OBJECTIVES)
        checked = require_effort(effort), require_seed(seed), Budget(time_limit)
        return cls(*checked, cast(Objective, objective), executor, progress)


@dataclass(frozen=True)
class Conversion(Generic[Goal]):
    """Another form of a goal. It is used if a method needs it, or if it `is_preferred`."""

    to: type
    convert: Callable[[Goal], Any]
    is_preferred: Callable[[Goal, float], bool] = lambda goal, infidelity: False


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[Goal]):
    """All that a job needs to know about one kind of goal.

    Attributes:
        lower_bound: On the CNOTs of any circuit for the job.
        routed: A candidate with its CNOTs on the job's coupling.
        verified: The circuit with its error, or else it raises `VerificationError`.
        parts: The goal's independent parts, each with its qubits.
        truncated: The goal, less what an infidelity can spare.
        least_depth: A bound on the layers of any circuit for the job, with or without ancillas.
        device_bound: A bound on the CNOTs that holds on any edges, and with clean ancillas.
        may_borrow: `verified` takes further wires after the goal's, which must end in |0>.
    """

    name: str
    type: type[Goal]
    lower_bound: Callable[["Job[Goal]"], int]
    routed: Callable[["Job[Goal]", Candidate], Candidate]
    verified: Callable[["Job[Goal]", Candidate, Circuit], tuple[Circuit, float]]
    parts: Callable[["Job[Goal]"], list[tuple[Ints, Goal]]] | None = None
    truncated: Callable[[Goal, float], Goal] = lambda goal, infidelity: goal
    conversions: tuple[Conversion[Goal], ...] = ()
    least_depth: Callable[["Job[Goal]"], int] = lambda job: 0
    device_bound: Callable[["Job[Goal]"], int] = lambda job: 0
    may_borrow: bool = False


@dataclass
class Job(Generic[Goal]):
    """One goal to synthesise.

    A job is run in rounds, at each effort up to the one asked for, so that more effort never gives
    a worse circuit. `effort` is that of the current round.
    """

    goal: Goal
    kind: Kind[Goal]
    options: Options
    coupling: Coupling
    infidelity: float = 0.0
    limit: float = math.inf  # if finite, the caller has a circuit of its own
    drift: Drift = field(default_factory=Drift)  # shared by the parts of one goal
    is_logged: bool = True
    known: Candidate | None = None  # a circuit for the whole goal, from which methods may go on
    effort: Effort = field(default="fast", init=False)
    may_give_up: bool = field(default=False, init=False)  # while a method runs that the user named
    notes: dict[str, Any] = field(default_factory=dict, init=False)  # kept from round to round

    def attempt(self, name: str, method: Method) -> None:
        """Run a method for the current round, and log what came of it."""
        started = self.budget.elapsed()
        costs = [candidate.cost for candidate in self.taking(method(self))]
        best = min(costs, key=lambda cost: cost.rank(self.options.objective), default=None)
        outcome = f"{best.cnots} CNOTs, depth {best.depth}" if best else "nothing better"
        self.log(f"{self.effort}, {name}: {outcome}, in {self.budget.elapsed() - started:.2f} s")

    def log(self, message: str) -> None:
        if self.is_logged:
            logging.getLogger("qsp_solve").info(message)

    def taking(self, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
        """Route each candidate that may be of use, and offer it to the keeper."""
        for candidate in candidates:
            if not self.coupling.is_complete and candidate.gates.cnots <= self.ceiling:
                candidate = self.kind.routed(self, candidate)
            if candidate.gates.cnots <= self.ceiling and candidate.gates.cnots < self.limit:
                self.keeper.offer(candidate)
                yield candidate

    def take(self, *candidates: Candidate | None) -> None:
        list(self.taking(filter(None, candidates)))

    def for_another(self, goal: Other, kind: Kind[Other], coupling: Coupling) -> "Job[Other]":
        """An exact job for a goal that a method needs on its way, at this round's effort."""
        options = Options(self.effort, self.seed, self.budget)
        return Job(goal, kind, options, coupling, drift=self.drift, is_logged=False)

    def untruncated(self) -> "Job[Goal]":
        """The job without its infidelity, and with the same keeper."""
        if "untruncated" not in self.notes:
            self.notes["untruncated"] = replace(self, infidelity=0.0)
        twin: Job[Goal] = self.notes["untruncated"]
        twin.keeper, twin.effort = self.keeper, self.effort
        return twin

    def should_stop(self) -> bool:
        """Before there is a circuit, it is true only where the constructions can step in."""
        if math.isinf(self.fewest_cnots):
            return self.may_give_up and Overtime(self.budget).expired()
        if self.options.objective == "cnots":
            return self.fewest_cnots <= self.lower_bound or self.budget.expired()
        best = self.keeper.best
        is_met = (
            best and best.cost.cnots <= self.lower_bound and best.cost.depth <= self.least_depth
        )
        return bool(is_met) or self.budget.expired()

    def new_rng(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, EFFORTS.index(self.effort)])

    @cached_property
    def keeper(self) -> Keeper:
        return Keeper(self.options.objective, self.options.progress, Overtime(self.budget).expired)

    @cached_property
    def state(self) -> Goal:
        """What the exact methods prepare: the goal, less what the fidelity can spare."""
        return self.kind.truncated(self.goal, self.infidelity) if self.infidelity else self.goal

    @cached_property
    def lower_bound(self) -> int:
        return self.kind.lower_bound(self)

    @cached_property
    def least_depth(self) -> int:
        return self.kind.least_depth(self)

    @property
    def shortest(self) -> Candidate | None:
        return self.keeper.shortest

    @property
    def fewest_cnots(self) -> float:
        return self.shortest.gates.cnots if self.shortest else self.limit

    @property
    def ceiling(self) -> float:
        """A method may give up a circuit once it has this many CNOTs."""
        if self.options.objective == "cnots" or not self.keeper.best:
            return self.fewest_cnots
        in_as_many_layers = self.keeper.best.cost.depth * (self.goal.num_qubits // 2)
        return min(in_as_many_layers, MOST_FOR_DEPTH * self.fewest_cnots) + 1

    @property
    def is_last_round(self) -> bool:
        return self.effort == self.options.effort or self.budget.expired()

    @property
    def budget(self) -> Budget:
        return self.options.budget

    @property
    def seed(self) -> int:
        return self.options.seed
