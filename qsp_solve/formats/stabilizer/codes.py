"""The check matrices of some well-known codes, as (X checks, Z checks)."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations, product

import numpy as np

from qsp_solve.core.arrays import Bits, to_bits
from qsp_solve.core.errors import InputError
from qsp_solve.core.limits import require_width

Checks = tuple[Bits, Bits]
GOLAY_CHECK = (0, 1, 2, 3, 4, 7, 10, 12)  # the exponents of a polynomial whose shifts are checks
# By the number of qubits: the torus, and the exponents in x^a + y^b + y^c and y^d + x^e + x^f.
BICYCLES = {
    72: (6, 6, (3, 1, 2), (3, 1, 2)),
    90: (15, 3, (9, 1, 2), (0, 2, 7)),
    108: (9, 6, (3, 1, 2), (3, 1, 2)),
    144: (12, 6, (3, 1, 2), (3, 1, 2)),
    288: (12, 12, (3, 2, 7), (3, 1, 2)),
}


def steane() -> Checks:
    checks = to_bits(np.arange(1, 8), 3)
    return checks, checks


def shor() -> Checks:
    pairs = [(qubit, qubit + 1) for qubit in range(9) if qubit % 3 < 2]
    return _incidence([range(6), range(3, 9)], range(9)), _incidence(pairs, range(9))


def reed_muller() -> Checks:
    linear = to_bits(np.arange(1, 16), 4)
    return linear, np.array([*linear, *(a & b for a, b in combinations(linear, 2))])


def golay() -> Checks:
    checks = _incidence([[shift + e for e in GOLAY_CHECK] for shift in range(11)], range(23))
    return checks, checks


def surface(distance: int) -> Checks:
    """The rotated code, with its qubits row by row."""
    _require_size(distance, distance**2)
    qubits = list(product(range(distance), repeat=2))
    checks: list[list[Iterable[Hashable]]] = [[], []]
    for row, column in product(range(-1, distance), repeat=2):
        is_z = (row + column) % 2
        if 0 <= (row if is_z else column) < distance - 1:  # X on the top and bottom, Z on the sides
            checks[is_z].append(list(product((row, row + 1), (column, column + 1))))
    return _incidence(checks[0], qubits), _incidence(checks[1], qubits)


def colour(distance: int) -> Checks:
    """A triangle of the hexagonal lattice."""
    _require_size(distance, (3 * distance**2 + 1) // 4)
    if distance % 2 == 0:
        raise InputError(f"there is no colour code of distance {distance}; use an odd distance")
    side = 3 * (distance - 1) // 2
    points = [(a, b) for a in range(side + 1) for b in range(side + 1 - a)]
    around = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))
    faces = [[(a + i, b + j) for i, j in around] for a, b in points if (a - b) % 3 == 1]
    checks = _incidence(faces, [(a, b) for a, b in points if (a - b) % 3 != 1])
    return checks, checks


def toric(size: int) -> Checks:
    _require_size(size, 2 * size**2)
    return _two_blocks(size, size, [(0, 0), (1, 0)], [(0, 0), (0, 1)])


def bicycle(qubits: int) -> Checks:
    """The bivariate bicycle codes of [Bravyi 2024]."""
    if qubits not in BICYCLES:
        raise InputError(
            f"no bicycle code on {qubits} qubits is known; use {', '.join(map(str, BICYCLES))}"
        )
    rows, columns, (a, b, c), (d, e, f) = BICYCLES[qubits]
    return _two_blocks(rows, columns, [(a, 0), (0, b), (0, c)], [(0, d), (e, 0), (f, 0)])


def _two_blocks(rows: int, columns: int, *polynomials: list[tuple[int, int]]) -> Checks:
    cells = list(product(range(rows), range(columns)))
    a, b = (
        _incidence([[((x + i) % rows, (y + j) % columns) for i, j in p] for x, y in cells], cells)
        for p in polynomials
    )
    return np.hstack([a, b]), np.hstack([b.T, a.T])


def _incidence(checks: Sequence[Iterable[Hashable]], qubits: Iterable[Hashable]) -> Bits:
    """Places outside the qubits are left out, as at a boundary."""
    columns = {qubit: column for column, qubit in enumerate(qubits)}
    matrix = np.zeros((len(checks), len(columns)), np.uint8)
    for row, check in zip(matrix, checks, strict=True):
        row[[columns[qubit] for qubit in check if qubit in columns]] = 1
    return matrix


def _require_size(size: int, qubits: int) -> None:
    if size < 2:
        raise InputError(f"the code's size is {size}; use 2 or more")
    require_width(qubits)
