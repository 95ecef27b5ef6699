"""Looks for a short circuit whose ranks are all full, by lowering entropies."""

from collections.abc import Iterator

from qsp_solve.core.tolerances import EXACT
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.methods.dense.numeric import WORK as PRUNING_WORK
from qsp_solve.methods.dense.numeric import state_trials
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.fitting import FitTarget
from qsp_solve.numeric.layers import fades_out
from qsp_solve.numeric.pruning import prune_and_rewire
from qsp_solve.numeric.windows import prune_by_windows
from qsp_solve.peeling.finishing import circuit_of, polished
from qsp_solve.peeling.floating import disentangle
from qsp_solve.peeling.vectors import looks_random
from qsp_solve.runtime.work import WorkBudget, by_effort
from qsp_solve.states.listed import State

NAME = "entropy"
WORK = by_effort(fast=1, normal=8, high=100)
QUBITS = range(5, 11)  # on fewer, rewiring does as well; on more, steps are too slow
GATES_PER_QUBIT = 3  # with more, the gates fit any state, and say nothing about this one


def entropy(job: Job[State]) -> Iterator[Candidate]:
    if job.goal.num_qubits not in QUBITS or not (trials := state_trials(job)):
        return
    vector, rng, work = job.goal.to_vector(), trials.rng, PRUNING_WORK[job.effort]
    most = int(min(GATES_PER_QUBIT * job.goal.num_qubits, job.fewest_cnots / 2))
    order = job.coupling.walk_order()
    if most < len(order) - 1 or looks_random(vector) or fades_out(vector, order, EXACT):
        return
    found = disentangle(vector, trials.edges, most, rng, WorkBudget(WORK[job.effort], job.deadline))
    if found is None or not (
        gates := polished(circuit_of(found), FitTarget.of_state(vector), job.deadline)
    ):
        return
    gates = [
        gates,
        *prune_by_windows(gates, job.coupling, work, rng, job.deadline, job.problem.drift),
    ][-1]
    yield Candidate.of(gates, NAME)
    for shorter in prune_and_rewire(trials, Ansatz.from_gates(gates), work, job.lower_bound):
        yield Candidate.of(shorter.to_gates(), NAME)
