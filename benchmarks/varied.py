"""Seeded states of many kinds, apart from those on which the methods were tuned."""

from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
import sympy
from cases import dense, dicke, log_normal, random_support, uniform, unit
from scipy.stats import ortho_group, unitary_group

PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


class Case(NamedTuple):
    """With `is_turned`, `auto` gets the vector behind random single-qubit gates."""

    vector: np.ndarray
    coupling: str | None = None
    fidelity: float | None = None
    is_turned: bool = False


def width_of(vector):
    return len(vector).bit_length() - 1


def applied(vector, matrix, qubit):
    return np.einsum("ab,ibj->iaj", matrix, vector.reshape(-1, 2, 1 << qubit)).ravel()


def turned(vector, rng, qubits=None, group=unitary_group):
    for qubit in range(width_of(vector)) if qubits is None else qubits:
        vector = applied(vector, group.rvs(2, random_state=rng), qubit)
    return vector


def after_cnots(vector, pairs, group=unitary_group):
    """Each CNOT has random single-qubit gates before it."""
    rng, indices = np.random.default_rng(len(pairs)), np.arange(len(vector))
    for control, target in pairs:
        vector = turned(vector, rng, (control, target), group)
        vector = vector[indices ^ (indices >> control & 1) << target]
    return turned(vector, rng, group=group)


def hidden(width, cnots, group=unitary_group):
    rng = np.random.default_rng([width, cnots])
    pairs = [(qubit, rng.integers(qubit)) for qubit in range(1, width)]
    pairs += [rng.choice(width, 2, replace=False) for _ in range(cnots - len(pairs))]
    return after_cnots(uniform(width, [0]), rng.permutation(pairs), group)


def joined(low, high):
    """One CNOT entangles the two."""
    vector, indices = np.kron(high, low), np.arange(len(low) * len(high))
    return vector[indices ^ (indices & 1) << width_of(low)]


def on(support, width, real=True):
    return unit(uniform(width, support) * dense(width, seed=7, real=real))


def scattered(width, count, real=True):
    return on(random_support(width, count, seed=7), width, real)


def flat(width, count):
    return uniform(width, random_support(width, count, seed=8))


def where(width, holds):
    return uniform(width, filter(holds, range(1 << width)))


def conserving(width, ones, real=True):
    return on(np.flatnonzero(dicke(width, ones)), width, real)


def slater(width, ones):
    orbitals, vector = ortho_group.rvs(width, random_state=width)[:, :ones], np.zeros(1 << width)
    for modes in combinations(range(width), ones):
        vector[sum(1 << mode for mode in modes)] = np.linalg.det(orbitals[list(modes)])
    return vector


def symmetric(width):
    weights = np.random.default_rng(width).normal(size=width + 1)
    return unit(weights[np.bitwise_count(np.arange(1 << width))])


def low_rank(width, rank, real=True, shuffled=False):
    rng, vector = np.random.default_rng([width, rank]), np.ones((1, rank))
    for _ in range(width):
        site = rng.normal(size=(2, rank, 2 * rank))
        vector = (vector @ (site[0] + (0 if real else 1j * site[1]))).reshape(-1, rank)
    order = rng.permutation(width) if shuffled else range(width)
    return unit(vector[:, 0].reshape([2] * width).transpose(order).ravel())


def sampled(width, function):
    return unit(function(np.linspace(-1, 1, 1 << width)))


def ground_state(width, terms, ring=False):
    """Each term, such as "ZIZ", has its weight at every place on the chain."""
    hamiltonian = np.zeros((1 << width,) * 2, complex)
    for letters, weight in terms.items():
        for start in range(width if ring else width - len(letters) + 1):
            row = np.roll(list(letters.ljust(width, "I")), start)
            hamiltonian += weight * reduce(np.kron, [PAULIS.get(own, np.eye(2)) for own in row])
    return unit(np.linalg.eigh(hamiltonian.real)[1][:, 0].round(13))


def phased(width, edges, size, angle=None):
    """A phase on each of some random sets of qubits; with the angle pi, a hypergraph state."""
    rng, indices = np.random.default_rng([width, edges]), np.arange(1 << width)
    masks = [sum(1 << rng.choice(width, size, replace=False)) for _ in range(edges)]
    phases = sum((angle or rng.uniform(1, 3)) * (indices & mask == mask) for mask in masks)
    return unit(np.exp(1j * phases))


