"""Writes the certificate for a goal with don't cares: its circuit and its argument."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import rustworkx

from qsp_solve.api.prepare import prepare
from qsp_solve.bounds.isometry_bound import dependence, isometry_demands
from qsp_solve.bounds.rank_bound import small_cuts_bound
from qsp_solve.core.arrays import Bools
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError
from qsp_solve.core.graphs import graph_of
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.formats.states import Reading
from qsp_solve.job.options import Options
from qsp_solve.job.proof import ranks_of
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.operators.isometry import Isometry
from qsp_solve.proofs.claim import Claim, Rejected, digest, edges_in
from qsp_solve.proofs.crossing_check import Influences, crossings_needed
from qsp_solve.proofs.cut_search import proof_steps
from qsp_solve.proofs.dont_care_check import images_of
from qsp_solve.proofs.dont_care_format import FORMAT, VERSION, goal_fields
from qsp_solve.proofs.state_certificate import (
    PROGRAM_WORKS,
    Fields,
    best_reasoning,
    forms_of,
    reasonings,
)
from qsp_solve.proofs.state_check import facts_of
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.threads import one_blas_thread
from qsp_solve.runtime.work import WorkBudget
from qsp_solve.simulator.specifications import (
    Controlled,
    FromStart,
    Images,
    Probabilities,
    Specification,
)
from qsp_solve.states.entanglement import projection_phases
from qsp_solve.states.forms import AnyState
from qsp_solve.states.gaussian import Gaussian
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.states.positive import positive
from qsp_solve.states.stabilizer import Stabilizer
from qsp_solve.synthesis.choice import AUTO


def certify_dont_cares(
    wanted: Specification,
    linked: Bools,
    infidelity: float,
    circuit: Circuit,
    bound: int,
    deadline: Deadline,
) -> Fields:
    """By the simplest argument that gives the bound, or else by the one that comes closest."""
    best: Fields = {"lower_bound": -1}
    with one_blas_thread():
        for argument in _arguments(wanted, linked, infidelity, bound, deadline):
            best = max(best, argument, key=lambda own: own["lower_bound"])
            if best["lower_bound"] >= bound:
                break
    certificate = {
        "format": FORMAT,
        "version": VERSION,
        "cnots": circuit.cnots,
        "goal": goal_fields(wanted),
        "edges": edges_in(linked),
        "infidelity": infidelity,
        "qasm": circuit.to_qasm(),
        "preparation": None,
        **best,
    }
    return certificate | {"sha256": digest(certificate)}


def _arguments(
    wanted: Specification, linked: Bools, infidelity: float, bound: int, deadline: Deadline
) -> Iterator[Fields]:
    if not isinstance(wanted, FromStart) or wanted.num_qubits <= MAX_DENSE_QUBITS:
        yield {"lower_bound": 0, "argument": "none"}
    if isinstance(wanted, Probabilities):
        yield from _by_links(Claim(wanted.state, linked, infidelity), deadline)
    if isinstance(wanted, Controlled):
        yield from _by_the_control(Claim(wanted.state, linked, infidelity), deadline)
    if not infidelity:
        with suppress(Rejected, InputError):  # it has too many terms, or no images
            yield from _by_dependence(rows := images_of(wanted))
            yield _by_crossings(rows, linked, bound, deadline)
    if isinstance(wanted, FromStart):
        yield _by_a_preparation(wanted, linked, infidelity, deadline)


def _by_links(claim: Claim, deadline: Deadline) -> Iterator[Fields]:
    for form in forms_of(claim):
        if not isinstance(form.state, MatrixProduct | Gaussian):
            links = next(reasonings(replace(form, state=positive(form.state)), 0, deadline))
            yield _plain(links, form.state is not claim.state)


def _by_the_control(claim: Claim, deadline: Deadline) -> Iterator[Fields]:
    facts = facts_of(claim)
    moved = sum(map(facts.is_never_zero, range(facts.width)))
    yield {"lower_bound": moved, "argument": "moved qubits"}
    if isinstance(claim.state, Stabilizer) and (known := ranks_of(claim.state, claim.infidelity)):
        proved = small_cuts_bound(*known, WorkBudget(math.inf, deadline))
        reasoning = {"lower_bound": proved, "argument": "small cuts", "links": [], "phases": []}
        yield _plain(reasoning, is_listed=False)


def _by_dependence(rows: Images) -> Iterator[Fields]:
    indices, width = Isometry(rows.sources, rows.images).indices, rows.num_qubits
    if indices is not None and width > 1:
        forest = rustworkx.minimum_spanning_edges(graph_of(dependence(indices, rows.images)))
        facts, phases = Influences(rows), projection_phases(width).tolist()
        links = sorted([a, b] for a, b, _ in forest if facts.is_link(a, b, phases))
        yield {
            "lower_bound": len(links),
            "argument": "dependence",
            "links": links,
            "phases": phases,
        }


def _by_crossings(rows: Images, linked: Bools, bound: int, deadline: Deadline) -> Fields:
    order = Coupling(linked).walk_order()
    cuts = isometry_demands(rows.sources, rows.images, rows.keeps_phases, order, deadline.expired)
    demands = {side: own for side in cuts if (own := crossings_needed(rows, sorted(side)))}
    if not demands:
        return {"lower_bound": 0, "argument": "none"}
    sides = np.array([np.isin(np.arange(len(linked)), list(side)) for side in demands])
    budget = WorkBudget(PROGRAM_WORKS[-1], deadline)
    total, steps = proof_steps(sides, np.array(list(demands.values())), linked, bound, budget)
    listed = [[sum(1 << qubit for qubit in side), own] for side, own in demands.items()]
    return {"lower_bound": total, "argument": "crossings", "demands": listed, "steps": steps}


def _by_a_preparation(
    wanted: FromStart, linked: Bools, infidelity: float, deadline: Deadline
) -> Fields:
    """The harder state's bound, less the CNOTs of a quick circuit for the easier one."""

    def quick_bound(state: AnyState) -> int:
        options = Options("fast", 0, deadline)
        return AUTO.problem_for(state, options, Coupling(linked), infidelity).quick_bound

    bounds = {"start": quick_bound(wanted.start), "state": quick_bound(wanted.state)}
    gains = not infidelity and bounds["start"] > bounds["state"]
    is_reversed = wanted.needs_reversing or (gains and not wanted.reversed.needs_reversing)
    easier, harder = ("state", "start") if is_reversed else ("start", "state")
    edges = None if edges_in(linked) is None else np.argwhere(linked).tolist()
    circuit = prepare(Reading(getattr(wanted, easier)), effort="fast", coupling=edges).circuit
    found: Fields = {"preparation": {"of": easier, "qasm": circuit.to_qasm()}}
    if bounds[harder] > circuit.cnots:
        claim = Claim(getattr(wanted, harder), linked, infidelity)
        form, reasoning = best_reasoning(claim, bounds[harder], deadline)
        if (left := reasoning["lower_bound"] - circuit.cnots) > 0:
            return found | _plain(reasoning, form.state is not claim.state) | {"lower_bound": left}
    return found | {"lower_bound": 0, "argument": "none"}


def _plain(reasoning: Fields, is_listed: bool) -> Fields:
    own = {"argument": "plain", "listed": is_listed, "reasoning": reasoning}
    return {"lower_bound": reasoning["lower_bound"], **own}
