"""Checks the certificate for a goal with don't cares. It shares no code with the bounds."""

from dataclasses import replace
from typing import Any

import numpy as np

from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.proofs.claim import Claim, Rejected, Unchecked, need
from qsp_solve.proofs.crossing_check import Influences, crossings_needed
from qsp_solve.proofs.cut_check import least_total
from qsp_solve.proofs.dont_care_format import (
    ByPlainState,
    Crossings,
    Dependence,
    DontCareCertificate,
    MovedQubits,
    read_dont_care_certificate,
)
from qsp_solve.proofs.rank_check import Generators
from qsp_solve.proofs.state_check import circuit_in, facts_of, in_place_of, proved_by, verdict
from qsp_solve.proofs.state_format import Links, SmallCuts
from qsp_solve.simulator.check import TOLERANCE, distance, distance_at
from qsp_solve.simulator.controlled import branch_distances
from qsp_solve.simulator.joining import undone
from qsp_solve.simulator.specifications import (
    Controlled,
    FromStart,
    Images,
    Plain,
    Probabilities,
    Specification,
)
from qsp_solve.states.forms import terms_of
from qsp_solve.states.gaussian import Gaussian
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.states.positive import positive
from qsp_solve.states.stabilizer import Stabilizer


def check_dont_care_certificate(content: Any, expected: Specification | None = None) -> str:
    """In words, what it proves: for the `expected` goal if there is one, or else for its own."""
    read = read_dont_care_certificate(content)
    if expected is not None:
        read = replace(read, wanted=_in_place_of(read.wanted, expected))
    for state in vars(read.wanted).values():
        if isinstance(state, Stabilizer):
            Generators(state, 0.0)  # it rejects those that fix no one state
    need(read.lower_bound <= read.cnots, "its lower bound is above its own circuit's count")
    try:
        circuit, wanted = circuit_in(read.qasm, read.linked, read.cnots), read.wanted
        need(not circuit._resets, "its circuit resets a qubit")
        if isinstance(wanted, FromStart) and read.preparation:
            if read.preparation.is_reversed:
                circuit, wanted = undone(circuit), wanted.reversed
            wanted = replace(wanted, preparation=circuit_in(read.preparation.qasm, read.linked))
        proved = _proved_by(replace(read, wanted=wanted))
        need(read.lower_bound <= proved, f"its argument gives {proved}, and not {read.lower_bound}")
        _check_circuit(circuit, wanted, read.infidelity)
    except InputError as error:
        raise Unchecked(f"it cannot be checked: {error}") from None
    verb, rest = wanted.task
    if isinstance(wanted, Images) and not wanted.keeps_phases:
        rest += ", each with any phase,"
    rest = rest if expected else rest.replace("the ", "the certificate's own ", 1)
    return verdict(f"{verb}s {rest}", read.linked, read.infidelity, read.cnots, read.lower_bound)


def images_of(wanted: Specification) -> Images:
    """The same demand on an exact circuit, as sources and images."""
    if isinstance(wanted, Images):
        return wanted
    if not isinstance(wanted, Controlled | FromStart) or wanted.num_qubits > MAX_DENSE_QUBITS:
        raise Rejected("its goal has no sources and images to list")
    vector = terms_of(wanted.state).to_vector()
    if isinstance(wanted, FromStart):
        return Images(terms_of(wanted.start).to_vector()[None], vector[None])
    zeros = np.eye(1, len(vector), dtype=complex)
    images = np.block([[zeros, 0 * zeros], [0 * zeros, vector]])
    return Images(np.kron(np.eye(2), zeros).astype(complex), images)


def _in_place_of(own: Specification, expected: Specification) -> Specification:
    if type(own) is not type(expected):
        raise Rejected(f"it is about a circuit to {' '.join(own.task)}; give the same flags")
    if isinstance(own, Images) and isinstance(expected, Images):
        is_same = own.images.shape == expected.images.shape
        need(is_same, "it is about another matrix")
        need(own.keeps_phases == expected.keeps_phases, "it has another choice of phases")
    if isinstance(own, FromStart) and isinstance(expected, FromStart):
        expected = replace(expected, start=in_place_of(own.start, expected.start))
    if isinstance(own, Plain) and isinstance(expected, Plain):
        return replace(expected, state=in_place_of(own.state, expected.state))
    return expected


def _check_circuit(circuit: Circuit, wanted: Specification, infidelity: float) -> None:
    tolerance = TOLERANCE + distance_at(infidelity)
    if isinstance(wanted, Controlled):
        idle, error = branch_distances(circuit, wanted.state, up_to_phase=True)
        need(idle <= TOLERANCE, f"its circuit is off by {idle:.1e} where the control is 0")
    elif isinstance(wanted, FromStart) and wanted.num_qubits <= MAX_DENSE_QUBITS:
        error = replace(wanted, preparation=None).distance(circuit)
    else:
        error = wanted.distance(circuit, tolerance)
    need(error <= tolerance, f"its circuit is off by {error:.1e}")


def _proved_by(read: DontCareCertificate) -> int:
    argument, wanted = read.argument, read.wanted
    if isinstance(argument, Crossings | Dependence):
        need(not read.infidelity, "its argument is only for exact circuits")
        if isinstance(argument, Crossings):
            return _by_crossings(argument, images_of(wanted), read)
        return wanted.num_qubits - len(set(Influences(images_of(wanted)).groups(*argument)))
    if isinstance(argument, MovedQubits) and isinstance(wanted, Controlled):
        facts = facts_of(Claim(wanted.state, read.linked, read.infidelity))
        return sum(map(facts.is_never_zero, range(facts.width)))
    if isinstance(argument, ByPlainState) and isinstance(wanted, Plain):
        return _by_plain_state(argument, wanted, read)
    need(argument is None, "its argument is for another kind of goal")
    return 0


def _by_crossings(argument: Crossings, wanted: Images, read: DontCareCertificate) -> int:
    masks, demands = np.array(argument.demands, np.int64).reshape(-1, 2).T
    sides = masks[:, None] >> np.arange(wanted.num_qubits) & 1 == 1
    for side, demand in zip(sides, demands.tolist(), strict=True):
        if crossings_needed(wanted, qubits := np.flatnonzero(side).tolist()) < demand:
            raise Rejected(f"the qubits {quoted(qubits)} are not shown to demand {demand}")
    return least_total(sides, demands, read.linked, argument.steps)


def _by_plain_state(argument: ByPlainState, wanted: Plain, read: DontCareCertificate) -> int:
    state = terms_of(wanted.state) if argument.is_listed else wanted.state
    reasoning, spent = argument.reasoning, 0
    if isinstance(wanted, FromStart):  # with the preparation in front, it prepares the state
        if wanted.preparation is None:
            raise Rejected("its argument needs a preparation")
        error = distance(wanted.preparation, wanted.start, up_to_phase=True)
        need(error <= TOLERANCE, f"its preparation is off by {error:.1e}")
        spent = wanted.preparation.cnots
    elif isinstance(wanted, Probabilities):  # a product stays one when its phases are dropped
        if isinstance(state, MatrixProduct | Gaussian) or not isinstance(reasoning.argument, Links):
            raise Rejected("its argument does not hold for all phases")
        state = positive(state)
    else:  # the control is a clean ancilla
        holds = isinstance(reasoning.argument, Links | SmallCuts)
        need(holds, "its argument does not hold with a control")
    need(reasoning.lower_bound <= read.cnots + spent, "its reasoning claims more than its circuit")
    return proved_by(reasoning, Claim(state, read.linked, read.infidelity)) - spent
