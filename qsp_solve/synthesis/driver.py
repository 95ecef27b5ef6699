"""Takes a problem to its best candidate: split it, run the rounds on each part, and join."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.options import efforts_up_to
from qsp_solve.job.candidate import Candidate, Claim
from qsp_solve.job.incumbent import Incumbent
from qsp_solve.job.job import Job
from qsp_solve.job.options import Options
from qsp_solve.job.problem import Problem
from qsp_solve.job.proof import Proof
from qsp_solve.synthesis.auto import auto_round, construct
from qsp_solve.synthesis.choice import AUTO, Choice
from qsp_solve.synthesis.parts import Placed, part_by_part
from qsp_solve.synthesis.ties import flatten

LIGHT_CONE = "depth: no circuit in scope has fewer layers, by the light-cone bound"


def first_round(problem: Problem[Any], proof: Proof | None = None) -> Job[Any]:
    incumbent = Incumbent(problem.options, limit=problem.limit)
    return Job(problem, incumbent, proof or Proof(problem), auto_round)


def run_rounds(jobs: Sequence[Job[Any]], run_round: Callable[[Job[Any]], object]) -> None:
    """Effort after effort. Several jobs take turns, so that a time limit is fair to all."""
    for effort in efforts_up_to(jobs[0].options.effort):
        for job in jobs:
            if effort == "fast" or not job.should_stop():
                run_round(job.in_round(effort))
            flatten(job.in_round(effort))  # also once the count has met its bound
    for job in jobs:
        if math.isinf(job.fewest_cnots) and job.deadline.expired():
            construct(job)


def solve(
    whole: Problem[Any], choice: Choice = AUTO, proof: Proof | None = None
) -> Candidate | None:
    """The best circuit that the method finds, if any. What it proves of the whole is in `proof`."""
    width, parts = whole.goal.num_qubits, choice.parts_of(whole)
    proof = proof or Proof(whole)

    def solve_part(part: Problem[Any], qubits: Ints) -> Placed | None:
        if len(qubits) == 1 and choice.takes_parts:
            options = Options("fast", 0, part.deadline)
            job = first_round(replace(part, options=options, is_logged=False))
            construct(job)
        else:
            job = first_round(part, proof if len(parts) == 1 else None)
            job.take(part.known)
            part.log(
                f"{job.problem.kind.name} on {len(qubits)} qubits, lower bound {job.lower_bound}"
            )
            run_rounds([job], choice.run_round)
        if not (best := job.incumbent.best):
            return None
        ancillas = width + np.arange(best.gates.num_qubits - len(qubits))  # parts share them
        return Placed(best, np.append(qubits, ancillas))

    found = part_by_part(whole, parts, lambda part: solve(part, choice), solve_part, width)
    return found and with_depth_claim(found, whole)


def with_depth_claim(found: Candidate, problem: Problem[Any]) -> Candidate:
    """Say so, if the least depth was asked for and the circuit meets the bound on it."""
    if problem.options.objective != "depth" or not 0 < found.cost.depth <= problem.least_depth:
        return found
    return replace(found, claims=(*found.claims, Claim("depth", found.cost.depth, LIGHT_CONE)))
