"""Takes gates off the end of an isometry, which is a state on its qubits and its inputs' twins.

The gates avoid the twins. Peeling finds them by the Schmidt ranks, and a staircase frees the qubits
that start in a basis state. What is left is a smaller isometry.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.cnot_groups import picked
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.tolerances import EXACT
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.methods.isometries.narrowing import after_the_rest
from qsp_solve.methods.mps.staircase import WORK as STAIRCASE_WORK
from qsp_solve.numeric.skeletons import parameter_bound
from qsp_solve.numeric.staircase import ListedLine, Staircase
from qsp_solve.operators.isometry import Isometry, twinned
from qsp_solve.peeling.attempts import best_peeling
from qsp_solve.peeling.finishing import polished
from qsp_solve.peeling.peeler import Peeled
from qsp_solve.peeling.vectors import looks_random
from qsp_solve.simulator.isometry import images_under
from qsp_solve.states.listed import State
from qsp_solve.states.vectors import as_matrix, nearest_orthonormal, width_of


def peel_isometry(job: Job[Isometry]) -> Iterator[Candidate]:
    goal, width = job.goal, job.goal.num_qubits
    vector = twinned(goal.images) / np.sqrt(len(goal.images))
    linked = np.pad(job.coupling.linked, (0, width_of(vector) - width))
    peeled = best_peeling(
        vector, linked, _forecast, job.lower_bound, job.effort, job.new_rng(), job.deadline
    )
    if not peeled.gates.cnots or _forecast(peeled) >= job.ceiling or job.should_stop():
        return
    targets = peeled.gates.arrays()[1]
    on_twins = picked(peeled.gates, np.flatnonzero(targets >= width))
    on_twins.phase = peeled.gates.phase
    rows = images_under(on_twins.inverse().to_circuit(), _product_of(peeled)[None])
    rows = nearest_orthonormal(rows.reshape(-1, 1 << width)[: len(goal.images)])
    last = picked(peeled.gates, np.flatnonzero(targets < width), np.arange(width)).inverse()
    found = after_the_rest(job, rows, last, "peel")
    if peeled.lost * np.sqrt(len(rows)) < EXACT:
        yield found
    elif exact := polished(found.gates, goal.fit_target(), job.deadline):
        yield replace(found, gates=exact)


def isometry_staircase(job: Job[Isometry]) -> Iterator[Candidate]:
    goal, width = job.goal, job.goal.num_qubits
    vector, clean = twinned(goal.images), np.setdiff1d(np.arange(width), goal.inputs)
    if not len(clean) or looks_random(vector / np.sqrt(len(goal.images))):
        return
    reach = job.coupling.distances[np.ix_(clean, goal.inputs)].min(axis=1)
    order = np.append(goal.inputs, clean[np.lexsort((clean, reach))])[::-1]  # the farthest first
    coupling = Coupling(np.pad(job.coupling.allowed, (0, width_of(vector) - width)))
    stairs = Staircase(coupling, STAIRCASE_WORK[job.effort], job.new_rng(), job.deadline)
    if found := stairs.descend(
        ListedLine(State.from_vector(vector)), order, job.ceiling, len(clean)
    ):
        last = GateList.of(width, found.arrays(), found.phase)
        rows = images_under(last.inverse().to_circuit(), goal.images)
        rows[:, np.arange(1 << width) & (1 << clean).sum() != 0] = 0
        yield after_the_rest(job, rows, last, "staircase")


def _forecast(peeled: Peeled) -> int:
    """The count, if the parts that are left take what a random state does. A pair is a wire."""
    widths = [len(part.qubits) for part in peeled.parts]
    return peeled.gates.cnots + sum(parameter_bound(width) for width in widths if width > 2)


def _product_of(peeled: Peeled) -> Complexes:
    vector = np.ones(1, complex)
    for part in peeled.parts:
        vector = np.outer(part.vector, vector).ravel()
    places = np.argsort(np.concatenate([part.qubits for part in peeled.parts]))
    return as_matrix(vector, places[::-1].tolist()).ravel()
