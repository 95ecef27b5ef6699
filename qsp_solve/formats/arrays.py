"""Arrays as numpy saves or prints them."""

import io
import math
import re
import tokenize
import warnings
from typing import Any

import numpy as np

from qsp_solve.core.errors import InputError
from qsp_solve.formats.amplitudes import amplitude
from qsp_solve.formats.files import opens_with, without_comments


def is_npy(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def is_printed_array(text: str) -> bool:
    return opens_with(text, "[", "array(", "Statevector(", "Operator(")


def load_npy(data: bytes) -> Any:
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


def printed_array(text: str) -> Any:
    """What `print` or `repr` shows of an array."""
    text = without_comments(text)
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
