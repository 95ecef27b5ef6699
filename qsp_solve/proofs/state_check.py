"""Checks a state's certificate. It shares no code with the bounds or the search."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Bools
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.formats.openqasm.reader import read_qasm
from qsp_solve.proofs.case_check import check_cases
from qsp_solve.proofs.chain_check import Paths, Sites
from qsp_solve.proofs.claim import Claim, Rejected, as_terms, edges_in, need
from qsp_solve.proofs.cut_check import least_total
from qsp_solve.proofs.rank_check import MARGIN, Facts, Generators, Terms
from qsp_solve.proofs.state_format import (
    Cases,
    CutProgram,
    LastGate,
    Rank,
    Reasoning,
    SmallCuts,
    read_state_certificate,
)
from qsp_solve.simulator.check import TOLERANCE, distance, distance_at
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.forms import AnyState, terms_of
from qsp_solve.states.gaussian import Gaussian
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer


def check_state_certificate(content: Any, expected: AnyState | None = None) -> str:
    """In words, what it proves: for the `expected` state if there is one, or else for its own."""
    certificate = read_state_certificate(content)
    claim, cnots, bound = certificate.claim, certificate.cnots, certificate.reasoning.lower_bound
    if expected is not None:  # all is then worked out from that state, however close its own is
        claim = replace(claim, state=in_place_of(claim.state, expected))
    need(bound <= cnots, "its lower bound is above its own circuit's count")
    proved = proved_by(certificate.reasoning, claim)
    need(bound <= proved, f"its argument gives {proved}, and not {bound}")
    try:
        circuit = circuit_in(certificate.qasm, claim.linked, cnots)
        error = distance(circuit, claim.state, up_to_phase=True)
    except InputError as cause:
        raise Rejected(f"its circuit cannot be checked: {cause}") from None
    need(error <= TOLERANCE + distance_at(claim.infidelity), f"its circuit is off by {error:.1e}")
    whose = "the certificate's own" if expected is None else "the"
    return verdict(f"prepares {whose} state", claim.linked, claim.infidelity, cnots, bound)


def verdict(deed: str, linked: Bools, infidelity: float, cnots: int, bound: int) -> str:
    fidelity = f"1 - {infidelity:.3g}" if infidelity < 1e-9 else f"{1 - infidelity:.12g}"
    return (
        f"the circuit {deed} with {cnots} CNOTs"
        + (f" to the fidelity {fidelity}" if infidelity else "")
        + ("" if edges_in(linked) is None else " on the certificate's edges")
        + f", and no ancilla-free circuit does so with fewer than {bound}"
        + (": optimal" if bound == cnots else "")
    )


def facts_of(claim: Claim) -> Facts:
    state, infidelity = claim.state, claim.infidelity
    if isinstance(state, State | Gaussian):
        return Terms(terms_of(state), infidelity)
    if isinstance(state, Stabilizer):
        return Generators(state, infidelity)
    return Paths(state, infidelity) if isinstance(state, Diagram) else Sites(state, infidelity)


def in_place_of(own: AnyState, expected: AnyState) -> AnyState:
    """The expected state in the form of the certificate's own."""
    need(own.num_qubits == expected.num_qubits, "it is about another state")
    given = as_terms(expected) if isinstance(own, State) else expected
    if given is None or type(given) is not type(own):
        raise Rejected("it has a state in another form; give the input that it was written for")
    if isinstance(own, State) and isinstance(given, State):
        ours = dict(zip(map(bytes, own.bits.T), own.amplitudes, strict=True))
        shared = np.array([ours.get(bytes(term), 0) for term in given.bits.T])
        turn = np.exp(1j * np.angle(np.vdot(shared, given.amplitudes)))
        need(np.linalg.norm(turn * shared - given.amplitudes) < MARGIN, "it is about another state")
    if isinstance(own, Stabilizer) and isinstance(given, Stabilizer):  # the circuit settles signs
        products = own.x.astype(float) @ given.z.T + own.z.astype(float) @ given.x.T
        need(not (products % 2).any(), "it is about another state")
    return given


