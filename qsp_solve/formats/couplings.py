"""Every form in which a user may give a device's connectivity."""

import os
import re
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from qsp_solve.core.errors import InputError, quoted, require_known
from qsp_solve.formats.files import naming, opens_with, parse_json, read_text
from qsp_solve.formats.text.headers import arranged
from qsp_solve.formats.text.sheets import read_sheet
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.notation.arithmetic import whole_number

SHAPES = ("line", "ring")
COLUMNS = {"control": r"control|ctrl|source|src|^from|^c$", "target": r"targ|tgt|dest|dst|^to|^t$"}


def as_coupling(given: Any, num_qubits: int) -> Coupling:
    """The graph on the first qubits. Edges to others are left out, since no ancilla is used."""
    if given is None:
        return Coupling.complete(num_qubits)
    if isinstance(given, str):
        require_known("coupling", given, SHAPES)
        count = num_qubits - 1 if given == "line" else num_qubits
        line = [(qubit, (qubit + 1) % num_qubits) for qubit in range(count)]
        given = [pair for a, b in line if a != b for pair in ((a, b), (b, a))]
    elif isinstance(given, os.PathLike):
        given = read_edges(Path(given))
    edges = given.get_edges() if hasattr(given, "get_edges") else given
    allowed = np.zeros((num_qubits, num_qubits), bool)
    try:
        for edge in edges:
            a, b = edge
            if (
                not (isinstance(a, Integral) and isinstance(b, Integral))
                or a == b
                or min(int(a), int(b)) < 0
            ):
                raise ValueError
            if max(int(a), int(b)) < num_qubits:
                allowed[int(a), int(b)] = True
    except (TypeError, ValueError):
        raise InputError(
            f"cannot read {quoted(given)} as a coupling; give pairs of different qubit numbers"
        ) from None
    return Coupling(allowed)


def read_edges(path: Path) -> Any:
    with naming(path):
        edges = _read(path)
        as_coupling(edges, 1)  # so that an error names the file
        return edges


def listed_edges(data: Any) -> list[Any]:
    edges = data.get("edges", data.get("coupling_map")) if isinstance(data, dict) else data
    if not isinstance(edges, list):
        raise InputError('the JSON lists no edges; give [[0, 1], ...] or {"edges": [...]}')
    return edges


def text_of_edges(path: Path) -> str:
    """A list of tuples, as Python prints it, becomes JSON."""
    text = read_text(path)
    return text.replace("(", "[").replace(")", "]") if re.match(r"\s*\[\s*\(", text) else text


def _read(path: Path) -> Any:
    text = text_of_edges(path)
    if opens_with(text, "[", "{"):
        return listed_edges(parse_json(text))
    sheet = read_sheet(text, decimal_commas=False).without_side_columns()
    sheet = sheet.believing(COLUMNS.values())
    control, target = arranged(sheet.header, COLUMNS)
    edges = []
    for row, cells in enumerate(sheet.rows):
        qubits = [whole_number(cell) for cell in cells]
        if len(qubits) != 2 or None in qubits:
            raise InputError(f"{sheet.place(row)} is no edge; give two qubit numbers on each line")
        edges.append([qubits[control], qubits[target]])
    return edges
