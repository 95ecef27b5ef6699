"""Solves a problem's independent parts in turn, each in its plainest frame, and joins them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from qsp_solve.core.arrays import Ints
from qsp_solve.core.gatelist import GateList
from qsp_solve.job.candidate import Candidate, Claim
from qsp_solve.job.kinds.registry import kind_of
from qsp_solve.job.problem import Problem
from qsp_solve.synthesis.sharing import Solve, shared

Parts = list[tuple[Ints, Any]]  # each a goal, after its qubits
MOST_TERMS = 4  # times the plainer frame's; with more, the given frame has nothing to add
PARTS_APART = ", on each separable part alone"


class Placed(NamedTuple):
    """Wire w of the circuit is on `qubits[w]`. The goal's come first; the rest are borrowed."""

    candidate: Candidate
    qubits: Ints


Place = Callable[[Problem[Any], Ints], Placed | None]


def part_by_part(
    whole: Problem[Any],
    parts: Parts,
    solve: Solve,
    place: Place,
    width: int,
) -> Candidate | None:
    """The parts' circuits side by side, on `width` qubits or more. None if some part got none.

    `place` finds each part's circuit. `solve` finds quick ones, by which to share the fidelity.
    """
    known = whole.known if len(parts) == 1 else None
    problems = [
        replace(
            whole,
            goal=goal,
            kind=kind_of(type(goal)),
            coupling=whole.coupling.on(qubits),
            known=known,
        )
        for qubits, goal in parts
    ]
    entangled = iter(shared(whole, [own for own in problems if own.goal.num_qubits > 1], solve))
    gates, winners = GateList(width), []
    for (qubits, _), problem in zip(parts, problems, strict=True):
        part = next(entangled) if len(qubits) > 1 else problem.exact
        if not (found := _in_plainest_frame(part, qubits, place, solve)):
            return None
        wires = found.qubits[: found.candidate.gates.num_qubits]
        gates.num_qubits = max(gates.num_qubits, int(wires.max()) + 1)
        gates.extend(found.candidate.gates, wires)
        winners.append(found.candidate)
    joined = Candidate.joining(gates, winners)
    return joined if whole.infidelity else replace(joined, claims=_shared_claims(joined, winners))


def _in_plainest_frame(
    problem: Problem[Any], qubits: Ints, place: Place, solve: Solve
) -> Placed | None:
    """A quick circuit from the given frame competes too, unless the two differ only in phases."""
    frame, problem = problem.plainer_frame(), replace(problem, seeks_a_frame=False)
    if not frame:
        return place(problem, qubits)
    problem.log(f"a plainer frame, with {frame.state.num_terms} terms")
    known = problem.known
    if not known and 1 < problem.goal.num_terms / frame.state.num_terms <= MOST_TERMS:
        known = solve(replace(problem.quietly_at("fast"), is_logged=False))
    known = known and Candidate(frame.entered(known.gates), known.steps)
    if not (found := place(replace(problem, goal=frame.state, known=known), qubits)):
        return None
    return found._replace(candidate=found.candidate.rerouted(frame.left(found.candidate.gates)))


def _shared_claims(joined: Candidate, winners: list[Candidate]) -> tuple[Claim, ...]:
    """Those that every part with a CNOT has."""
    entangled = [winner for winner in winners if winner.gates.cnots] or winners[-1:]
    common = set.intersection(*({(c.measure, c.within) for c in own.claims} for own in entangled))
    caveat = PARTS_APART if len(winners) > 1 else ""  # even an idle qubit may offer a shorter way
    return tuple(
        Claim(measure, joined.cost.rank(measure)[0], within + caveat)
        for measure, within in sorted(common)
    )
