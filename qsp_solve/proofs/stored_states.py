"""How a certificate holds its state: as terms, generators, a matrix product or a diagram."""

from typing import Any

import numpy as np

from qsp_solve.core.arrays import Array, Bits, Complexes
from qsp_solve.core.limits import MAX_QUBITS
from qsp_solve.proofs import fields
from qsp_solve.proofs.claim import need
from qsp_solve.states.diagram import NOWHERE, Diagram
from qsp_solve.states.forms import AnyState, terms_of
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.states.stabilizer import LETTERS, Stabilizer

NORM_ERROR = 1e-12
MAX_NODE = 4095  # of a level, which the simulator makes dense


def state_fields(state: AnyState) -> dict[str, Any]:
    if isinstance(state, Stabilizer):
        return {"generators": state.words()}
    if isinstance(state, MatrixProduct):
        bonds = [len(site) for site in state.sites[1:]]
        return {"bonds": bonds, "sites": [_pairs(site) for site in state.sites]}
    if isinstance(state, Diagram):
        return {"order": state.order.tolist(), "children": [c.tolist() for c in state.children]}
    state = terms_of(state)
    keys = (row.tobytes().decode() for row in state.bits[::-1].T + ord("0"))
    amplitudes = dict(zip(keys, _pairs(state.amplitudes), strict=True))
    return {"num_qubits": state.num_qubits, "amplitudes": amplitudes}


def state_of(value: object, version: int) -> AnyState:
    given = fields.mapping(value, "the state")
    if "generators" in given:
        return _stabilizer(*fields.record(given, "the state", "generators"))
    if "sites" in given and version > 1:
        return _matrix_product(*fields.record(given, "the state", "bonds", "sites"))
    if "children" in given and version > 1:
        return _diagram(*fields.record(given, "the state", "order", "children"))
    return _listed(*fields.record(given, "the state", "num_qubits", "amplitudes"))


def _listed(num_qubits: object, amplitudes: object) -> State:
    terms = fields.mapping(amplitudes, "amplitudes")
    bits = _characters(list(terms), fields.whole(num_qubits, "num_qubits", 1, MAX_QUBITS), "01")
    values = _complexes(list(terms.values()))
    need(abs(np.linalg.norm(values) - 1) < NORM_ERROR, "its state does not have norm 1")
    return State(bits.T.copy(), values)


def _stabilizer(generators: object) -> Stabilizer:
    words = [
        fields.text(w, "a word") for w in fields.items(generators, "generators", 1, MAX_QUBITS)
    ]
    letters = _characters([word[1:] for word in words], len(words), LETTERS)
    signs = _characters([word[:1] for word in words], 1, "+-")[:, 0]
    return Stabilizer(letters % 2, letters // 2, signs)


def _matrix_product(bonds: object, sites: object) -> MatrixProduct:
    """In a gauge that is not orthonormal, sums could cancel and leave rounding as entanglement."""
    entries, arrays = fields.items(sites, "sites", 1, MAX_QUBITS), []
    inner = fields.row(bonds, "bonds", len(entries) - 1)
    sizes = [1, *(fields.whole(size, "a bond", 1, fields.MAX_COUNT) for size in inner), 1]
    for left, site, right in zip(sizes, entries, sizes[1:], strict=False):
        need(left <= 2 * right, "a bond is over twice the next")
        rows = _complexes(fields.row(site, "a site", 2 * left * right)).reshape(left, -1)
        error = np.abs(rows @ rows.conj().T - np.eye(left)).max()
        need(error < NORM_ERROR, "a site is not orthonormal from the right")
        arrays.append(rows.reshape(left, 2, right))
    return MatrixProduct.of(arrays)


def _diagram(order: object, children: object) -> Diagram:
    levels = fields.items(children, "children", 1, MAX_QUBITS)
    qubits = (
        fields.index(q, "a qubit", len(levels)) for q in fields.row(order, "order", len(levels))
    )
    tables, count = [], 1
    for level in levels:
        pairs = (fields.row(node, "a node", 2) for node in fields.row(level, "a level", count))
        table = np.array(
            [[fields.whole(c, "a child", NOWHERE, MAX_NODE) for c in p] for p in pairs]
        )
        need((table.max(axis=1) != NOWHERE).all(), "a node has no child")
        tables.append(table)
        count = int(table.max()) + 1
    return Diagram(np.array(fields.distinct(qubits, "a qubit")), tables, np.ones(count, complex))


def _pairs(values: Array) -> list[list[float]]:
    pairs: list[list[float]] = np.stack([values.real.ravel(), values.imag.ravel()], 1).tolist()
    return pairs


def _complexes(pairs: list[object]) -> Complexes:
    parts = (part for pair in pairs for part in fields.row(pair, "an amplitude", 2))
    return np.array([fields.real(part, "an amplitude", -2, 2) for part in parts]).view(complex)


def _characters(rows: list[str], width: int, alphabet: str) -> Bits:
    """Each character's place in the alphabet, with the last one of a row first."""
    text = "".join(rows)
    is_whole = {len(row) for row in rows} == {width} and set(text) <= set(alphabet)
    need(is_whole, "its state is malformed")
    places = text.encode().translate(
        bytes.maketrans(alphabet.encode(), bytes(range(len(alphabet))))
    )
    return np.frombuffer(places, np.uint8).reshape(-1, width)[:, ::-1].copy()