def cases_by_kind():
    ising, xxz = {"ZZ": -1, "X": -0.9}, {"XX": 1, "YY": 1, "ZZ": 0.5}
    frustrated = {2 * p: 1 for p in "XYZ"} | {f"{p}I{p}": 0.3 for p in "XYZ"}
    bricks = [(q, q + 1) for first in (0, 1, 0, 1) for q in range(first, 6, 2)]
    lorentzian = sampled(7, lambda x: 1 / (1 + 9 * (x - 0.2) ** 2))
    x, y = np.meshgrid(*[np.linspace(-1, 1, 8)] * 2)
    vectors = {
        "Sparse": {
            **{f"{m} real terms on {n}": scattered(n, m) for n, m in ((6, 12), (7, 24), (8, 48))},
            **{f"{m} real terms on {n}": scattered(n, m) for n, m in ((7, 9), (9, 14), (11, 18))},
            **{f"{m} complex terms on {n}": scattered(n, m, False) for n, m in ((5, 8), (6, 16))},
            **{f"{m} complex terms on {n}": scattered(n, m, False) for n, m in ((7, 12), (9, 20))},
            **{f"{m} equal terms on {n}": flat(n, m) for n, m in ((5, 11), (6, 22), (7, 14))},
            **{f"{m} equal terms on {n}": flat(n, m) for n, m in ((7, 40), (8, 26), (13, 9))},
        },
        "Logic": {
            "primes 7": where(7, sympy.isprime),
            "multiples of three 7": where(7, lambda i: i % 3 == 0),
            "comparison 6": where(6, lambda i: i % 8 < i // 8),
            "sum 7": where(7, lambda i: i % 4 + i // 4 % 4 == i // 16),
            "product 12": where(12, lambda i: (i & 15) * (i >> 4 & 15) % 16 == i >> 8),
            "two functions of seven bits": where(
                9, lambda i: i >> 7 == (i & 13 == 13) + 2 * ((i & 18 == 18) ^ (i & 104 > 96))
            ),
        },
        "Low rank": {
            "rank 2, complex, 7": low_rank(7, 2, real=False),
            "rank 3, 7": low_rank(7, 3),
            "rank 2, shuffled, 9": low_rank(9, 2, shuffled=True),
            "three products 6": unit(
                sum(reduce(np.kron, own) for own in dense(6, real=True)[:36].reshape(3, 6, 2))
            ),
        },
        "Smooth": {
            "log-normal 5": log_normal(5),
            "Lorentzian 7": lorentzian,
            "cubic 8": sampled(8, lambda x: x**3 - 0.4 * x**2 + 0.3),
            "sinc 7": sampled(7, lambda x: np.sinc(3 * x)),
            "correlated Gaussian 6": unit(np.exp(-(x**2) - 2 * y**2 + x * y + x / 3).ravel()),
        },
        "Spin chains": {
            "Ising 5": ground_state(5, ising),
            "Ising ring 7": ground_state(7, ising, ring=True),
            "XXZ ring 6": ground_state(6, xxz, ring=True),
            "XXZ in a field 7": ground_state(7, xxz | {"Z": 0.2}),
            "frustrated 6": ground_state(6, frustrated),
        },
        "Number-conserving": {
            "2 of 7": conserving(7, 2),
            "3 of 6": conserving(6, 3),
            "2 of 5, complex": conserving(5, 2, real=False),
            "Slater, 2 of 6": slater(6, 2),
        },
        "Symmetric": {
            "Dicke 7,2": dicke(7, 2),
            "symmetric 5": symmetric(5),
            "symmetric 7": symmetric(7),
            "at most two ones 6": where(6, lambda i: i.bit_count() <= 2),
        },
        "Phases": {
            "hypergraph 6": phased(6, 7, 3, np.pi),
            "hypergraph 7": phased(7, 4, 4, np.pi),
            "weighted graph 6": phased(6, 9, 2),
        },
        "Short circuits": {
            "7 CNOTs on 5": hidden(5, 7),
            "10 CNOTs on 6": hidden(6, 10),
            "10 real CNOTs on 6": hidden(6, 10, ortho_group),
            "13 real CNOTs on 7": hidden(7, 13, ortho_group),
            "real brickwork 7": after_cnots(uniform(7, [0]), bricks, ortho_group),
        },
        "Nearly products": {
            "W and dense": joined(dicke(4, 1), dense(3)),
            "sparse and dense": joined(scattered(5, 7), dense(3, real=True)),
            "Dicke and smooth": joined(dicke(4, 2), log_normal(4)),
        },
    }
    plain = {kind: {n: Case(v) for n, v in own.items()} for kind, own in vectors.items()}
    return plain | {
        "Behind single-qubit gates": {
            "10 terms on 8, turned": Case(scattered(8, 10), is_turned=True),
            "2 of 6, turned": Case(conserving(6, 2), is_turned=True),
            "rank 2, 6, turned": Case(low_rank(6, 2), is_turned=True),
        },
        "On a line": {
            "8 terms on 6, line": Case(scattered(6, 8), "line"),
            "2 of 5, line": Case(conserving(5, 2), "line"),
            "rank 3, 6, line": Case(low_rank(6, 3), "line"),
        },
        "To a fidelity": {
            "Lorentzian 7, 0.999": Case(lorentzian, fidelity=0.999),
            "Ising 6, 0.99": Case(ground_state(6, ising), fidelity=0.99),
            "20 terms on 7, 0.95": Case(scattered(7, 20), fidelity=0.95),
        },
    }
