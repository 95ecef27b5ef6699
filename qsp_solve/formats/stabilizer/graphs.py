"""Graph states: |+> on each node, and a CZ on each edge."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.limits import require_width
from qsp_solve.formats.objects import is_from
from qsp_solve.formats.stabilizer.words import StateAndNotes
from qsp_solve.states.stabilizer import Stabilizer


def graph_state(width: int, edges: Iterable[tuple[int, int]]) -> Stabilizer:
    require_width(width)
    linked = np.zeros((width, width), np.uint8)
    for a, b in edges:
        if a == b:
            raise InputError(f"the edge {a}-{b} is a loop; remove it")
        if linked[a, b]:  # two CZs would cancel, which is hardly what was meant
            raise InputError(f"the edge {a}-{b} is repeated; give each edge once")
        linked[a, b] = linked[b, a] = 1
    return Stabilizer(np.eye(width, dtype=np.uint8), linked, np.zeros(width, np.uint8))


def is_graph(given: object) -> bool:
    return is_from("networkx", given, "Graph") or is_from(
        "rustworkx", given, "PyGraph", "PyDiGraph"
    )


def from_graph(graph: Any) -> StateAndNotes:
    """Nodes 0 to n - 1 are those qubits. Any others are numbered in the graph's order."""
    is_networkx = is_from("networkx", graph)
    if graph.is_directed() if is_networkx else is_from("rustworkx", graph, "PyDiGraph"):
        raise InputError("the graph is directed; give an undirected one, from to_undirected()")
    nodes = list(graph.nodes if is_networkx else graph.node_indices())
    require_width(len(nodes))
    notes = []
    if all(isinstance(node, Integral) for node in nodes) and set(nodes) == set(range(len(nodes))):
        nodes.sort()
    else:
        notes.append(f"the qubits are the graph's nodes in its own order: {quoted(nodes)}")
    if is_networkx and any(weight != 1 for *_, weight in graph.edges(data="weight", default=1)):
        notes.append("the edges' weights were ignored: each edge is one CZ")
    qubits = {node: qubit for qubit, node in enumerate(nodes)}
    edges = graph.edges() if is_networkx else graph.edge_list()
    return graph_state(len(nodes), ((qubits[a], qubits[b]) for a, b in edges)), tuple(notes)
