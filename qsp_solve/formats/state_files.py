"""Reads a state from JSON, .npy, or a text or CSV table."""

from pathlib import Path
from typing import Any

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.expression import whole_number
from qsp_solve.core.state import State
from qsp_solve.formats.amplitudes import amplitude, from_terms, from_vector
from qsp_solve.formats.arrays import is_npy, is_printed_array, load_npy, printed_array
from qsp_solve.formats.files import decode, naming, opens_with, parse_json, read_bytes
from qsp_solve.formats.state_text import from_text

FORMAT_VERSION = 1


def read_state(path: Path, pad: bool) -> State:
    with naming(path):
        data = read_bytes(path)
        if is_npy(data):
            return from_vector(load_npy(data), pad)
        text = decode(data)
        if opens_with(text, "{"):
            return from_json(parse_json(text), pad)
        if not is_printed_array(text):
            return from_text(text, pad)
        try:
            listed = parse_json(text)
        except InputError:
            if path.suffix.lower() == ".json":
                raise
            return from_vector(printed_array(text), pad)
        return from_json(listed, pad)


def from_json(data: Any, pad: bool) -> State:
    """A state from the documented object, a bare mapping of terms, or a list."""
    width = None
    if isinstance(data, dict) and ("amplitudes" in data or "num_qubits" in data):
        if data.get("version", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(
                f"state version {quoted(data['version'])} is unknown; upgrade qsp-solve"
            )
        stated, data = data.get("num_qubits"), data.get("amplitudes")
        if stated is not None and (width := whole_number(stated)) is None:
            raise InputError(f"num_qubits is {quoted(stated)}; give a whole number")
    if isinstance(data, dict):
        return from_terms(data, width)
    if not isinstance(data, list):
        raise InputError('there are no "amplitudes"; give a list, or a mapping from bit strings')
    if data and all(isinstance(item, list) for item in data):
        data = data[0] if len(data) == 1 else [row[0] if len(row) == 1 else row for row in data]
    state = from_vector([amplitude(item) for item in data], pad)
    if width not in (None, state.num_qubits):
        raise InputError(f"{len(data)} amplitudes do not make {width} qubits; correct num_qubits")
    return state
