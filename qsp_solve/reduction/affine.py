"""Clears, with CNOTs alone, each qubit that is a parity of others on the state's support."""

import numpy as np

from qsp_solve.reduction.workspace import Workspace


def shrink_affine_span(work: Workspace) -> None:
    basis: dict[int, tuple[int, int]] = {}  # leading term -> a column, and the qubits it sums
    parities: dict[int, int] = {}  # a dependent qubit -> the independent qubits that it sums
    for qubit in work.live_qubits().tolist():
        column = int.from_bytes(np.packbits(work.bits[qubit] ^ work.bits[qubit, 0]).tobytes())
        qubits = 0
        while column.bit_length() in basis:
            other, summed = basis[column.bit_length()]
            column, qubits = column ^ other, qubits ^ summed
        if column:
            basis[column.bit_length()] = (column, qubits | 1 << qubit)
        else:
            parities[qubit] = qubits
    for qubit, sources in reversed(_spanning_tree(parities)):
        for source in range(sources.bit_length()):
            if sources >> source & 1:
                work.cx(source, [qubit])


def _spanning_tree(parities: dict[int, int]) -> list[tuple[int, int]]:
    """An order in which to compute the parities, each from the nearest one before it."""
    order, cheapest = [], dict(parities)
    while cheapest:
        qubit = min(cheapest, key=lambda q: cheapest[q].bit_count())
        order.append((qubit, cheapest.pop(qubit)))
        for other, sources in cheapest.items():
            through = parities[other] ^ parities[qubit] | 1 << qubit
            if through.bit_count() <= sources.bit_count():
                cheapest[other] = through
    return order
