"""States on a line, beside Qiskit at level 3."""

from statistics import geometric_mean

import cases
import peers
from pages import write_table
from qiskit.transpiler import CouplingMap

import qsp_solve as qs


def main():
    rows = []
    for name, (vector, _) in cases.states().items():
        line = CouplingMap.from_line(len(vector).bit_length() - 1)
        ours, theirs = (
            qs.prepare(vector, coupling=line),
            peers.qiskit_state(vector, coupling_map=line),
        )
        row = {
            "state": name,
            "CNOTs": ours.cnots,
            "at fast": qs.prepare(vector, coupling=line, effort="fast").cnots,
            "bound": ours.lower_bound,
            "Qiskit": peers.cnots(theirs),
        }
        rows.append(
            row | {"ratio": theirs and row["CNOTs"] / row["Qiskit"], "seconds": ours.seconds}
        )
    rows.append(
        {
            "state": "**geometric mean**",
            "ratio": geometric_mean(row["ratio"] for row in rows if row["ratio"]),
        }
    )
    write_table("line", rows)
