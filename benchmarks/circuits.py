"""The peephole on the seven families of Wang, Tan and Cong, beside Qiskit at level 3."""

import itertools
from statistics import fmean

import cases
import numpy as np
import peers
from pages import write_table
from qiskit import QuantumCircuit
from qiskit.circuit.library import UCRYGate

import qsp_solve as qs


def by_qubit_reduction(vector):
    """One full multiplexor for each qubit."""
    width = len(vector).bit_length() - 1
    circuit = QuantumCircuit(width)
    for target in reversed(range(width)):
        halves = vector.reshape(-1, 2, 1 << target)
        zero, one = (np.linalg.norm(halves, axis=2) if target else halves[:, :, 0]).T
        circuit.append(UCRYGate(list(2 * np.arctan2(one, zero))), range(target, width))
    return circuit


def by_cardinality_reduction(vector):
    """Merge the nearest two terms with CNOTs and one controlled rotation, until one is left."""
    width = len(vector).bit_length() - 1
    terms, circuit = {int(x): vector[x] for x in np.flatnonzero(vector)}, QuantumCircuit(width)
    while len(terms) > 1:
        a, b = min(
            itertools.combinations(sorted(terms), 2), key=lambda p: (p[0] ^ p[1]).bit_count()
        )
        target = (a ^ b).bit_length() - 1
        for qubit in (q for q in range(target) if (a ^ b) >> q & 1):
            circuit.cx(target, qubit)
            terms = {x ^ (x >> target & 1) << qubit: value for x, value in terms.items()}
        b, controls = a | 1 << target, []
        others = set(terms) - {a, b}
        while others:
            sides = {
                q: {x for x in others if not (x ^ a) >> q & 1} for q in range(width) if q != target
            }
            controls.append(min(sides, key=lambda q: len(sides[q])))
            others = sides[controls[-1]]
        angles = [0.0] * (1 << len(controls))
        angles[sum((a >> q & 1) << i for i, q in enumerate(controls))] = -2 * np.arctan2(
            terms[b], terms[a]
        )
        circuit.append(UCRYGate(angles), [target, *controls])
        terms[a] = np.hypot(terms[a], terms.pop(b))
    for qubit in (q for q in range(width) if next(iter(terms)) >> q & 1):
        circuit.x(qubit)
    return circuit.inverse()


def on_support(width, count, is_uniform):
    vector = cases.uniform(width, cases.random_support(width, count))
    return vector if is_uniform else cases.unit(vector * cases.dense(width, real=True))


FAMILIES = {
    "sparse uniform": (by_cardinality_reduction, lambda n: on_support(n, n, True)),
    "sparse random": (by_cardinality_reduction, lambda n: on_support(n, n, False)),
    "W": (by_cardinality_reduction, lambda n: cases.dicke(n, 1)),
    "dense uniform": (by_qubit_reduction, lambda n: on_support(n, 1 << n - 1, True)),
    "dense random": (by_qubit_reduction, lambda n: on_support(n, 1 << n - 1, False)),
    "B": (by_qubit_reduction, lambda n: cases.uniform(n, range((1 << n - 1) + 1))),
    "Dicke": (by_qubit_reduction, lambda n: cases.dicke(n, n // 2)),
}


def main():
    rows = []
    for family, (construct, make) in FAMILIES.items():
        saved = {"peephole": [], "Qiskit": []}
        for width in range(3, 10):
            given = peers.lowered(construct(make(width)), level=0)
            if not peers.prepares(given, make(width)):
                raise SystemExit(f"the plain circuit for {family} on {width} qubits is wrong")
            after = qs.optimize(given, method="peephole").cnots, peers.cnots(peers.lowered(given))
            for shares, count in zip(saved.values(), after, strict=True):
                shares.append(100 * (1 - count / peers.cnots(given)))
        rows.append(
            {"family": family} | {f"{tool}, % saved": fmean(s) for tool, s in saved.items()}
        )
    rows.append(
        {"family": "**mean**"} | {key: fmean(r[key] for r in rows) for key in list(rows[0])[1:]}
    )
    write_table("circuits", rows)
