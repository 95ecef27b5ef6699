"""What a certificate is about, and how one is turned down."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Bools
from qsp_solve.core.errors import InputError
from qsp_solve.states.forms import AnyState, terms_of
from qsp_solve.states.listed import State


class Rejected(Exception):
    """The certificate does not prove its claim."""


class Unchecked(Rejected):
    """Its circuit is beyond the simulator."""


def need(holds: object, cause: str) -> None:
    if not holds:
        raise Rejected(cause)


def digest(certificate: dict[str, Any]) -> str:
    content = {key: value for key, value in certificate.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Claim:
    """The circuits in question have CNOTs on `linked` qubits, and come within the infidelity."""

    state: AnyState
    linked: Bools
    infidelity: float

    @property
    def is_on_a_coupling(self) -> bool:
        return edges_in(self.linked) is not None


def edges_in(linked: Bools) -> list[list[int]] | None:
    """None if every pair is linked."""
    is_complete = linked.sum() == len(linked) * (len(linked) - 1)
    return None if is_complete else np.argwhere(np.triu(linked)).tolist()


def as_terms(state: AnyState) -> State | None:
    """None if there are too many."""
    try:
        return terms_of(state)
    except InputError:
        return None
