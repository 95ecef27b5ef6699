"""What the search for a place knows about particular states, and the methods that place them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.mapping.device import Device
from qsp_solve.mapping.regions import cheapest_tree, compact_regions
from qsp_solve.methods.families.tree import along_a_tree
from qsp_solve.methods.shares import is_sparse
from qsp_solve.methods.sparse.guided_beam import in_any_order, passes_for
from qsp_solve.peeling.vectors import looks_random
from qsp_solve.search.bitsets import MAX_TERMS
from qsp_solve.search.guided_beam import is_within_reach
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.listed import State, is_symmetric
from qsp_solve.states.stabilizer import Stabilizer
from qsp_solve.structured.families import family_of, is_uniform
from qsp_solve.structured.trees import TreeState

EMBEDDED_PER_QUBIT = 2  # CNOTs; a sparse state that needs more seldom has a circuit that fits
SHAPES = {"fast": 1, "normal": 2, "high": 6}  # of regions for the beam; half as many have spares
MAX_ROUTED_CLIFFORD_CNOTS = 2500  # only a dense stabilizer state has more
SPARE_QUBITS = 2  # enough to close a ring or a square


def found_on(device: Device, job: Job[Any]) -> Iterator[tuple[Candidate, Ints]]:
    """Circuits, each with the device's qubit for each wire."""
    if not isinstance(job.goal, State) or job.goal.num_qubits < 2:
        return
    if TreeState.of(job.state):
        couplings = [device.coupling]
        if device.calibration:
            couplings.append(cheapest_tree(device, job.goal.num_qubits, job.new_rng()))
        yield from filter(None, (along_a_tree(job, coupling) for coupling in couplings))
    elif is_uniform(job.goal) and (family := family_of(job.goal)) and family.name == "dicke":
        from qsp_solve.methods.families.stored_dicke import on_a_device

        yield from on_a_device(job.goal, family.numbers[1], device, job.deadline)
    elif _is_sparse(job) and has_an_order(job):
        yield from _by_the_beam(device, job)


def _by_the_beam(device: Device, job: Job[State]) -> Iterator[tuple[Candidate, Ints]]:
    """On the most compact regions, and on one with qubits to borrow."""
    width, rng, regions = job.goal.num_qubits, job.new_rng(), list[Ints]()
    for spare, count in (
        (0, SHAPES[job.effort]),
        (SPARE_QUBITS, SHAPES[job.effort] // 2 * device.lends),
    ):
        has_room = device.has_room_for(width + spare)
        if count and has_room and is_within_reach(width + spare, job.state.num_terms, False):
            regions += compact_regions(device, width + spare, rng)[:count]
    for region in regions:
        coupling = device.coupling.on(region)
        for search in [] if coupling.is_complete else passes_for(job, 2 / len(regions)):
            if job.deadline.expired():
                return
            for gates, wires in in_any_order(job, coupling, search, rng):
                yield (
                    Candidate.of(gates.on(np.argsort(wires), len(wires)), "steiner"),
                    region[wires],
                )


def is_a_tree(job: Job[Any]) -> bool:
    """Its tree is all that the other methods would find."""
    return isinstance(job.goal, State) and not job.infidelity and bool(TreeState.of(job.goal))


def has_an_order(job: Job[Any]) -> bool:
    """Whether it matters which qubit goes where, as it does not for symmetric or random states."""
    goal = job.goal
    if isinstance(goal, Diagram):
        return not (goal.family and goal.family.name == "dicke")
    if not isinstance(goal, State):
        return True
    is_dense = goal.num_terms == 1 << goal.num_qubits
    return not (is_symmetric(goal) or (is_dense and looks_random(goal.to_vector())))


def is_worth_routing(job: Job[Any], free: Candidate) -> bool:
    """If not, the methods on a chain do as well. After the time limit, nothing is solved again."""
    if isinstance(job.goal, Stabilizer):
        return free.gates.cnots <= MAX_ROUTED_CLIFFORD_CNOTS
    return has_an_order(job) or job.deadline.expired()


def may_gain_by_freedom(job: Job[Any], best: Candidate | None) -> bool:
    """Whether a search with all pairs allowed may find a circuit that is worth placing."""
    is_long = best and best.gates.cnots > EMBEDDED_PER_QUBIT * job.goal.num_qubits
    return has_an_order(job) and not (is_long and _is_sparse(job))


def suits_a_chain(job: Job[Any]) -> bool:
    return not _is_sparse(job)


def _is_sparse(job: Job[Any]) -> bool:
    """Few enough terms for the beam. A fuller state is fitted, and then any order will do."""
    return (
        isinstance(job.state, State) and job.state.num_terms <= MAX_TERMS and is_sparse(job.state)
    )
