"""What is asked: a goal of some kind, on a coupling, to a fidelity."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.options import Effort
from qsp_solve.frames.frame import Frame
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.drift import Drift


class HasQubits(Protocol):
    @property
    def num_qubits(self) -> int: ...


Goal = TypeVar("Goal", bound=HasQubits)


@dataclass(frozen=True)
class Conversion(Generic[Goal]):
    """Another form of a goal. It is used if a method needs it, or if it `is_preferred`."""

    to: type
    convert: Callable[[Goal], Any]
    is_preferred: Callable[[Goal, float], bool] = lambda goal, infidelity: False


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[Goal]):
    """All that is special to one type of goal.

    Attributes:
        lower_bound: On the CNOTs of any circuit for the problem.
        routed: A candidate with its CNOTs on the coupling, by the work of an effort.
        verified: The circuit with its error, or else it raises `VerificationError`.
        parts: The goal's independent parts, each with its qubits.
        plainer_frame: Single-qubit gates behind which the goal is plainer, if any are found.
        truncated: The goal, less what an infidelity can spare.
        least_depth: A bound on the layers of any circuit, with or without ancillas.
        device_bound: A bound on the CNOTs that holds on any edges, and with clean ancillas.
    """

    name: str
    type: type[Goal]
    lower_bound: Callable[["Problem[Goal]"], int]
    routed: Callable[["Problem[Goal]", Candidate, Effort], Candidate]
    verified: Callable[["Problem[Goal]", Candidate, Circuit], tuple[Circuit, float]]
    parts: Callable[["Problem[Goal]"], list[tuple[Ints, Any]]] | None = None
    plainer_frame: Callable[["Problem[Goal]"], Frame[Goal] | None] = lambda problem: None
    truncated: Callable[[Goal, float], Goal] = lambda goal, infidelity: goal
    conversions: tuple[Conversion[Goal], ...] = ()
    least_depth: Callable[["Problem[Goal]"], int] = lambda problem: 0
    device_bound: Callable[["Problem[Goal]"], int] = lambda problem: 0


@dataclass(frozen=True, eq=False)
class Problem(Generic[Goal]):
    """One goal to synthesise.

    Attributes:
        limit: If finite, the caller has a circuit of its own, and wants none with so many CNOTs.
        cap: If finite, the parts share so many CNOTs, for the best fidelity.
        known: A circuit for the whole goal, from which methods may go on.
        drift: The error that rewrites may still add. The parts of one goal share it.
        seeks_a_frame: Its parts may be moved to a plainer frame before any method sees them.
        frames: Those sought so far, by their goals' contents. Trials on one goal share them.
        is_remainder: It is what peeling has left of another goal.
    """

    goal: Goal
    kind: Kind[Goal]
    options: Options
    coupling: Coupling
    infidelity: float = 0.0
    limit: float = math.inf
    cap: float = math.inf
    known: Candidate | None = None
    drift: Drift = field(default_factory=Drift)
    seeks_a_frame: bool = True
    frames: dict[bytes, Frame[Goal] | None] = field(default_factory=dict)
    is_remainder: bool = False
    is_logged: bool = True

    def log(self, message: str) -> None:
        if self.is_logged:
            logging.getLogger("qsp_solve").info(message)

    def quietly_at(self, effort: Effort) -> "Problem[Goal]":
        """For a trial, whose circuits are not yet the user's to hear of."""
        return replace(self, options=replace(self.options, effort=effort, progress=None))

    def plainer_frame(self) -> Frame[Goal] | None:
        is_open = self.seeks_a_frame and self.goal.num_qubits > 1 and not self.deadline.expired()
        return self.kind.plainer_frame(self) if is_open else None

    @cached_property
    def state(self) -> Goal:
        """What the exact methods prepare: the goal, less what the fidelity can spare."""
        return self.kind.truncated(self.goal, self.infidelity) if self.infidelity else self.goal

    @cached_property
    def quick_bound(self) -> int:
        return self.kind.lower_bound(self)

    @cached_property
    def device_bound(self) -> int:
        return self.kind.device_bound(self)

    @cached_property
    def least_depth(self) -> int:
        return self.kind.least_depth(self)

    @cached_property
    def exact(self) -> "Problem[Goal]":
        return replace(self, infidelity=0.0)

    @property
    def deadline(self) -> Deadline:
        return self.options.deadline
