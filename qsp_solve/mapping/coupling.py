"""The pairs of qubits that a CNOT may join."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import rustworkx

from qsp_solve.core.arrays import Bools, Ints
from qsp_solve.core.errors import InputError
from qsp_solve.core.graphs import connected_groups, graph_of

UNREACHABLE = 1 << 20


@dataclass(frozen=True, eq=False)
class Coupling:
    """`allowed[c, t]`: a CNOT may have that control and target. Hadamards reverse one for free."""

    allowed: Bools

    @classmethod
    def complete(cls, num_qubits: int) -> "Coupling":
        return cls(~np.eye(num_qubits, dtype=bool))

    @cached_property
    def linked(self) -> Bools:
        return self.allowed | self.allowed.T

    @cached_property
    def is_complete(self) -> bool:
        return int(self.linked.sum()) == len(self.linked) * (len(self.linked) - 1)

    @property
    def is_connected(self) -> bool:
        return self.is_complete or len(self.components) <= 1

    @cached_property
    def components(self) -> list[Ints]:
        return connected_groups(self.linked)

    @cached_property
    def edges(self) -> Ints:
        return np.argwhere(np.triu(self.linked))

    @cached_property
    def distances(self) -> Ints:
        steps = rustworkx.distance_matrix(graph_of(self.linked), null_value=UNREACHABLE)
        np.fill_diagonal(steps, 0)
        return steps.astype(np.int64)

    def connects(self, pairs: Ints) -> bool:
        """Whether CNOTs on these pairs can be routed."""
        return self.is_connected or bool((self.distances[tuple(pairs.T)] < UNREACHABLE).all())

    def gathering(self, groups: list[Ints], is_apart: Callable[[Ints], bool]) -> list[list[int]]:
        """Which groups of entangled qubits must be prepared together, by their numbers.

        Unless each group of a component `is_apart`, they may pass through each other.
        """
        members: dict[int, list[int]] = {}  # by the lowest qubit of the component
        for number, qubits in enumerate(groups):
            is_reached = self.distances[qubits[0]] < UNREACHABLE
            if not is_reached[qubits].all():
                raise disconnected(qubits[0], qubits[is_reached[qubits].argmin()])
            members.setdefault(int(is_reached.argmax()), []).append(number)
        gathered = []
        for _, inside in sorted(members.items()):
            are_apart = all(is_apart(groups[number]) for number in inside)
            gathered += [[number] for number in inside] if are_apart else [inside]
        return gathered

    def on(self, qubits: Ints) -> "Coupling":
        return Coupling(self.allowed[np.ix_(qubits, qubits)])

    def to_search_on(self, qubits: Ints) -> "Coupling":
        """The graph on these qubits or, if that is not connected, every pair, to route later."""
        return part if (part := self.on(qubits)).is_connected else Coupling.complete(len(qubits))

    def walk_order(self) -> Ints:
        """The qubits in depth-first order from one of least degree: along a line, its own order."""
        if self.is_complete:
            return np.arange(len(self.linked))
        graph, order = graph_of(self.linked), dict[int, None]()
        for root in np.argsort(self.linked.sum(axis=1), kind="stable").tolist():
            if root not in order:
                reached = (qubit for _, qubit in rustworkx.graph_dfs_edges(graph, root))
                order |= dict.fromkeys([root, *reached])
        return np.array(list(order))


def disconnected(a: int, b: int, which: str = "entangled qubits") -> InputError:
    return InputError(
        f"the coupling cannot connect the {which} {a} and {b}; add edges that join them "
        "through the qubits in use"
    )


def no_circuit_within_groups(coupling: Coupling) -> InputError:
    first, second = (group[0] for group in coupling.components[:2])
    return InputError(
        f"the coupling cannot connect the qubits {first} and {second}, and no circuit was "
        "found that keeps to its separate groups; add edges that join them"
    )
