"""Beam search for sparse states, with greedy steps before it and A* after it."""

import math
from collections.abc import Iterator
from itertools import product

from qsp_solve.core.arrays import Ints
from qsp_solve.core.coupling import Coupling
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.state import State
from qsp_solve.methods.cardinality_reduction import merge_all
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.methods.qubit_reduction import clear_all
from qsp_solve.reduction.affine import shrink_affine_span
from qsp_solve.reduction.workspace import Workspace
from qsp_solve.search import bitsets
from qsp_solve.search.astar import AStar
from qsp_solve.search.beam import beam_search, follow
from qsp_solve.search.trail import Trail

NAME = "beam"
# For each run: its work, the most nodes in a level, and the weight of a term in the score.
RUNS = {
    "fast": [(3e7, 100, 0.0)],
    "normal": [(1e8, 300, -1.0), (2e8, 600, 2.0), (1.2e9, 5000, 0.0)],
    "high": [(3e9, 20_000, -1.0), (3e9, 20_000, 2.0), (1e10, 60_000, 0.0)],
}
REMAINDER_QUBITS = 4
REMAINDER_WORK = {"fast": 2e3, "normal": 3e4, "high": 5e5}


def beam(job: Job) -> Iterator[Candidate]:
    for start in _starts(job):
        live = start.live_qubits()
        if not len(live):
            yield Candidate(start.finish(), NAME)
            continue
        state = State(start.bits[live], start.amplitudes)
        # On a sparse graph, a free search that is routed afterwards sometimes still wins.
        free, graph = Coupling.complete(len(live)), job.coupling.to_search_on(live)
        couplings = [free] if graph.is_complete else [graph, free]
        for (work, most, term_weight), coupling in product(RUNS[job.effort], couplings):
            if job.should_stop():
                return
            width = int(min(most, max(4, work / _work_per_width(state))))
            ceiling = job.ceiling - start.gates.cnots
            moves = beam_search(state, coupling, width, term_weight, ceiling, job.budget.expired)
            for rest, name in _finishes(state, moves, job):
                yield Candidate(start.finish(rest, live), name)


def _starts(job: Job) -> Iterator[Workspace]:
    """The state, brought within the beam's reach in each way that may pay."""
    if bitsets.fits(job.state):
        yield Workspace(job.state)
    shrunk = Workspace(job.state)
    shrink_affine_span(shrunk, job.parity_trials)
    if len(shrunk.amplitudes) <= bitsets.MAX_TERMS:
        # With few terms on many qubits, and in code states, parities are most of the cost.
        if 3 * len(shrunk.live_qubits()) <= 2 * job.state.num_qubits or not bitsets.fits(job.state):
            yield shrunk
        return
    options = []
    for thin_out in (merge_all, clear_all):
        work = shrunk.copy()
        if thin_out(work, job, until=bitsets.MAX_TERMS):
            if len(work.live_qubits()) > bitsets.MAX_QUBITS:
                shrink_affine_span(work, 1)
            options.append(work)
    yield from sorted(options, key=_forecast)[: 1 if job.effort == "fast" else 2]


def _finishes(state: State, moves: list[Ints], job: Job) -> Iterator[tuple[GateList, str]]:
    """Circuits for the state: along the moves, and with A* in place of the last ones."""
    trail, remainder = Trail(state), None
    for move in moves:
        if remainder is None and len((work := trail.workspace()).live_qubits()) <= REMAINDER_QUBITS:
            remainder = work
        follow(trail, move)
    end = trail.workspace()
    if len(end.amplitudes) > 1:  # the search stalled
        for finish in (merge_all, clear_all):
            if finish(work := end.copy(), job):
                yield work.finish(), NAME
        return
    yield end.finish(), NAME
    if remainder and not job.should_stop():
        live, ceiling = remainder.live_qubits(), end.gates.cnots - remainder.gates.cnots
        exact = AStar(True, REMAINDER_WORK[job.effort], math.inf, job.budget)
        if rest := exact.search(State(remainder.bits[live], remainder.amplitudes), ceiling).gates:
            yield remainder.finish(rest, live), f"{NAME}+astar"


def _expected_cnots(num_qubits: int, num_terms: int) -> float:
    return 1 + num_qubits * num_terms / 4


def _forecast(work: Workspace) -> float:
    return work.gates.cnots + _expected_cnots(len(work.live_qubits()), len(work.amplitudes))


def _work_per_width(state: State) -> float:
    width, terms = state.num_qubits, state.num_terms
    return _expected_cnots(width, terms) * (width + 1) * (width + 4 * terms)
