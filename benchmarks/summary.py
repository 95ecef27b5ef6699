"""Each kind of state against its strongest peer, from the tables that the other parts wrote."""

import statistics

import cases
from pages import DOCS, ROOT, read_table, write_table

OF_VECTORS = ("Qiskit", "qclib", "published")
OF_CODES = ("MQT QECC", "MQT QECC, for depth", "Stim", "Qiskit")


def count_in(cell):
    """Where a cell has several figures, the count comes first."""
    return int(cell.split(" / ")[0].replace(",", "")) if cell else None


def line_for(kind, rows, peers):
    """The rows need the columns `normal` and `fast`. One with no peer's count is left out."""
    counts = [{peer: count_in(row[peer]) for peer in peers if row[peer]} for row in rows]
    compared = [(row, own) for row, own in zip(rows, counts, strict=True) if own]
    leaders = [min(own, key=own.get).partition(",")[0] for _, own in compared]
    line = {
        "kind of state": kind,
        "strongest peers": ", ".join(sorted(set(leaders), key=str.lower)),
    }
    for effort in ("normal", "fast"):
        ratios = [count_in(r[effort]) / min(own.values()) for r, own in compared if r[effort]]
        won, tied = sum(ratio < 1 for ratio in ratios), ratios.count(1)
        line[f"`{effort}`"] = f"{statistics.geometric_mean(ratios):.2f}" if ratios else ""
        record = f"{won}, {tied}, {len(ratios) - won - tied}"
        line[f"`{effort}`: won, tied, lost"] = record if ratios else ""
    return line


def lines():
    vectors = read_table("states")
    # On the widest, the strongest peer was not run.
    stabilizers = [row for row in read_table("stabilizers") if row["normal"]]
    for kind, states in cases.states_by_kind().items():
        yield line_for(kind, [row for row in vectors if row["state"] in states], OF_VECTORS)
    yield line_for("Codes", [row for row in stabilizers if "code:" in row["state"]], OF_CODES)
    graphs = [row for row in stabilizers if "code:" not in row["state"]]
    yield line_for("Graph states", graphs, OF_CODES)
    yield line_for("Molecules", read_table("molecules"), ["qclib"])
    yield line_for("Matrix products, at the peer's fidelity", *closest_rivals())
    on_devices = [row | {"normal": row["ours"], "fast": ""} for row in read_table("devices")]
    yield line_for("On a device", on_devices, ["Qiskit", "quicke-states"])


def closest_rivals():
    """For each state, the other tool's circuit on which we save least."""
    by_state = {}
    for row in read_table("matrix-products"):
        ratio = count_in(row["ours for as close"]) / count_in(row["CNOTs"])
        by_state.setdefault(row["state"], []).append((ratio, row))
    rows = [max(own, key=lambda pair: pair[0])[1] for own in by_state.values()]
    tools = sorted({row["tool"] for row in rows})
    blank = dict.fromkeys([*tools, "normal"], "")
    return [blank | {r["tool"]: r["CNOTs"], "fast": r["ours for as close"]} for r in rows], tools


def main():
    for page in (DOCS / "benchmarks.md", ROOT / "README.md"):
        write_table("summary", list(lines()), page)
