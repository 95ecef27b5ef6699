"""Takes a circuit for a time evolution, and writes it in fewer, larger steps.

Each block on two qubits is exp(i sum J[j, k] P_j P_k) over the Paulis, and then single-qubit gates.
Once those are moved to the end, the J of a pair are its Hamiltonian in the interaction picture,
whatever basis a compiler left them in. New blocks add up the J of longer times, as in a product
formula of second order. That is only a start for a fit, so it need not be close.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import count

import numpy as np
from scipy.linalg import expm, schur

from qsp_solve.core.arrays import Complexes, Floats
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import IDENTITY, PAULIS, H, dagger, from_entries, ry, rz

Pair = tuple[int, ...]
_PRODUCTS = np.einsum("jab,kcd->jkacbd", PAULIS, PAULIS).reshape(3, 3, 4, 4)
WEAK = 1e-6  # an angle of interaction that gets no CNOT


class Coarsening:
    """Takes each block's one or two qubits and its matrix, the first qubit being the higher bit."""

    def __init__(self, num_qubits: int, blocks: Iterable[tuple[Pair, Complexes]]) -> None:
        self._frames, self._terms = [IDENTITY] * num_qubits, defaultdict[Pair, list[Floats]](list)
        for qubits, matrix in blocks:
            if len(qubits) == 1:
                self._frames[qubits[0]] = matrix @ self._frames[qubits[0]]
                continue
            matrix = matrix @ np.kron(*(self._frames[qubit] for qubit in qubits))
            self._frames[qubits[0]], self._frames[qubits[1]] = frames = _nearest_product(matrix)
            self._terms[qubits].append(_interaction(np.kron(*dagger(frames)) @ matrix))
        self._colours = _coloured(sorted(self._terms), first=next(iter(self._terms), ()))

    def gates(self, layers: int, most: int, is_shifted: bool) -> GateList:
        """In so many layers of blocks, each of at `most` 2 or 3 CNOTs. Up to a global phase."""
        colours = self._colours[::-1] if is_shifted else self._colours
        there_and_back = colours + colours[-2:0:-1]
        pairs = [there_and_back[layer % len(there_and_back)] for layer in range(layers)]
        times = defaultdict[Pair, list[float]](list)
        for time, layer in zip(np.linspace(0, 1, layers).tolist(), pairs, strict=True):
            for pair in layer:
                times[pair].append(time)
        sums = {pair: iter(_sums(self._terms[pair], np.array(own))) for pair, own in times.items()}
        gates, used = GateList(len(self._frames)), set[int]()
        for pair in (pair for layer in pairs for pair in layer):
            terms = next(sums[pair])
            gates.extend(_block(terms, most) if used & set(pair) else _from_zeros(terms), pair)
            used.update(pair)
        for qubit, frame in enumerate(self._frames):
            gates.gate(qubit, frame)
        return gates


def _coloured(pairs: list[Pair], first: Pair) -> list[list[Pair]]:
    """Layers of pairs that share no qubit, beginning with the layer of the `first`."""
    colours, taken = defaultdict[int, list[Pair]](list), Counter[tuple[int, int]]()
    for pair in pairs:
        colour = next(c for c in count() if not any(taken[qubit, c] for qubit in pair))
        taken.update((qubit, colour) for qubit in pair)
        colours[colour].append(pair)
    return sorted(colours.values(), key=lambda layer: first not in layer)


def _sums(terms: list[Floats], times: Floats) -> Floats:
    """The terms share the time from 0 to 1 evenly. Each new time gets what is nearest to it."""
    borders = len(terms) * np.concatenate([[0], (times[1:] + times[:-1]) / 2, [1]])
    shares = np.diff(np.clip(borders[:, None] - np.arange(len(terms)), 0, 1), axis=0)
    return np.tensordot(shares, np.array(terms), 1)


def _nearest_product(matrix: Complexes) -> Complexes:
    left, _, right = np.linalg.svd(matrix.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4))
    left, _, right = np.linalg.svd(np.array([left[:, 0], right[0]]).reshape(2, 2, 2))
    return np.asarray(left @ right)


def _interaction(matrix: Complexes) -> Floats:
    values, vectors = schur(matrix * np.exp(-1j * np.angle(np.trace(matrix))), output="complex")
    generator = vectors * np.angle(np.diag(values)) @ dagger(vectors)
    return np.asarray(np.einsum("jkab,ba->jk", _PRODUCTS, generator).real / 4)


def _from_zeros(terms: Floats) -> GateList:
    """On |00>, one CNOT does any block."""
    state = expm(1j * np.tensordot(terms, _PRODUCTS, 2))[:, 0]
    (left, (a, b), right), gates = np.linalg.svd(state.reshape(2, 2)), GateList(2)
    gates.gate(0, from_entries(a, -b, b, a))
    gates.cx(0, 1)
    gates.gate(0, left)
    gates.gate(1, right.T)
    return gates


def _block(terms: Floats, most: int) -> GateList:
    """Along its principal axes, the block is exp(i (x XX + y YY + z ZZ)) [Vatan 2004]."""
    left, values, right = np.linalg.svd(terms)
    signs = np.linalg.det(left), np.linalg.det(right)
    x, y, z = values * signs[0] * signs[1]
    frames = _lifted(left * signs[0]), _lifted(right.T * signs[1])
    gates = GateList(2)

    def rotate(first: Complexes, second: Complexes) -> None:
        gates.gate(0, first)
        gates.gate(1, second)

    rotate(*map(dagger, frames))
    if most < 3 or abs(z) < WEAK:
        y_to_z = H @ rz(np.pi / 2) @ H
        rotate(y_to_z, y_to_z)
        gates.cx(0, 1)
        rotate(H @ rz(-2 * x) @ H, rz(-2 * y))
        gates.cx(0, 1)
        rotate(dagger(y_to_z), dagger(y_to_z))
    else:
        rotate(IDENTITY, rz(-np.pi / 2))
        gates.cx(1, 0)
        rotate(rz(np.pi / 2 - 2 * z), ry(2 * x - np.pi / 2))
        gates.cx(0, 1)
        rotate(IDENTITY, ry(np.pi / 2 - 2 * y))
        gates.cx(1, 0)
        rotate(rz(np.pi / 2), IDENTITY)
    rotate(*frames)
    return gates


def _lifted(rotation: Floats) -> Complexes:
    """The gate that turns each Pauli k into the sum of `rotation[j, k]` times the Pauli j."""
    paulis = np.array([IDENTITY, *PAULIS])
    images = np.array([IDENTITY, *np.tensordot(rotation.T, PAULIS, 1)])
    multiples = np.einsum("kab,mbc,kcd->mad", images, paulis, paulis)  # each is one of the gate
    sizes = np.linalg.norm(multiples, axis=(1, 2))
    return np.asarray(multiples[sizes.argmax()] * np.sqrt(2) / sizes.max())
