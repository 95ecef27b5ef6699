"""Wide structured states and permutations, beside Mozafari's counts and Qiskit."""

import cases
import numpy as np
import peers
from pages import write_table

import qsp_solve as qs

# The published counts are from Table 7.2, equation 7.18 and Table 8.1.
STATES = [
    ("w:200", "auto", 4 * 200 - 5),
    ("cyclic:17,8", "auto", 69),
    ("cyclic:100,40", "auto", 3 * 100 + 3 * 60 - 6),
    ("dicke:40,3", "auto", None),
    ("range:30,1,27000", "auto", 1591),
    ("range:20,1,8000", "paths", 1165),
    ("range:25,1,15625", "paths", 1321),
    ("range:30,1,27000", "paths", 1591),
]


def main():
    qs.prepare("w:6", effort="fast")
    rows = []
    for name, method, published in STATES:
        fast, normal = (qs.prepare(name, method=method, effort=e) for e in ("fast", "normal"))
        row = {"state": f"`{name}`", "method": method, "fast": fast.cnots, "normal": normal.cnots}
        rows.append(
            row | {"published": published, "fast, s": fast.seconds, "normal, s": normal.seconds}
        )
    write_table("structured", rows)
    rows = []
    for width in range(3, 7):
        for name, images in cases.permutations(width).items():
            plain, rewired = (qs.synthesize_permutation(images, rewire=r) for r in (False, True))
            qiskit = peers.cnots(peers.qiskit_unitary(np.eye(len(images))[:, images]))
            row = {
                "permutation": f"{name}({width})",
                "CNOTs": plain.cnots,
                "rewired": rewired.cnots,
            }
            rows.append(
                row | {"Qiskit": qiskit, "(2n - 1)(2^n - 2)": (2 * width - 1) * (2**width - 2)}
            )
    write_table("permutations", rows)
