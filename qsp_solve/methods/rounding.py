"""Finds the cheap circuit that the rounding of a state's amplitudes hides, and tells of it.

An exact job only gets a note. A job with a fidelity runs the same search, so the note holds.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qsp_solve.core.errors import InputError
from qsp_solve.methods.driver import AUTO, Choice, by_parts
from qsp_solve.methods.job import Job
from qsp_solve.methods.keeper import Candidate, Keeper
from qsp_solve.methods.registry import METHODS
from qsp_solve.runtime.drift import Drift
from qsp_solve.runtime.overtime import Deadline
from qsp_solve.simulator.check import distance, distance_at
from qsp_solve.states.denoising import denoised, hides_low_rank
from qsp_solve.states.listed import State

MOST_NINES, FEWEST_NINES = 11, 3  # of a fidelity; single precision, with its sums, needs the most
MARGIN = 2  # on the rounding, since each step of a method may lose only its share
TIME_SHARE = 0.25
LEAST_SAVING = 3  # CNOTs


def prepare_rounded(
    job: Job[Any], choice: Choice, rounding: float
) -> tuple[Candidate | None, tuple[str, ...]]:
    """The best circuit for a goal that may be `rounding` away from what was meant, and notes."""
    if not rounding or not isinstance(job.goal, State):
        return by_parts(job, choice), ()
    if job.infidelity:
        keeper = Keeper(job.options.objective)
        cheap = _shortcut(job) if choice is AUTO else None
        found = None if cheap and not cheap.gates.cnots else by_parts(job, choice)
        for candidate in filter(None, (found, cheap)):
            keeper.offer(candidate)
            keeper.progress = job.options.progress  # the method has told of its own
        return keeper.best, ()
    fidelity = _fidelity_within(rounding)
    cheap = _shortcut(replace(job, infidelity=1 - float(fidelity))) if fidelity else None
    best = by_parts(job, choice)
    if not (best and cheap):
        return best, ()
    count, fewer = best.gates.cnots, cheap.gates.cnots
    if count < max(2 * fewer, fewer + LEAST_SAVING):
        return best, ()
    return best, (
        f"the input looks rounded, and its last digits cost most of the {count:,} CNOTs; "
        f"within its precision, --fidelity {fidelity} needs at most {fewer:,}"
        + ("" if choice is AUTO else ", with the method auto"),
    )


def _fidelity_within(rounding: float) -> str:
    """A row of nines that the input's precision justifies, or "" if none is of use."""
    if not 0 < rounding < 1:
        return ""
    nines = min(math.floor(-2 * math.log10(MARGIN * rounding)), MOST_NINES)
    return "0." + "9" * nines if nines >= FEWEST_NINES else ""


def _shortcut(whole: Job[State]) -> Candidate | None:
    """The cheapest quick circuit that the simulator finds within the job's fidelity."""
    if whole.budget.expired():
        return None
    now = whole.budget.elapsed()
    budget = Deadline(whole.budget, now + TIME_SHARE * (whole.budget.time_limit - now))
    options = replace(whole.options, effort="fast", budget=budget, progress=None)
    job = replace(whole, options=options, drift=Drift(), is_logged=False)
    tolerance = distance_at(job.infidelity)
    try:
        for found in sorted(_candidates(job), key=lambda candidate: candidate.gates.cnots):
            if distance(found.gates.to_circuit(), job.goal, up_to_phase=True) <= tolerance:
                return Candidate(found.gates, found.method)
    except InputError:  # such as a coupling that cannot connect it, which the job itself reports
        pass
    return None


def _candidates(job: Job[State]) -> Iterator[Candidate]:
    state, ceiling = job.goal, _generic_cnots(job.goal) / 2
    tolerance = distance_at(job.infidelity)
    simpler = denoised(state, tolerance)
    if found := simpler and by_parts(replace(job, goal=simpler, infidelity=0.0), AUTO):
        yield found
        ceiling = min(ceiling, found.gates.cnots)
    if ceiling > 2 * state.num_qubits and hides_low_rank(state, tolerance):
        stairs = replace(job, limit=ceiling)
        stairs.attempt("staircase", METHODS["staircase"].load())
        if stairs.keeper.best:
            yield stairs.keeper.best


def _generic_cnots(state: State) -> float:
    return min(1 << state.num_qubits, state.num_qubits * state.num_terms)
