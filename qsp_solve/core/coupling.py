"""The pairs of qubits that a CNOT may join."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qsp_solve.core.arrays import Bools, Ints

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
        return len(connected_groups(self.linked)) <= 1

    @cached_property
    def edges(self) -> Ints:
        return np.argwhere(np.triu(self.linked))

    @cached_property
    def distances(self) -> Ints:
        from scipy.sparse.csgraph import shortest_path

        steps = shortest_path(self.linked.astype(float), unweighted=True)
        return np.asarray(np.minimum(steps, UNREACHABLE), np.int64)

    def on(self, qubits: Ints) -> "Coupling":
        return Coupling(self.allowed[np.ix_(qubits, qubits)])

    def to_search_on(self, qubits: Ints) -> "Coupling":
        """The graph on these qubits or, if that is not connected, every pair, to route later."""
        return part if (part := self.on(qubits)).is_connected else Coupling.complete(len(qubits))

    def walk_order(self) -> Ints:
        """The qubits in depth-first order from one of least degree: along a line, its own order."""
        degrees, order = self.linked.sum(axis=1), dict[int, None]()
        stack = np.argsort(degrees, kind="stable")[::-1].tolist()
        while stack:
            if (qubit := stack.pop()) not in order:
                order[qubit] = None
                stack += (
                    [] if self.is_complete else np.flatnonzero(self.linked[qubit])[::-1].tolist()
                )
        return np.array(list(order))


def connected_groups(linked: Bools) -> list[Ints]:
    groups, unseen = [], np.ones(len(linked), bool)
    while unseen.any():
        group = np.zeros(len(linked), bool)
        frontier = np.flatnonzero(unseen)[:1]
        while len(frontier):
            group[frontier] = True
            frontier = np.flatnonzero(linked[frontier].any(axis=0) & ~group & unseen)
        unseen &= ~group
        groups.append(np.flatnonzero(group))
    return groups
