"""Improves a given circuit with inputs, whose other qubits start in |0>. Its isometry is kept.

Windows are refitted at any width. With few inputs, the peephole follows them all; and a small
isometry is synthesised afresh, and checked as a whole.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Ints, to_bits
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.cnot_groups import CnotGroups, renumbered
from qsp_solve.core.cost import Cost, Objective
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_ISOMETRY_ENTRIES, MAX_ISOMETRY_QUBITS
from qsp_solve.core.options import Effort, efforts_up_to
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.job import Job
from qsp_solve.job.kinds.isometry import ISOMETRY
from qsp_solve.job.options import Options
from qsp_solve.job.problem import Problem
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.routing import kept_on_the_coupling, obeys, oriented
from qsp_solve.methods.registry import METHODS
from qsp_solve.numeric.windows import prune_by_windows
from qsp_solve.operators.isometry import Isometry
from qsp_solve.rewrite.cutting import followed_by
from qsp_solve.rewrite.peephole import Peephole, SegmentReport
from qsp_solve.rewrite.resynthesis import Resynthesiser
from qsp_solve.runtime.drift import MAX_DRIFT, Drift
from qsp_solve.runtime.work import MILLISECOND, WorkBudget, by_effort
from qsp_solve.simulator.check import TOLERANCE, distance, final_state, require_same, require_small
from qsp_solve.simulator.equivalence import is_reordering
from qsp_solve.simulator.isometry import images_under
from qsp_solve.simulator.joining import with_twins
from qsp_solve.simulator.opening import cnots_that_fit
from qsp_solve.states.vectors import basis_rows
from qsp_solve.synthesis.choice import AUTO
from qsp_solve.synthesis.circuits.general import PEEPHOLE_WORK, TABLE_WORK
from qsp_solve.synthesis.circuits.improved import Improved
from qsp_solve.synthesis.circuits.local import LocalRewriter
from qsp_solve.synthesis.circuits.twins import linked_without_twins, pairs_state, scale_of
from qsp_solve.synthesis.driver import first_round
from qsp_solve.synthesis.results import Verified, verify

SEARCH_WORK = by_effort(fast=1.5, normal=4, high=60)  # in one pass
CNOT_WORK, MOST_WALK_WORK = 5 * MILLISECOND, by_effort(fast=10, normal=30, high=300)
WINDOW_WORK = by_effort(fast=0.1, normal=0.3, high=3)
SIZES: dict[Effort, tuple[int, ...]] = {
    "fast": (3, 2),
    "normal": (3, 4, 2),
    "high": (3, 4, 3, 4, 2),
}
TWIN_WINDOWS_WORK = by_effort(fast=0, normal=2, high=40)
MAX_TWINS = 14  # with more, the peephole's rounding would pass the tolerance on a single input
QUICKLY_SOLVED = 1 << 14  # entries; a larger isometry is synthesised only to beat a long circuit
ENTRIES_PER_CNOT = 4
NEAR = 1.3  # times the best count: effort seldom gains more for a fresh circuit


class _Stage(NamedTuple):
    """A circuit on the coupling, and how far it may be from the given one on any input."""

    circuit: Circuit
    error: float = 0.0
    steps: tuple[str, ...] = ()

    def then(self, circuit: Circuit, error: float, step: str) -> "_Stage":
        if circuit is self.circuit:
            return self
        return _Stage(circuit, self.error + error, (*self.steps, step))


@dataclass(frozen=True)
class WholeIsometry:
    """The circuit's isometry on the `qubits` that have gates, or that have to lend their wires."""

    qubits: Ints
    problem: Problem[Isometry]
    is_all: bool

    @classmethod
    def of(
        cls, given: Circuit, inputs: Ints, options: Options, coupling: Coupling
    ) -> "WholeIsometry | None":
        """None if it is too large to list."""
        qubits = np.union1d(given._targets, GateList.from_circuit(given).pairs()).astype(np.int64)
        if len(qubits) < 2 or not coupling.on(qubits).is_connected:
            qubits = np.arange(given.num_qubits)
        own = np.flatnonzero(np.isin(qubits, inputs))
        if len(qubits) > MAX_ISOMETRY_QUBITS or 1 << len(qubits) + len(own) > MAX_ISOMETRY_ENTRIES:
            return None
        indices = (1 << own) @ to_bits(np.arange(1 << len(own)), len(own))
        sources = basis_rows(indices, 1 << len(qubits))
        goal = Isometry(sources, images_under(_narrowed(given, qubits), sources))
        problem = Problem(goal, ISOMETRY, replace(options, progress=None), coupling.on(qubits))
        return cls(qubits, problem, len(qubits) == given.num_qubits)

    @cached_property
    def lower_bound(self) -> int:
        """Idle qubits may offer a shorter way, so then it is the one for all pairs."""
        everywhere = replace(self.problem, coupling=Coupling.complete(len(self.qubits)))
        return (self.problem if self.is_all else everywhere).quick_bound

    def holds(self, circuit: Circuit) -> bool:
        wires = np.append(circuit._targets, GateList.from_circuit(circuit).pairs())
        return bool(np.isin(wires, self.qubits).all())

    def candidate(self, stage: _Stage) -> Candidate:
        gates = GateList.from_circuit(_narrowed(stage.circuit, self.qubits))
        return Candidate.of(gates, *stage.steps)

    def checked(self, found: Candidate, given: Circuit) -> _Stage:
        own, nothing = (
            verify(self.problem, found),
            replace(given._gates_at(slice(0)), global_phase=0.0),
        )
        return _Stage(followed_by(own.circuit, self.qubits, nothing), own.error, found.steps)


