"""Approximates a given circuit's state: to a fidelity, or as well as a number of CNOTs can.

Its own skeleton, shortened and refitted, competes with preparing the state afresh. The simulator
may cut off a little as it follows the circuit, and all of that is added to each distance.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from qsp_solve.core.circuit import Circuit
from qsp_solve.core.clifford_circuit import is_clifford
from qsp_solve.core.cost import Cost
from qsp_solve.core.errors import InputError
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import LEAST_FIDELITY, Effort, efforts_up_to
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.options import Options
from qsp_solve.job.problem import Problem
from qsp_solve.job.proof import Proof
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.routing import kept_on_the_coupling, route_preparation
from qsp_solve.methods.mps.sweeps import FINEST
from qsp_solve.mps.aim import Aim
from qsp_solve.mps.line import Line
from qsp_solve.mps.search import Search
from qsp_solve.mps.shortening import Shortening
from qsp_solve.rewrite.cutting import followed_by, opening_part
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.overtime import SharedDeadline
from qsp_solve.runtime.work import WorkBudget, by_effort
from qsp_solve.simulator.check import TOLERANCE, distance_at, infidelity_at, require_small
from qsp_solve.simulator.tableau import stabilizers_of
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.synthesis.choice import AUTO
from qsp_solve.synthesis.circuits.improved import Improve, Improved, Loosen
from qsp_solve.synthesis.circuits.openings import Opening, Timeline, coarsening_of, listed_whole
from qsp_solve.synthesis.driver import solve
from qsp_solve.synthesis.request import CLOSER_MAY_EXIST, Request
from qsp_solve.synthesis.results import Verified, verify
from qsp_solve.synthesis.ties import tidied

NAME = "shortened"
EXACT_SHARE = 0.25  # of a time limit
# Each for a hundred qubits, or fewer.
FOLLOWING_WORK = by_effort(fast=3, normal=15, high=400)
FITTING_WORK = by_effort(fast=1.5, normal=20, high=300)
STEP_WORK = by_effort(fast=0.005, normal=0.1, high=2)  # the most annealing, for each step
RANK: dict[Effort, int] = {"fast": 8, "normal": 16, "high": 32}  # that such fits can reach
CNOTS_PER_QUBIT: dict[Effort, int] = {"fast": 8, "normal": 10, "high": 12}  # that they can use
LOST_SHARE, LOST_UNDER_A_CAP = 0.05, 0.01  # of the distance asked for; and where none was
FITTED_SHARE = 0.125  # of the infidelity: a fit loses many times the weight beyond its rank
RETREATS, RETREAT = 3, 0.7  # to a share of the layers, if no fit reaches the fidelity
MAX_LAYERS = 24  # of a shortened skeleton; only few qubits can afford more than ten
FEW_TERMS = 1 << 12  # up to here, the methods for a list are quick and find more
NEAR_CNOTS, NEAR_ERROR = 1.15, 1.4  # a fresh circuit so near the best gets more effort


def approximated(
    given: Circuit,
    options: Options,
    infidelity: float,
    cap: float,
    is_on_a_device: bool,
    improve: Improve,
    run: Callable[[Improve, Options, Loosen | None], Improved],
) -> Improved:
    """`run` improves the circuit in its place, and loosens the result.

    The exact result has all the CNOTs that it must keep, so it is sought only if it may win.
    """

    def loosen(exact: Improved, coupling: Coupling) -> Improved:
        search = Approximation(given, options, infidelity, cap, coupling, is_on_a_device)
        return search.beside(exact)

    def as_it_is(circuit: Circuit, own: Options, coupling: Coupling) -> Improved:
        gates = GateList.from_circuit(circuit)
        if not coupling.connects(gates.pairs()):
            return improve(circuit, own, coupling)
        routed = kept_on_the_coupling(circuit, coupling)
        found = Verified(routed, 0.0, Candidate.of(gates, facts=Fact.GIVEN))
        return Improved(found, 0, circuit.cnots)

    def rank(circuit: Circuit) -> tuple[int, int]:
        return Cost(circuit.cnots, circuit.depth).rank(options.objective)

    quiet, everywhere = replace(options, progress=None), Coupling.complete(given.num_qubits)
    kept = given._gates_at(slice(0)) if is_clifford(given) else opening_part(given, everywhere)[2]
    if not kept.cnots or kept.cnots <= cap < math.inf:
        return run(improve, _with_time_share(quiet, EXACT_SHARE), loosen)
    best = run(as_it_is, quiet, loosen)
    if cap < math.inf or rank(best.found.circuit) < rank(kept) or options.deadline.expired():
        return best
    exact = run(improve, quiet, None)._replace(lower_bound=best.lower_bound)
    return min(exact, best, key=lambda one: rank(one.found.circuit))


def _with_time_share(options: Options, share: float) -> Options:
    """For a step that may take only this share of the time that is left."""
    deadline = options.deadline
    limit = share * deadline.time_limit + (1 - share) * min(deadline.elapsed(), deadline.time_limit)
    return replace(options, deadline=SharedDeadline(deadline, limit))


@dataclass
class Approximation:
    """The fewest CNOTs within the `infidelity`; or, if `cap` is finite, the closest within that."""

    given: Circuit
    options: Options
    infidelity: float
    cap: float
    coupling: Coupling
    is_on_a_device: bool
    _best: Improved | None = field(default=None, init=False)
    _whole: Opening | None = field(default=None, init=False)

    def beside(self, exact: Improved) -> Improved:
        self._offer(exact)
        if exact.found.circuit.cnots <= self.cap < math.inf:
            return exact
        self._whole, afresh = self._listed, None
        for effort in efforts_up_to(self.options.effort):
            if self._best and (self.options.deadline.expired() or self._meets_the_bound()):
                break
            options = replace(self.options, effort=effort, progress=None)
            opening = self._by_shortening(options, exact)
            if self._listed and (_has_few_terms(self._listed) or not opening):
                opening = self._listed
            if opening and (effort == "fast" or self._is_near(afresh, opening)):
                afresh = self._afresh(opening, options, afresh)
        if not self._best:
            raise InputError(
                f"no circuit of at most {self.cap} CNOTs was found, since the simulator can follow "
                "only the opening part and the rest must be kept; raise max_cnots or the effort"
            )
        return self._with_bound(self._best)

    @cached_property
    def _listed(self) -> Opening | None:
        return listed_whole(self.given, self.coupling)

    def _by_shortening(self, options: Options, exact: Improved) -> Opening | None:
        """Returns the opening that gave the best circuit, or else the last that was tried."""
        is_capped, effort = self.cap < math.inf, options.effort
        most_lost = LOST_UNDER_A_CAP if is_capped else LOST_SHARE * distance_at(self.infidelity)
        clock = _with_time_share(options, 0.5).deadline if self._best else Deadline()
        budget = WorkBudget(FOLLOWING_WORK[effort] * self._hundreds, clock)
        timeline = Timeline(self.given, self.coupling, most_lost, RANK[effort], budget)
        if timeline.reached == len(timeline):
            self._whole = self._listed or timeline.opening(len(timeline))
        chosen = None
        for layers in self._cuts(timeline, effort):
            opening, before = timeline.opening(layers), self._best
            is_met = self._shorten(opening, options, exact)
            chosen = opening if self._best is not before or not (chosen and is_capped) else chosen
            if (is_met and not is_capped) or options.deadline.expired():
                break
        return chosen

    def _cuts(self, timeline: Timeline, effort: Effort) -> list[int]:
        """The numbers of layers that are worth compressing, in the order in which to try them."""
        if self.cap < math.inf:  # what a fit cannot use of the cap is better spent on kept gates
            usable = min(CNOTS_PER_QUBIT[effort] * self.given.num_qubits, self.cap)
            cuts = [int(np.argmax(timeline.cnots_after <= self.cap - usable)), timeline.reached]
            cuts = [cut for cut in cuts if timeline.cnots_after[cut] <= self.cap]
        else:
            is_fitted = np.array([(0, 0), *timeline.weights]) < FITTED_SHARE * self.infidelity
            last = int(np.flatnonzero(is_fitted[:, 0])[-1])
            cuts = [len(timeline)] if timeline.reached == len(timeline) and is_fitted[-1, 1] else []
            cuts += [round(last * RETREAT**retreat) for retreat in range(RETREATS + 1)]
        return [cut for cut in dict.fromkeys(cuts) if 0 < cut <= timeline.reached]

    def _shorten(self, opening: Opening, options: Options, exact: Improved) -> bool:
        """False if no start but the opening itself came near enough."""
        problem, count = self._problem(opening, options), len(opening.qubits)
        cap, ceiling = self._room(opening)
        if count < 2 or cap < 0 or ceiling <= 0 or not isinstance(opening.state, MatrixProduct):
            return True
        if problem.infidelity < FINEST:
            return True
        aim = Aim(cnots=cap) if cap < math.inf else Aim.of_infidelity(problem.infidelity)
        line = Line(opening.state, np.arange(count), problem.coupling.linked)
        rng, work = np.random.default_rng(options.seed), FITTING_WORK[options.effort]
        search = Search([line], aim, rng, options.deadline, 0, work * self._hundreds, ceiling)
        own = GateList.from_circuit(opening.circuit)
        if not problem.coupling.connects(own.pairs()):
            return True
        if not opening.rest.cnots:
            own = GateList.from_circuit(exact.found.circuit).on(np.argsort(opening.qubits), count)
        own = route_preparation(own, problem.coupling)
        shortening = Shortening(search, options.objective == "depth" and math.isinf(cap))
        starts, best = _starts(opening.circuit, problem.coupling), None
        for best in shortening.circuits(starts, own, STEP_WORK[options.effort]):
            if self.options.progress and best.gates.cnots < ceiling:
                self.options.progress(best.gates.cnots + opening.rest.cnots, NAME)
        if best:
            self._offer(self._joined(opening, problem, Candidate.of(best.gates, NAME)))
        return bool(best and best.gates.cnots < RETREAT * own.cnots)

    def _afresh(self, opening: Opening, options: Options, last: Improved | None) -> Improved | None:
        if options.effort != self.options.effort:
            options = _with_time_share(options, 0.5)
        problem, (cap, ceiling) = self._problem(opening, options), self._room(opening)
        if self._best and (options.deadline.expired() or ceiling <= 0):
            return last
        found = None
        with suppress(InputError):  # the state is beyond the methods, or the coupling has a gap
            if cap < math.inf:
                request = Request(opening.state, AUTO, options, problem.coupling, None, 0.0)
                result = request.within(int(cap))
                found = Candidate.of(GateList.from_circuit(result.circuit), result.method)
            else:
                limit = NEAR_CNOTS * ceiling + 2 if options.objective == "cnots" else math.inf
                found = solve(replace(problem, limit=limit))
            if found:
                self._offer(last := self._joined(opening, problem, found))
        return last

    def _is_near(self, afresh: Improved | None, opening: Opening) -> bool:
        """Searches on a list gain much from effort, and sweeps gain little."""
        if not self._best or _has_few_terms(opening):
            return True
        if not afresh:
            return False
        ours, best = afresh.found, self._best.found
        if self.cap < math.inf:
            return ours.error <= NEAR_ERROR * best.error
        return self._rank(afresh)[0] <= NEAR_CNOTS * self._rank(self._best)[0] + 2

    def _problem(self, opening: Opening, options: Options) -> Problem[Any]:
        distance = distance_at(self.infidelity or 1 - LEAST_FIDELITY) - opening.lost
        infidelity = infidelity_at(max(distance - 2 * TOLERANCE, 0))
        coupling = self.coupling.on(opening.qubits)
        return AUTO.problem_for(opening.state, options, coupling, infidelity)

    def _room(self, opening: Opening) -> tuple[float, float]:
        """The opening's share of the cap, and the count that it has to beat."""
        kept = kept_on_the_coupling(opening.rest, self.coupling).cnots
        is_counted = self._best and math.isinf(self.cap) and self.options.objective == "cnots"
        ceiling = self._best.found.circuit.cnots if self._best and is_counted else math.inf
        return self.cap - kept, ceiling - kept

    def _joined(self, opening: Opening, problem: Problem[Any], found: Candidate) -> Improved:
        own = verify(replace(problem, infidelity=1.0), tidied(problem, found))
        error, rest = own.error + opening.lost, kept_on_the_coupling(opening.rest, self.coupling)
        if self.infidelity:
            require_small(error, found.name, distance_at(self.infidelity) + TOLERANCE)
        circuit = followed_by(own.circuit, opening.qubits, rest)
        found = replace(found, claims=())
        return Improved(Verified(circuit, error, found), 0, opening.rest.cnots)

    def _offer(self, new: Improved) -> None:
        is_better = not self._best or self._rank(new) < self._rank(self._best)
        if is_better and new.found.circuit.cnots <= self.cap:
            self._best = new
            if self.options.progress:
                self.options.progress(new.found.circuit.cnots, new.found.candidate.name)

    def _rank(self, one: Improved) -> tuple[float, ...]:
        circuit, error = one.found.circuit, max(one.found.error, TOLERANCE)
        if self.cap < math.inf:
            return error, circuit.cnots
        if self.options.objective == "depth":
            return circuit.depth, circuit.cnots, error
        return circuit.cnots, error

    def _meets_the_bound(self) -> bool:
        if not self._best or self.cap < math.inf or self.options.objective == "depth":
            return False
        problem = self._bounded(self.infidelity)
        return self._best.found.circuit.cnots <= (problem.quick_bound if problem else 0)

    def _with_bound(self, best: Improved) -> Improved:
        """Under a cap, it is for the fidelity that was reached."""
        found, bound = best.found, 0
        problem = self._bounded(self.infidelity or infidelity_at(found.error))
        if problem and self.is_on_a_device:
            bound = problem.device_bound
        elif problem:
            bound = Proof(problem).tighten(found.circuit.cnots, self.options.effort)
        notes = (CLOSER_MAY_EXIST,) if self.cap < math.inf else ()
        found = replace(found, notes=notes, candidate=replace(found.candidate, claims=()))
        return best._replace(found=found, lower_bound=bound)

    def _bounded(self, infidelity: float) -> Problem[Any] | None:
        """A problem on all the qubits that every circuit within the infidelity solves."""
        goal: Any
        if is_clifford(self.given):
            (goal, lost), coupling = stabilizers_of(self.given), self.coupling
        elif not (whole := self._whole):
            return None
        elif isinstance(whole.state, State):  # idle qubits may offer a shorter way
            goal = whole.state.placed(whole.qubits, self.given.num_qubits)
            lost, coupling = whole.lost, self.coupling
        else:
            goal, lost, coupling = whole.state, whole.lost, self.coupling.on(whole.qubits)
        looser = infidelity_at(distance_at(infidelity) + lost + TOLERANCE)
        return AUTO.problem_for(goal, self.options, coupling, min(looser, 1 - LEAST_FIDELITY))

    @property
    def _hundreds(self) -> float:
        return max(1, self.given.num_qubits / 100)


def _has_few_terms(opening: Opening) -> bool:
    return isinstance(opening.state, State) and opening.state.num_terms <= FEW_TERMS


def _starts(circuit: Circuit, coupling: Coupling) -> Iterator[list[GateList]]:
    """Each number of layers, with blocks of three CNOTs or of two, and either layer first."""
    coarsening = coarsening_of(circuit)
    for layers in range(1, MAX_LAYERS + 1) if circuit.cnots else ():
        ways = ((3, False), (2, False), (3, True), (2, True))
        yield [route_preparation(coarsening.gates(layers, *way), coupling) for way in ways]
