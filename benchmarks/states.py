"""CNOTs and time beside Qiskit, qclib and published counts."""

import cases
import peers
from pages import DOCS, timed, write_table

import qsp_solve as qs
from qsp_solve.compare.plots import counts_by_state, to_image

PEERS = ("Qiskit", "qclib", "published")


def measured(name, vector, published):
    fast, normal = (qs.prepare(vector, effort=effort) for effort in ("fast", "normal"))
    qiskit, qiskit_seconds = timed(peers.qiskit_state, vector)
    qclib, qclib_seconds = min(peers.qclib_runs(vector), default=(None, None))
    counts = {"normal": normal.cnots, "fast": fast.cnots, "bound": normal.lower_bound}
    counts |= {"Qiskit": peers.cnots(qiskit), "qclib": qclib, "published": published}
    times = {
        "normal": normal.seconds,
        "fast": fast.seconds,
        "Qiskit": qiskit and qiskit_seconds,
        "qclib": qclib_seconds,
    }
    return {"state": name} | counts | {f"{tool}, s": s for tool, s in times.items()}


def plot(rows):
    labels = {"normal": "qsp-solve"} | {peer: peer for peer in PEERS}
    points = [
        {"name": row["state"], "method": label, "cnots": row[key]}
        for row in rows
        for key, label in labels.items()
    ]
    (DOCS / "states.png").write_bytes(to_image(counts_by_state(points), "png"))


def main():
    if not peers.HAS_QCLIB:
        raise SystemExit('the table would flatter us without qclib; pip install ".[peers]"')
    qs.prepare("dicke:5,2"), qs.prepare(cases.dense(5))  # loading is not what is timed
    rows = [measured(name, *case) for name, case in cases.states().items()]
    write_table("states", rows)
    plot(rows)
