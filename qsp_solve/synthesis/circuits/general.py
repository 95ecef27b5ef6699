"""Improves a given circuit: by rewriting it, and by preparing its state afresh."""

from collections.abc import Iterator
from dataclasses import replace

from qsp_solve.core.circuit import Circuit
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import Effort
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.job import Job
from qsp_solve.job.kinds.listed import LISTED
from qsp_solve.job.options import Options
from qsp_solve.job.problem import Problem
from qsp_solve.job.proof import Proof
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.routing import (
    kept_on_the_coupling,
    oriented,
)
from qsp_solve.methods.registry import METHODS
from qsp_solve.methods.shares import worth_pruning
from qsp_solve.rewrite.cutting import followed_by, opening_part
from qsp_solve.rewrite.peephole import Peephole, SegmentReport
from qsp_solve.rewrite.resynthesis import Resynthesiser
from qsp_solve.runtime.drift import Drift
from qsp_solve.runtime.work import by_effort
from qsp_solve.simulator.check import distance, final_state, require_same, require_small
from qsp_solve.simulator.equivalence import is_reordering
from qsp_solve.states.listed import State
from qsp_solve.synthesis.circuits.improved import Improved
from qsp_solve.synthesis.driver import first_round, run_rounds, solve
from qsp_solve.synthesis.results import Verified

PEEPHOLE_WORK = by_effort(fast=2, normal=20, high=400)  # for following the state
TABLE_WORK = by_effort(fast=0.015, normal=0.15, high=1.5)  # for the exact K of one segment


def improved(given: Circuit, options: Options, coupling: Coupling, only_peephole: bool) -> Improved:
    """Only the opening part is, as far as the simulator can follow its state."""
    qubits, opening, rest = opening_part(given, coupling)
    require_same(is_reordering(followed_by(opening, qubits, rest), given), "cutting")
    state, lost = final_state(opening)
    problem = Problem(state.truncated(), LISTED, options, coupling.on(qubits))
    # The reported bound is for all the qubits: idle ones may offer a shorter way.
    proof = Proof(Problem(problem.goal.placed(qubits, given.num_qubits), LISTED, options, coupling))
    is_whole = len(qubits) == given.num_qubits
    job = first_round(problem, proof if is_whole else Proof(problem, proof.bound))
    reports = _improve(job, GateList.from_circuit(opening), only_peephole)
    best = job.incumbent.best
    assert best
    shorter = oriented(best.gates, job.coupling).to_circuit()
    error = require_small(distance(shorter, state) + lost, best.name)
    circuit = followed_by(shorter, qubits, kept_on_the_coupling(rest, coupling))
    return Improved(
        Verified(circuit, error, replace(best, claims=())),
        lower_bound=0 if rest.cnots else proof.tighten(shorter.cnots, options.effort),
        kept_cnots=rest.cnots,
        segments=tuple(replace(report, target=int(qubits[report.target])) for report in reports),
    )


def _improve(job: Job[State], gates: GateList, only_peephole: bool) -> list[SegmentReport]:
    """Leave the best circuit with the job's incumbent, and return the peephole's report."""
    reports: list[SegmentReport] = []
    given = Candidate.of(gates, facts=Fact.GIVEN | Fact.SEGMENTED)
    if not job.coupling.connects(gates.pairs()):  # such CNOTs may yet cancel
        free = replace(job.problem, coupling=Coupling.complete(gates.num_qubits))
        if job.coupling.connects(
            (shorter := _peephole(first_round(free), given, [])).gates.pairs()
        ):
            given = shorter
        elif not only_peephole:
            given = solve(job.problem.quietly_at("fast")) or given
    given = job.routed(given)

    def peephole(job: Job[State]) -> Iterator[Candidate]:
        assert job.shortest
        yield _peephole(job, job.shortest, reports)

    def rewrite(job: Job[State]) -> None:
        if job.shortest_is(Fact.SEGMENTED):
            job.attempt("peephole", peephole)
        if not only_peephole and not job.should_stop():
            from qsp_solve.methods.dense.numeric import by_windows, numeric

            if job.effort != "fast":  # a short circuit behind a long one spares the pruning
                job.attempt("peel", METHODS["peel"].load())
                job.proof.tighten(job.fewest_cnots, job.effort)
            job.attempt("numeric, by windows", by_windows)
            job.attempt("numeric", numeric)

    def afresh(effort: Effort) -> Candidate | None:
        limit = worth_pruning(given.gates.cnots)
        fresh = replace(job.problem.quietly_at(effort), limit=limit, drift=Drift())
        return None if only_peephole else solve(fresh)

    quick = afresh("fast")
    if quick and quick.gates.cnots <= job.lower_bound and job.options.objective == "cnots":
        job.take(quick)
        return []
    job.take(given)
    run_rounds([job], rewrite)
    job.take(quick)
    if not job.should_stop():
        job.take(afresh(job.options.effort))
    return reports


def _peephole(job: Job[State], start: Candidate, reports: list[SegmentReport]) -> Candidate:
    solver, work = Resynthesiser(TABLE_WORK[job.effort], job.deadline), PEEPHOLE_WORK[job.effort]
    sweeps = Peephole(job.coupling.linked, solver, work, drift=job.problem.drift, reports=reports)
    return Candidate.of(sweeps.improve(start.gates), "peephole", facts=Fact.SEGMENTED)
