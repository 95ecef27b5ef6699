"""Reads a device from a file: its edges, with or without error rates, or IBM's JSON."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.native import CNOT_LIKE
from qsp_solve.formats.couplings import COLUMNS, listed_edges, text_of_edges
from qsp_solve.formats.files import opens_with, parse_json
from qsp_solve.formats.text.headers import arranged
from qsp_solve.formats.text.numerals import is_number, number
from qsp_solve.formats.text.sheets import read_sheet
from qsp_solve.notation.arithmetic import whole_number

MAX_DEVICE_QUBITS = 2048  # each pair of them has an entry in a few tables
_RATED_COLUMNS = COLUMNS | {"error": r"^(?!.*(%|percent)).*(error|infidelity)|^err$"}


@dataclass
class DeviceListing:
    """A device as it was given. An edge is a control, a target and perhaps an error rate."""

    edges: list[Any]
    num_qubits: int | None = None
    gates: dict[int, Any] = field(default_factory=dict)  # error rates, by qubit
    readouts: dict[int, Any] = field(default_factory=dict)


def require_size(width: int) -> None:
    if not 1 <= width <= MAX_DEVICE_QUBITS:
        raise InputError(f"the device has {quoted(width)} qubits; use 1 to {MAX_DEVICE_QUBITS:,}")


def read_listing(path: Path) -> DeviceListing:
    text = text_of_edges(path)
    if not opens_with(text, "[", "{"):
        return DeviceListing(_rows(text))
    data = parse_json(text)
    if not isinstance(data, dict):
        return DeviceListing(listed_edges(data))
    if "qubits" in data and "gates" in data and "edges" not in data:
        return _of_properties(data)
    listing = DeviceListing(listed_edges(data), data.get("num_qubits", data.get("n_qubits")))
    for key, errors in (("gate_errors", listing.gates), ("readout_errors", listing.readouts)):
        if key in data:
            if listing.num_qubits is None and isinstance(data[key], list):
                listing.num_qubits = len(data[key])
            if not isinstance(data[key], list) or len(data[key]) != listing.num_qubits:
                raise InputError(f'"{key}" does not fit the device; list one rate for each qubit')
            errors.update(enumerate(data[key]))
    return listing


def _rows(text: str) -> list[Any]:
    sheet = read_sheet(text, decimal_commas=False).without_side_columns()
    columns = _RATED_COLUMNS if max(map(len, sheet.rows)) > 2 else COLUMNS
    sheet = sheet.believing(columns.values())
    places = arranged(sheet.header, columns)
    if len(places) > 2 and not (
        sheet.header and re.search(columns["error"], sheet.header[places[2]])
    ):
        raise InputError("a third column must hold error rates; head them control, target, error")
    edges = []
    for row, cells in enumerate(sheet.rows):
        cells = [cells[place] for place in places] if len(cells) == len(places) else []
        qubits = [whole_number(cell) for cell in cells[:2]]
        rates = [number(cell) for cell in cells[2:] if is_number(cell)]
        if len(qubits + rates) != len(places) or None in qubits or any(r.imag for r in rates):
            raise InputError(f"{sheet.place(row)} is no edge; give its {', '.join(columns)}")
        edges.append([*qubits, *(rate.real for rate in rates)])
    return edges


def _of_properties(data: dict[str, Any]) -> DeviceListing:
    """As `backend.properties().to_dict()` has them. A part out of operation has the rate 1."""

    def rate(entries: Any, name: str) -> Any:
        values = {entry["name"]: entry["value"] for entry in entries}
        return values.get(name) if values.get("operational", 1) else 1.0

    try:
        listing = DeviceListing([], len(data["qubits"]))
        listing.readouts = {q: rate(own, "readout_error") for q, own in enumerate(data["qubits"])}
        for gate in data["gates"]:
            if gate["gate"] in CNOT_LIKE:
                listing.edges.append([*gate["qubits"], rate(gate["parameters"], "gate_error")])
            elif gate["gate"] in ("sx", "u2"):
                (qubit,) = gate["qubits"]
                listing.gates[qubit] = rate(gate["parameters"], "gate_error")
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"the backend's properties are incomplete at {quoted(str(error))}; save them anew"
        ) from None
    return listing
