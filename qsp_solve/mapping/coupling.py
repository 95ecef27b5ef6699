"""The pairs of qubits that a CNOT may join."""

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
        return self.is_complete or len(connected_groups(self.linked)) <= 1

    @cached_property
    def edges(self) -> Ints:
        return np.argwhere(np.triu(self.linked))

    @cached_property
    def distances(self) -> Ints:
        steps = rustworkx.distance_matrix(graph_of(self.linked), null_value=UNREACHABLE)
        np.fill_diagonal(steps, 0)
        return steps.astype(np.int64)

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


def disconnected(a: int, b: int) -> InputError:
    return InputError(
        f"the coupling cannot connect the entangled qubits {a} and {b}; add edges that join them "
        "through the qubits in use"
    )
