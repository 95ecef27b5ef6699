"""Reads a state from JSON, .npy, or a text or CSV table."""

import io
import math
import re
import tokenize
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.state import State
from qsp_solve.formats.amplitudes import amplitude, from_terms, from_vector
from qsp_solve.formats.files import decode, naming, parse_json, read_bytes
from qsp_solve.formats.state_text import from_text

FORMAT_VERSION = 1


def read_state(path: Path, pad: bool) -> State:
    with naming(path):
        data = read_bytes(path)
        if data.startswith(b"\x93NUMPY"):
            return from_vector(_load_npy(data), pad)
        text = decode(data)
        if text.lstrip().startswith("{"):
            return from_json(parse_json(text), pad)
        if not re.match(r"\s*(\[|array\(|Statevector\()", text):
            return from_text(text, pad)
        try:
            listed = parse_json(text)
        except InputError:
            if path.suffix.lower() == ".json":
                raise
            return from_vector(_printed_array(text), pad)
        return from_json(listed, pad)


def from_json(data: Any, pad: bool) -> State:
    """A state from the documented object, a bare mapping of terms, or a list."""
    width = None
    if isinstance(data, dict) and ("amplitudes" in data or "num_qubits" in data):
        if data.get("version", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(
                f"state version {quoted(data['version'])} is unknown; upgrade qsp-solve"
            )
        width, data = data.get("num_qubits"), data.get("amplitudes")
        if width is not None and (isinstance(width, bool) or not isinstance(width, int)):
            raise InputError(f"num_qubits is {quoted(width)}; give a whole number")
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


def _load_npy(data: bytes) -> Any:
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read(file)
            if dtype.kind in "biufc" and math.prod(shape) * dtype.itemsize <= len(data):
                return np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TypeError, OverflowError, tokenize.TokenError):
        pass
    raise InputError("the .npy file is damaged or holds no numbers; save a numeric array again")


def _printed_array(text: str) -> Any:
    """What `print` or `repr` shows of an array."""
    if "..." in text:
        raise InputError(
            "the printed array is abridged with '...'; save it with numpy.save instead"
        )
    start, stop = text.find("["), text.rfind("]")
    if not 0 <= start < stop:
        raise InputError("the list is not closed; end it with ]")
    inside = re.sub(r"np\.(float|complex)\d+", "", text[start + 1 : stop])
    inside = re.sub(r"(?<=[\d.])\s*([+-])\s*(?=[\d.e+-]*[ij]\b)", r"\1", inside)
    rows = [
        [amplitude(cell) for cell in row.replace(",", " ").split()]
        for row in re.findall(r"\[([^\[\]]*)\]", inside) or [inside]
    ]
    return rows[0] if len(rows) == 1 else rows
