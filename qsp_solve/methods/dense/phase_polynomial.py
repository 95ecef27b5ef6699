"""For a flat state, whose amplitudes have one size: Hadamards, and a parity network."""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.core.matrices import IDENTITY, H
from qsp_solve.core.tolerances import RECOGNISED
from qsp_solve.frames.frame import Frame
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.operators.phase_polynomial import network_work, parity_network, parity_terms
from qsp_solve.peeling.vectors import looks_random
from qsp_solve.runtime.work import WorkBudget, by_effort
from qsp_solve.simulator.check import distance_at, final_state
from qsp_solve.states.listed import State
from qsp_solve.states.vectors import in_bases, unevenness

NAME = "phase-polynomial"
WORK = by_effort(fast=0, normal=0.2, high=4)  # for attempts after the first
NOISES = (1e-9, 1e-13)  # in the phases: first as left by a search for the bases, then by rounding
MAX_TERMS = 1024


def phase_polynomial(job: Job[State]) -> Iterator[Candidate]:
    width, rng = job.goal.num_qubits, job.new_rng()
    if width > MAX_DENSE_QUBITS:
        return
    vector = job.goal.to_vector()
    if not (frame := _frame_for(vector, job, rng)):
        return
    for noise in NOISES:
        terms = parity_terms(np.angle(frame.state), noise, min(job.ceiling + width, MAX_TERMS))
        if terms is None:
            return
        # Any CNOTs leave the uniform state alone. So the network may end in any frame, if it is
        # run backwards.
        undoing = {parity: -angle for parity, angle in terms.items()}
        budget, networks = WorkBudget(WORK[job.effort], job.deadline), list[GateList]()
        while not networks or budget.pays(network_work(networks[-1].cnots, terms, width)):
            networks.append(parity_network(undoing, width, rng)[0])
        gates = GateList(width)
        for qubit in range(width):
            gates.gate(qubit, H)
        gates.extend(min(networks, key=lambda g: g.cost().rank(job.options.objective)).inverse())
        if exact := _made_exact(frame.left(gates), vector, job):
            yield Candidate.of(exact, NAME)
            return


def _frame_for(
    vector: Complexes, job: Job[State], rng: np.random.Generator
) -> Frame[Complexes] | None:
    """An IQP circuit ends in Hadamards, and may have no moment that shows them."""
    for gate in (IDENTITY, H):
        gates = np.tile(gate, (job.goal.num_qubits, 1, 1))
        if unevenness(turned := in_bases(vector, gates)) <= RECOGNISED:
            return Frame(turned, gates)
    if job.effort == "fast" or looks_random(vector):
        return None
    from qsp_solve.frames.flat import flat_frame

    return flat_frame(vector, rng)


def _made_exact(gates: GateList, vector: Complexes, job: Job[State]) -> GateList | None:
    made = final_state(gates.to_circuit())[0].to_vector()
    turn = float(np.angle(np.vdot(made, vector)))
    gates.phase += turn
    if np.linalg.norm(made * np.exp(1j * turn) - vector) <= RECOGNISED + distance_at(
        job.infidelity
    ):
        return gates
    if job.effort == "fast":
        return None
    from qsp_solve.numeric.fitting import FitTarget
    from qsp_solve.peeling.finishing import polished

    return polished(gates, FitTarget.of_state(vector), job.deadline)
