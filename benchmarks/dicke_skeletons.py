"""Searches for the skeletons that the package stores for Dicke states, and keeps any shorter one.

python benchmarks/dicke_skeletons.py [--seed N] [--effort E] [--method M] ["8 4 grid" ...]
"""

import argparse
import math
from contextlib import suppress
from itertools import combinations

import cases
import numpy as np

import qsp_solve as qs
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import euler_angles
from qsp_solve.methods.families.stored_dicke import TABLE, fitted, parsed
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.runtime.deadline import Deadline

WIDEST = {"all": 15, "grid": 10, "line": 10}
NAMES = [
    f"{width} {weight} {shape}"
    for shape, widest in WIDEST.items()
    for width in range(4, widest + 1)
    for weight in range(2, width // 2 + 1)
]
NAMES += ["10 2 ladder", "14 4 line", "15 4 line", "15 5 line"]
DIGITS = 6


def edges_of(shape, width):
    columns = {"grid": math.ceil(width**0.5), "ladder": 2, "line": 1}.get(shape)
    pairs = combinations(range(width), 2)
    return [
        (a, b)
        for a, b in pairs
        if not columns or math.dist(divmod(a, columns), divmod(b, columns)) == 1
    ]


def circuit_for(width, weight, shape, method, **options):
    options["coupling"] = [pair for a, b in edges_of(shape, width) for pair in ((a, b), (b, a))]
    for own in [method] if method else ["compression", "staircase"] if width > 6 else ["auto"]:
        with suppress(qs.InputError):  # a compression may find no plan
            return qs.prepare(cases.dicke(width, weight), method=own, **options).circuit
    raise SystemExit(f"{method} finds no circuit for {width} {weight} {shape}")


def line_for(name, circuit):
    ansatz = Ansatz.from_gates(GateList.from_circuit(circuit))
    angles = (euler_angles(ansatz.gates) / np.pi).round(DIGITS) + 0.0
    gates = (",".join(f"{angle:.9g}" for angle in own).removesuffix(",0,0") for own in angles)
    return f"{name}; {' '.join(map(str, ansatz.pairs.ravel()))}; {' '.join(gates)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--method")
    options = vars(parser.parse_args())
    head, *lines = TABLE.read_text("utf-8").splitlines()
    table = {line.partition(";")[0]: line for line in lines}
    for name in options.pop("names"):
        width, weight, shape = name.split()
        line = line_for(name, circuit_for(int(width), int(weight), shape, **options))
        found, fewest = parsed(line)[1], len(parsed(table[name])[1]) if name in table else math.inf
        if is_kept := len(found) < fewest and bool(fitted(found, int(weight), Deadline())):
            table[name] = line
            lines = sorted(table.values(), key=lambda own: parsed(own)[0])
            TABLE.write_text("\n".join([head, *lines, ""]), "utf-8")
        print(f"{name}: {len(found)}{', kept' * is_kept}", flush=True)


if __name__ == "__main__":
    main()