def circuit_in(qasm: str, linked: Bools, cnots: int | None = None) -> Circuit:
    circuit = read_qasm(qasm)[0]
    need(not circuit._readout.measurements, "its circuit measures")
    need(circuit.num_qubits == len(linked), "its circuit has another width")
    need(cnots in (None, circuit.cnots), f"its circuit does not have {cnots} CNOTs")
    pairs = (gate.qubits for gate in circuit if len(gate.qubits) > 1)
    need(all(linked[pair] for pair in pairs), "a CNOT is on no edge")
    return circuit


def proved_by(reasoning: Reasoning, claim: Claim) -> int:
    argument, bound = reasoning.argument, reasoning.lower_bound
    facts, linked = facts_of(claim), claim.linked
    group = facts.groups(reasoning.links, reasoning.phases)
    forest = len(group) - len(set(group))  # each CNOT joins at most two components
    if isinstance(argument, Cases):
        _check_ranks(argument.ranks, facts)
        check_cases(_demands(argument.ranks, group), linked, bound - 1, argument)
        return bound
    if isinstance(argument, CutProgram):
        _check_ranks(argument.ranks, facts)
        sides = np.zeros((len(argument.ranks), len(group)), bool)
        for row, rank in zip(sides, argument.ranks, strict=True):
            row[rank.qubits] = True
        if not argument.is_between_groups:
            demands = np.array([rank.demand for rank in argument.ranks], np.int64)
            return least_total(sides, demands, linked, argument.steps)
        # The circuit's components are unions of groups. Trees on them must cross each cut once.
        lowest = np.array([group.index(number) for number in group])
        need((sides == sides[:, lowest]).all(), "a cut goes through a group")
        is_node = lowest == np.arange(len(group))
        pairs = np.outer(is_node, is_node)
        return forest + least_total(sides, np.ones(len(sides), np.int64), pairs, argument.steps)
    if isinstance(argument, LastGate):
        qubits = [q for q, number in enumerate(group) if number == group[argument.group[0]]]
        need(qubits == sorted(argument.group), "its group is none")
        need(facts.fits_no_tree(qubits), "a tree is not ruled out")
        return forest + 1
    return _by_small_cuts(facts, bound) if isinstance(argument, SmallCuts) else forest


def _check_ranks(ranks: Iterable[Rank], facts: Facts) -> None:
    for stated in ranks:
        if not facts.has_rank(stated.qubits, stated.rank):
            qubits, rank = quoted(stated.qubits), quoted(stated.rank)
            raise Rejected(f"the qubits {qubits} do not have the rank {rank}")


def _demands(ranks: Iterable[Rank], group: list[int]) -> np.ndarray:
    sides = np.arange(1 << len(group))
    demands = np.zeros(len(sides), np.int8)
    for qubit, number in enumerate(group):
        demands |= (sides >> qubit ^ sides >> group.index(number)) & 1 == 1
    for rank in ranks:
        for side in (rank.side, sides[-1] ^ rank.side):
            demands[side] = max(demands[side], rank.demand)
    for qubit in range(len(group)):  # moving one qubit across at most halves a rank
        demands = np.maximum(demands, demands[sides ^ 1 << qubit] - 1)
    return demands


def _by_small_cuts(facts: Facts, bound: int) -> int:
    qubits = facts.entangled()
    sizes = (2,) if bound <= len(qubits) else (2, 3)
    need(len(qubits) >= 2 * sizes[-1], "it has too few qubits for its argument")
    for side in (list(side) for size in sizes for side in combinations(qubits, size)):
        need(facts.has_rank(side, 2 ** (len(side) - 1) + 1), f"the qubits {side} have a low rank")
    return math.ceil(7 * len(qubits) / 6) if 3 in sizes else len(qubits)
