"""Lets methods compete: each gets a little work, and the rest goes to those that lead or gain.

A rival runs in a lane of its own, where it may end somewhat behind the best circuit so far and
still be heard. Whatever it finds goes to the job's incumbent at once, so no time limit loses it.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from qsp_solve.core.options import EFFORTS, Effort, efforts_up_to
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.incumbent import Incumbent
from qsp_solve.job.job import Job, Method
from qsp_solve.methods.shares import is_settled
from qsp_solve.runtime.work import Work, by_effort

WORTH = by_effort(fast=0, normal=0.5, high=10)  # of each CNOT above the lower bound
HEAT_MARGIN = 1.5  # times the best count; a round's work seldom gains more on a heat than that
FINAL_MARGIN, FINALISTS = 1.25, 2  # likewise, for what refining gains on a final
# A loose circuit often ends lower than a tight one, which sits in a local minimum.
REFINING_MARGIN, REFINING_SLACK, RUNNERS_UP = 1.15, 6, 2


class Entrant(NamedTuple):
    name: str
    method: Method
    job: Job[Any]
    price: Mapping[Effort, Work] | None = None


class _Results(dict[tuple[str, Effort], Candidate | None]):
    """Each entrant's best circuit with the work of each effort, so that no run is repeated."""


def is_over(job: Job[Any]) -> bool:
    return job.should_stop() or is_settled(job)


def run(entrant: Entrant) -> None:
    """With this round's work or, if that is too dear, with the most that is worth its price."""
    name, method, job, _ = entrant
    results = job.memo(_Results)
    for effort in [own for own in efforts_up_to(job.effort) if _is_worth(entrant, own)][-1:]:
        if effort == "fast" == job.effort or (name, effort) not in results:
            results[name, effort] = job.in_round(effort).attempt(name, method)


def compete(job: Job[Any], rivals: Iterable[Entrant]) -> None:
    """A heat with the work of the round before, and then a final for the best few."""
    heats = [(found, rival) for rival in rivals if (found := _raced(rival, _before(job)))]
    for found, rival in sorted(heats, key=lambda heat: _size(job, heat[0]))[:FINALISTS]:
        if _is_within(job, found, HEAT_MARGIN) and not is_over(job):
            _raced(rival, job.effort)


def refine(refiner: Entrant) -> None:
    """The runners-up get a little work. The leader gets the round's, unless one has caught up."""
    name, method, job, _ = refiner
    gainers = []
    for start in _runners_up(job):
        found = None if is_over(job) else _in_a_lane(refiner, _before(job), start)
        gainers += [found] if found and _size(job, found)[0] < _size(job, start)[0] else []
    if is_over(job):
        return
    if level := next((found for found in gainers if _is_within(job, found, 1)), None):
        _in_a_lane(refiner, job.effort, level)
    else:
        job.attempt(name, method)


def _runners_up(job: Job[Any]) -> list[Candidate]:
    """One circuit from each of the next best entrants."""
    found = [(name, own) for (name, _), own in job.memo(_Results).items() if own]
    best = dict(sorted(found, key=lambda result: _size(job, result[1]), reverse=True))
    near = [own for own in best.values() if _is_within(job, own, REFINING_MARGIN, REFINING_SLACK)]
    others = [own for own in near if not _leads(job, own)]
    return sorted(others, key=lambda own: _size(job, own))[:RUNNERS_UP]


def _raced(rival: Entrant, effort: Effort) -> Candidate | None:
    results = rival.job.memo(_Results)
    if (rival.name, effort) not in results and _is_worth(rival, effort):
        results[rival.name, effort] = _in_a_lane(rival, effort)
    return results.get((rival.name, effort))


def _in_a_lane(
    entrant: Entrant, effort: Effort, start: Candidate | None = None
) -> Candidate | None:
    name, method, job, _ = entrant
    margin = FINAL_MARGIN if effort == job.effort else HEAT_MARGIN
    limit = max(margin * job.ceiling, start.gates.cnots if start else 0) + 1
    incumbent = Incumbent(replace(job.options, progress=None), limit=limit)
    lane = replace(job, incumbent=incumbent, effort=effort)
    lane.take(start)

    def heard(_: Job[Any]) -> Iterator[Candidate]:
        return lane.taking(method(lane))

    job.attempt(name if effort == job.effort else f"{name}, in a heat", heard)
    return incumbent.best


def _is_worth(entrant: Entrant, effort: Effort) -> bool:
    job, price = entrant.job, entrant.price
    return not price or price[effort] <= WORTH[job.effort] * (job.fewest_cnots - job.lower_bound)


def _before(job: Job[Any]) -> Effort:
    return EFFORTS[EFFORTS.index(job.effort) - 1]


def _size(job: Job[Any], found: Candidate) -> tuple[int, int]:
    return found.cost.rank(job.options.objective)


def _leads(job: Job[Any], found: Candidate) -> bool:
    leader = job.shortest
    return bool(leader and (found.steps, found.cost.cnots) == (leader.steps, leader.cost.cnots))


def _is_within(job: Job[Any], found: Candidate, margin: float, slack: int = 0) -> bool:
    best = job.incumbent.best
    return not best or _size(job, found)[0] <= margin * _size(job, best)[0] + slack
