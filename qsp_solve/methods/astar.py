"""The shortest path over amplitude-preserving moves (Wang, Cong and De Micheli)."""

from collections.abc import Iterator
from dataclasses import replace

from qsp_solve.core.errors import InputError, require_known
from qsp_solve.methods.cardinality_reduction import cardinality_reduction
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.search import bitsets
from qsp_solve.search.astar import AStar

NAME = "astar"
WORK = {"fast": 3e4, "normal": 1e6, "high": 3e7}  # moves listed
GREEDS = (4.0, 1.5, 0.8, 0.5)
MOVES = "CNOTs, resets of separable qubits, and merges under at most four controls, "
PRICES = {"true": "each at its least K", "paper": "at 2^k CNOTs for k controls"}


def astar(job: Job, *, prices: str = "true", memory_mb: int = 2000) -> Iterator[Candidate]:
    require_known("prices", prices, PRICES)
    if not bitsets.fits(job.state):
        raise InputError(
            f"astar takes at most {bitsets.MAX_TERMS} terms on {bitsets.MAX_QUBITS} entangled "
            "qubits; use the method beam or auto"
        )
    if job.best and job.best.optimal_within:
        return
    # The interpreter and the libraries take their share of the cap too.
    exact = AStar(prices == "true", WORK[job.effort], 0.8e6 * memory_mb, job.budget)
    for greed in GREEDS:
        found = replace(exact, work=exact.work / 8).search(job.state, job.ceiling, greed)
        if found.gates:
            yield Candidate(found.gates, NAME)
    found = exact.search(job.state, job.ceiling)
    claim = MOVES + PRICES[prices] if found.is_complete else None
    if found.gates:
        yield Candidate(found.gates, NAME, claim)
    elif job.best:
        yield replace(job.best, optimal_within=claim)
    elif job.is_last_round:
        yield from cardinality_reduction(job)