def improved_subroutine(
    given: Circuit, inputs: Ints, options: Options, coupling: Coupling, only_peephole: bool
) -> Improved:
    return _Subroutine(given, inputs, options, coupling).improved(only_peephole)


@dataclass
class _Subroutine:
    given: Circuit
    inputs: Ints
    options: Options
    coupling: Coupling
    _stages: list[_Stage] = field(default_factory=list)
    _reports: list[SegmentReport] = field(default_factory=list)
    _kept: int = 0
    _is_near: bool = False

    def improved(self, only_peephole: bool) -> Improved:
        whole = WholeIsometry.of(self.given, self.inputs, self.options, self.coupling)
        self._bound = whole.lower_bound if whole else 0
        self._begin(only_peephole)
        first, rewriter = self._shortest(), self._rewriter(self.coupling)
        job = first_round(whole.problem) if whole and self._is_worth_solving(whole) else None
        for effort in efforts_up_to(self.options.effort):
            if not only_peephole:
                self._take(self._by_windows(self._shortest(), rewriter, effort))
            # Fitting dissolves the segments, so the peephole has a line of its own.
            before, first = first, self._by_twins(first, effort, is_peephole=True)
            self._take(first)
            if only_peephole:
                continue
            if first is not before:
                self._take(self._by_windows(first, rewriter, effort))
            if job and whole and not self._is_done():
                self._as_a_whole(whole, job.in_round(effort))
            elif effort != "fast":
                self._take(self._by_twins(self._shortest(), effort, is_peephole=False))
        best = min(self._stages, key=lambda stage: _rank(stage, self.options.objective))
        if whole and best.steps and whole.holds(best.circuit):
            best = whole.checked(whole.candidate(best), self.given)
        facts = Fact.NONE if best.steps else Fact.GIVEN
        candidate = Candidate.of(GateList.from_circuit(best.circuit), *best.steps, facts=facts)
        checked = Verified(best.circuit, require_small(best.error, candidate.name), candidate)
        return Improved(checked, self._bound, self._kept * only_peephole, tuple(self._reports))

    def _begin(self, only_peephole: bool) -> None:
        """A circuit that has to be routed is shortened first, and also routed as it is."""
        starts, gates = [_Stage(self.given)], GateList.from_circuit(self.given)
        if not obeys(gates, self.coupling) and not only_peephole:
            free = self._rewriter(Coupling.complete(self.given.num_qubits))
            starts.append(self._by_windows(starts[0], free, "fast"))
        pairs = (GateList.from_circuit(start.circuit).pairs() for start in starts)
        routable = [s for s, own in zip(starts, pairs, strict=True) if self.coupling.connects(own)]
        for start in routable or starts:  # the router names the gap
            self._take(start._replace(circuit=kept_on_the_coupling(start.circuit, self.coupling)))

    def _rewriter(self, coupling: Coupling) -> LocalRewriter:
        rng = np.random.default_rng(self.options.seed)
        return LocalRewriter(self.inputs, coupling, rng, Drift())

    def _by_windows(self, stage: _Stage, rewriter: LocalRewriter, effort: Effort) -> _Stage:
        for size in SIZES[effort]:
            if stage.circuit.cnots and not self._is_done():
                walk = min(CNOT_WORK * stage.circuit.cnots, MOST_WALK_WORK[effort])
                searches = SEARCH_WORK[effort] + (walk if size == 2 else 0)  # pairs are cheap
                budget = WorkBudget(searches + walk, self.options.deadline)
                found = rewriter.one_pass(
                    stage.circuit, size, WINDOW_WORK[effort], searches, budget
                )
                stage = stage.then(*found, "windows")
                if rewriter.coupling is self.coupling:
                    self._take(stage)
        return stage

    def _by_twins(self, stage: _Stage, effort: Effort, is_peephole: bool) -> _Stage:
        """On the opening part, as far as the simulator can follow the state with the twins."""
        circuit, inputs, deadline = stage.circuit, self.inputs, self.options.deadline
        if self._is_done():
            return stage
        opening, rest = _cut(circuit, inputs)
        self._kept = rest.cnots
        if not opening.cnots:
            return stage
        gates, start = GateList.from_circuit(opening), pairs_state(circuit.num_qubits, inputs)
        drift = Drift(MAX_DRIFT / scale_of(inputs) / 3)
        if is_peephole:
            solver, linked = (
                Resynthesiser(TABLE_WORK[effort], deadline),
                linked_without_twins(self.coupling, inputs),
            )
            sweeps = Peephole(
                linked,
                solver,
                PEEPHOLE_WORK[effort] / 4,
                drift=drift,
                reports=self._reports,
                start=start,
            )
            gates = sweeps.improve(gates)
        else:
            settings = TWIN_WINDOWS_WORK[effort], np.random.default_rng(self.options.seed), deadline
            gates = [gates, *prune_by_windows(gates, self.coupling, *settings, drift, start=start)][
                -1
            ]
        if gates.cnots == opening.cnots:
            return stage
        shorter, (state, lost) = (
            oriented(gates, self.coupling).to_circuit(),
            final_state(with_twins(opening, inputs)),
        )
        step = "peephole" if is_peephole else "numeric"
        miss = require_small(distance(with_twins(shorter, inputs), state) + lost, step)
        if stage.error + (error := scale_of(inputs) * miss) > TOLERANCE / 2:
            return stage  # the simulator's own losses leave too little certain of a single input
        return stage.then(followed_by(shorter, np.arange(circuit.num_qubits), rest), error, step)

    def _as_a_whole(self, whole: WholeIsometry, job: Job[Isometry]) -> None:
        """Afresh, with more effort only if that came near; and by pruning the best circuit."""
        own, is_first = self._shortest(), job.effort == "fast"
        if is_first:
            AUTO.run_round(job)
            self._is_near = job.fewest_cnots <= NEAR * own.circuit.cnots + 2
        job.take(whole.candidate(own) if whole.holds(own.circuit) else None)
        if self._is_near and not is_first:
            AUTO.run_round(job)
        elif not job.should_stop():
            job.attempt("fitted-isometry", METHODS["fitted-isometry"].load())
        for found in filter(None, (job.shortest, job.incumbent.best)):
            self._take(whole.checked(found, self.given))

    def _is_worth_solving(self, whole: WholeIsometry) -> bool:
        most = max(QUICKLY_SOLVED, ENTRIES_PER_CNOT * self.given.cnots)
        return len(whole.qubits) > 1 and whole.problem.goal.images.size <= most

    def _is_done(self) -> bool:
        is_met = self._stages and self._shortest().circuit.cnots <= self._bound
        return bool(is_met and self.options.objective == "cnots") or self.options.deadline.expired()

    def _shortest(self) -> _Stage:
        return min(self._stages, key=lambda stage: stage.circuit.cnots)

    def _take(self, stage: _Stage) -> None:
        is_shorter = not self._stages or stage.circuit.cnots < self._shortest().circuit.cnots
        if is_shorter and self.options.progress:
            self.options.progress(
                stage.circuit.cnots, "+".join(dict.fromkeys(stage.steps)) or "input"
            )
        self._stages.append(stage)


def _rank(stage: _Stage, objective: Objective) -> tuple[int, int]:
    return Cost(stage.circuit.cnots, stage.circuit.depth).rank(objective)


def _narrowed(circuit: Circuit, qubits: Ints) -> Circuit:
    wires = renumbered(circuit._controls, qubits), renumbered(circuit._targets, qubits)
    return Circuit(len(qubits), circuit.global_phase, *wires, circuit._angles)


def _cut(circuit: Circuit, inputs: Ints) -> tuple[Circuit, Circuit]:
    groups, count = CnotGroups(circuit._controls, circuit._targets), 0
    if len(inputs) <= MAX_TWINS:
        ordered = circuit._gates_at(groups.order[: groups.starts[circuit.cnots]])
        count = max(0, cnots_that_fit(with_twins(ordered, inputs)) - len(inputs))
    first, others = map(circuit._gates_at, np.split(groups.order, [groups.starts[count]]))
    opening = Circuit(circuit.num_qubits, 0.0, first._controls, first._targets, first._angles)
    joined = followed_by(opening, np.arange(circuit.num_qubits), others)
    require_same(is_reordering(joined, circuit), "cutting")
    return opening, others
