"""Reads a state's certificate into typed data. docs/reference/formats.md has the fields."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qsp_solve.core.arrays import Bools
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.proofs import fields
from qsp_solve.proofs.claim import Claim, need
from qsp_solve.proofs.stored_states import state_of

FORMAT, VERSION = "qsp-solve state certificate", 2
COMMON = "format", "version", "state", "edges", "infidelity", "qasm", "cnots", "sha256"
# For each argument: the version that brought it, and its own fields.
ARGUMENTS = {
    "links": (1, ()),
    "small cuts": (1, ()),
    "last gate": (1, ("group",)),
    "cases": (1, ("ranks", "roots", "cases")),
    "cuts": (2, ("ranks", "steps")),
    "joins": (2, ("ranks", "steps")),
}
MAX_PROJECTIONS = 16
UNIT = 720_720  # the weight 1; it has every denominator up to 16
MAX_WEIGHT, MAX_CUTS = 128 * UNIT, 4096  # so that a double holds their sums exactly
Pair = tuple[int, int]


class Rank(NamedTuple):
    """The qubits in the bit mask `side` have at least this Schmidt rank."""

    side: int
    rank: int

    @property
    def qubits(self) -> list[int]:
        return [qubit for qubit in range(self.side.bit_length()) if self.side >> qubit & 1]

    @property
    def demand(self) -> int:
        return (self.rank - 1).bit_length()


class Links(NamedTuple):
    """The links are all of the argument."""


class SmallCuts(NamedTuple):
    """Every pair of qubits, or every triple too, has a full rank."""


class LastGate(NamedTuple):
    group: tuple[int, ...]


class ListedCase(NamedTuple):
    spare: int
    moves: tuple[tuple[tuple[int, int, int], int], ...]  # a side and two qubits; the next case


class Cases(NamedTuple):
    ranks: tuple[Rank, ...]
    roots: tuple[tuple[tuple[int, ...], int], ...]  # the groups; their case
    cases: tuple[ListedCase, ...]


class Split(NamedTuple):
    """The edge has at most so many CNOTs in the steps that follow, and more in those after them."""

    edge: Pair
    most: int


class Dual(NamedTuple):
    weights: tuple[Pair, ...]  # the place of a cut among the ranks; its weight in UNITs


class CutProgram(NamedTuple):
    is_between_groups: bool
    ranks: tuple[Rank, ...]
    steps: tuple[Split | Dual, ...]


Argument = Links | SmallCuts | LastGate | Cases | CutProgram


@dataclass(frozen=True)
class Reasoning:
    lower_bound: int
    links: tuple[Pair, ...]
    phases: tuple[tuple[float, ...], ...]
    argument: Argument


@dataclass(frozen=True)
class StateCertificate:
    claim: Claim
    qasm: str
    cnots: int
    reasoning: Reasoning


def read_state_certificate(certificate: dict[str, Any]) -> StateCertificate:
    version = fields.version_of(certificate, FORMAT, VERSION)
    own = {key: value for key, value in certificate.items() if key in COMMON}
    state, edges, infidelity, qasm, cnots, seal = fields.record(own, "it", *COMMON)[2:]
    width = (stored := state_of(state, version)).num_qubits
    most = math.nextafter(1, 0)
    read = StateCertificate(
        Claim(stored, linked_by(edges, width), fields.real(infidelity, "the infidelity", 0, most)),
        fields.text(qasm, "qasm"),
        fields.whole(cnots, "cnots", 0, fields.MAX_COUNT),
        read_reasoning({k: v for k, v in certificate.items() if k not in own}, version, width),
    )
    fields.text(seal, "sha256")
    fields.require_sealed(certificate)
    return read


def read_reasoning(content: dict[str, Any], version: int, width: int) -> Reasoning:
    known = [name for name, (since, _) in ARGUMENTS.items() if since <= version]
    name = fields.text(content.get("argument"), "the argument", known)
    keys = "argument", "lower_bound", "links", "phases", *ARGUMENTS[name][1]
    bound, links, phases, *own = fields.record(content, "it", *keys)[1:]
    return Reasoning(
        fields.whole(bound, "lower_bound", 0, fields.MAX_COUNT),
        *read_links(links, phases, width),
        _argument(name, own, width),
    )


def read_links(
    links: object, phases: object, width: int
) -> tuple[tuple[Pair, ...], tuple[tuple[float, ...], ...]]:
    rows = fields.items(phases, "phases", 0, MAX_PROJECTIONS)
    return _pairs(links, "a link", width), tuple(_phases(row, width) for row in rows)


def linked_by(edges: object, width: int) -> Bools:
    linked = ~np.eye(width, dtype=bool) & (edges is None)
    for a, b in () if edges is None else _pairs(edges, "an edge", width):
        linked[a, b] = linked[b, a] = True
    return linked


def read_steps(value: object, width: int, num_cuts: int) -> tuple[Split | Dual, ...]:
    return tuple(_step(step, width, num_cuts) for step in fields.items(value, "steps"))


def _argument(name: str, own: list[object], width: int) -> Argument:
    if name == "last gate":
        qubits = (fields.index(q, "a qubit", width) for q in fields.items(own[0], "the group", 1))
        return LastGate(fields.distinct(qubits, "a qubit"))
    if name == "cases":
        need(width <= MAX_DENSE_QUBITS, "it has too many cuts")
        entries = fields.items(own[2], "cases")
        roots = tuple(_root(root, width, len(entries)) for root in fields.items(own[1], "roots"))
        fields.distinct((groups for groups, _ in roots), "a root")
        cases = tuple(_case(case, width, len(entries)) for case in entries)
        return Cases(_ranks(own[0], width, fields.MAX_COUNT), roots, cases)
    if name in ("cuts", "joins"):
        ranks = _ranks(own[0], width, MAX_CUTS)
        return CutProgram(name == "joins", ranks, read_steps(own[1], width, len(ranks)))
    return Links() if name == "links" else SmallCuts()


def _pair(value: object, name: str, width: int) -> Pair:
    a, b = sorted(fields.index(qubit, name, width) for qubit in fields.row(value, name, 2))
    need(a != b, f"{name} is on one qubit")
    return a, b


def _pairs(value: object, name: str, width: int) -> tuple[Pair, ...]:
    return fields.distinct((_pair(pair, name, width) for pair in fields.items(value, name)), name)


def _phases(value: object, width: int) -> tuple[float, ...]:
    """Larger phases would round in their sums, and no longer project each qubit by itself."""
    turns = fields.row(value, "a row of phases", width)
    return tuple(fields.real(turn, "a phase", -math.tau, math.tau) for turn in turns)


def _ranks(value: object, width: int, most: int) -> tuple[Rank, ...]:
    pairs = (fields.row(pair, "a rank", 2) for pair in fields.items(value, "ranks", 0, most))
    ranks = tuple(
        Rank(
            fields.whole(side, "a side", 1, (1 << width) - 2),
            fields.whole(rank, "a rank", 2, 1 << width // 2),
        )
        for side, rank in pairs
    )
    fields.distinct((side for side, _ in ranks), "a side")
    return ranks


def _root(value: object, width: int, num_cases: int) -> tuple[tuple[int, ...], int]:
    groups, case = fields.record(value, "a root", "groups", "case")
    masks = (
        fields.index(g, "a group", 1 << width) for g in fields.items(groups, "groups", 1, width)
    )
    return fields.distinct(masks, "a group"), fields.index(case, "a case's number", num_cases)


def _case(value: object, width: int, num_cases: int) -> ListedCase:
    spare, listed = fields.record(value, "a case", "spare", "moves")
    moves = []
    for move in fields.items(listed, "moves"):
        side, a, b, case = fields.row(move, "a move", 4)
        qubits = fields.index(a, "a qubit", width), fields.index(b, "a qubit", width)
        next_case = fields.index(case, "a case's number", num_cases)
        moves.append(((fields.index(side, "a side", 1 << width), *qubits), next_case))
    fields.distinct((move for move, _ in moves), "a move")
    return ListedCase(fields.whole(spare, "spare", 0, fields.MAX_COUNT), tuple(moves))


def _step(value: object, width: int, num_cuts: int) -> Split | Dual:
    if "edge" in fields.mapping(value, "a step"):
        edge, most = fields.record(value, "a split", "edge", "most")
        return Split(_pair(edge, "an edge", width), fields.index(most, "a split", width))
    (listed,) = fields.record(value, "a step", "weights")
    weights = tuple(
        (fields.index(cut, "a cut", num_cuts), fields.whole(weight, "a weight", 0, MAX_WEIGHT))
        for cut, weight in (fields.row(p, "a weight", 2) for p in fields.items(listed, "weights"))
    )
    fields.distinct((cut for cut, _ in weights), "a cut")
    return Dual(weights)
