"""Reads the certificate for a goal with don't cares. docs/reference/formats.md has the fields."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qsp_solve.core.arrays import Bools, Complexes
from qsp_solve.core.limits import MAX_ISOMETRY_ENTRIES, MAX_ISOMETRY_QUBITS
from qsp_solve.core.options import PHASES
from qsp_solve.proofs import fields, state_format
from qsp_solve.proofs.claim import Rejected, need
from qsp_solve.proofs.state_format import MAX_CUTS, Dual, Pair, Reasoning, Split
from qsp_solve.proofs.stored_states import state_fields, state_of
from qsp_solve.simulator.specifications import (
    Controlled,
    FromStart,
    Images,
    Plain,
    Probabilities,
    Specification,
)
from qsp_solve.states.forms import AnyState
from qsp_solve.states.listed import State

FORMAT, VERSION = "qsp-solve dont-care certificate", 1
STATES_VERSION = 2  # of the state certificate, whose states and arguments it holds
COMMON = "goal", "edges", "infidelity", "qasm", "cnots", "lower_bound", "preparation", "sha256"
ARGUMENTS = {
    "none": (),
    "moved qubits": (),
    "dependence": ("links", "phases"),
    "crossings": ("demands", "steps"),
    "plain": ("listed", "reasoning"),
}
KINDS = {
    Controlled: "controlled",
    Probabilities: "probabilities",
    FromStart: "start",
    Images: "images",
}


class MovedQubits(NamedTuple):
    """The control must reach each qubit that it moves."""


class Dependence(NamedTuple):
    """Pairs of qubits that every circuit connects."""

    links: tuple[Pair, ...]
    phases: tuple[tuple[float, ...], ...]


class Crossings(NamedTuple):
    demands: tuple[tuple[int, int], ...]  # a side as a bit mask; the CNOTs that must cross
    steps: tuple[Split | Dual, ...]


class ByPlainState(NamedTuple):
    """An argument about one state from all zeros, which `is_listed` term by term first, or not."""

    is_listed: bool
    reasoning: Reasoning


Argument = MovedQubits | Dependence | Crossings | ByPlainState | None


class Preparation(NamedTuple):
    """A circuit from all zeros for the start. If `is_reversed`, it is for the state instead."""

    qasm: str
    is_reversed: bool


@dataclass(frozen=True)
class DontCareCertificate:
    wanted: Specification
    linked: Bools
    infidelity: float
    qasm: str
    cnots: int
    lower_bound: int
    preparation: Preparation | None
    argument: Argument


def goal_fields(wanted: Specification) -> dict[str, Any]:
    found: dict[str, Any] = {"kind": KINDS[type(wanted)]}
    if isinstance(wanted, Plain):
        found["state"] = state_fields(wanted.state)
    if isinstance(wanted, FromStart):
        found["start"] = state_fields(wanted.start)
    if isinstance(wanted, Images):
        for name, rows in (("sources", wanted.sources), ("images", wanted.images)):
            found[name] = [state_fields(State.from_vector(row)) for row in rows]
        found["phases"] = "kept" if wanted.keeps_phases else "free"
    return found


def read_dont_care_certificate(certificate: dict[str, Any]) -> DontCareCertificate:
    fields.version_of(certificate, FORMAT, VERSION)
    name = fields.text(certificate.get("argument"), "the argument", ARGUMENTS)
    keys = "format", "version", "argument", *COMMON, *ARGUMENTS[name]
    goal, edges, infidelity, qasm, cnots, bound, preparation, seal, *own = fields.record(
        certificate, "it", *keys
    )[3:]
    wanted = _goal(goal)
    need(preparation is None or isinstance(wanted, FromStart), "it has no start to prepare")
    read = DontCareCertificate(
        wanted,
        state_format.linked_by(edges, wanted.num_qubits),
        fields.real(
            infidelity, "the infidelity", 0, 0 if isinstance(wanted, Images) else 1 - 1e-16
        ),
        fields.text(qasm, "qasm"),
        fields.whole(cnots, "cnots", 0, fields.MAX_COUNT),
        fields.whole(bound, "lower_bound", 0, fields.MAX_COUNT),
        None if preparation is None else _preparation(preparation),
        _argument(name, own, wanted),
    )
    fields.text(seal, "sha256")
    fields.require_sealed(certificate)
    return read


def _goal(value: object) -> Specification:
    kind = fields.text(fields.mapping(value, "the goal").get("kind"), "its kind", KINDS.values())
    if kind == "images":
        _, *both, phases = fields.record(value, "the goal", "kind", "sources", "images", "phases")
        sources, images = map(_rows, both)
        need(sources.shape == images.shape, "its sources and images do not pair up")
        return Images(sources, images, fields.text(phases, "phases", PHASES) == "kept")
    if kind == "start":
        state, start = map(_state, fields.record(value, "the goal", "kind", "state", "start")[1:])
        need(state.num_qubits == start.num_qubits, "its start has another width")
        return FromStart(state, start)
    state = _state(fields.record(value, "the goal", "kind", "state")[1])
    return Controlled(state) if kind == "controlled" else Probabilities(state)


def _state(value: object) -> AnyState:
    return state_of(value, STATES_VERSION)


def _rows(value: object) -> Complexes:
    rows, entries = [], fields.items(value, "a list of states", 1)
    for state in map(_state, entries):
        size = 1 << state.num_qubits
        fits = (
            state.num_qubits <= MAX_ISOMETRY_QUBITS and size * len(entries) <= MAX_ISOMETRY_ENTRIES
        )
        if not (fits and isinstance(state, State)):
            raise Rejected("a source or an image is no short list of terms")
        rows.append(state.to_vector())
    need(len(set(map(len, rows))) == 1, "its sources or images differ in width")
    return np.array(rows)


def _preparation(value: object) -> Preparation:
    of, qasm = fields.record(value, "the preparation", "of", "qasm")
    is_reversed = fields.text(of, "what is prepared", ("start", "state")) == "state"
    return Preparation(fields.text(qasm, "qasm"), is_reversed)


def _argument(name: str, own: list[object], wanted: Specification) -> Argument:
    width = wanted.num_qubits
    if name == "dependence":
        return Dependence(*state_format.read_links(own[0], own[1], width))
    if name == "crossings":
        pairs = (fields.row(p, "a demand", 2) for p in fields.items(own[0], "demands", 0, MAX_CUTS))
        demands = tuple(
            (fields.whole(s, "a side", 1, (1 << width) - 2), fields.whole(d, "a demand", 1, width))
            for s, d in pairs
        )
        fields.distinct((side for side, _ in demands), "a side")
        return Crossings(demands, state_format.read_steps(own[1], width, len(demands)))
    if name == "plain":
        content = fields.mapping(own[1], "the reasoning")
        width -= isinstance(wanted, Controlled)
        reasoning = state_format.read_reasoning(content, STATES_VERSION, width)
        return ByPlainState(fields.truth(own[0], "listed"), reasoning)
    return MovedQubits() if name == "moved qubits" else None
