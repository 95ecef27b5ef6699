"""Every form in which a user may give a permutation."""

import os
import re
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.expression import whole_number
from qsp_solve.core.limits import MAX_PERMUTATION_QUBITS
from qsp_solve.formats.arrays import is_npy, is_printed_array, load_npy
from qsp_solve.formats.cells import split_table
from qsp_solve.formats.files import decode, naming, read_bytes
from qsp_solve.formats.matrices import index_order


def as_permutation(given: Any, bit_order: str) -> Ints:
    if isinstance(given, os.PathLike):
        with naming(given):
            data = read_bytes(Path(given))
            return as_permutation(load_npy(data) if is_npy(data) else decode(data), bit_order)
    try:
        images = (
            _listed(given)
            if isinstance(given, str)
            else list(islice(given, 2 << MAX_PERMUTATION_QUBITS))
        )
    except TypeError:
        raise InputError(f"cannot read {quoted(given)} as a permutation; give a list") from None
    width = max(len(images).bit_length() - 1, 1)
    if len(images) != 1 << width or width > MAX_PERMUTATION_QUBITS:
        raise InputError(
            f"the permutation has the wrong length; give 2^n, n <= {MAX_PERMUTATION_QUBITS}"
        )
    if missing := set(range(len(images))) - {x for x in images if isinstance(x, Integral)}:
        raise InputError(f"{min(missing)} is missing; list each of 0 to {len(images) - 1} once")
    order = index_order(width, bit_order)
    return order[np.array(images, np.int64)[order]]


def _listed(text: str) -> list[int | None]:
    if is_printed_array(text):
        text = " ".join(re.split(r"[\s,\[\]]+", text[text.find("[") : text.rfind("]")]))
    lines = split_table(text, decimal_commas=False)[1]
    for number, cells in lines:
        if len(cells) > 1 and len(lines) > 1:
            raise InputError(f"line {number} has several values; give one line, or one column")
        if odd := [cell for cell in cells if whole_number(cell) is None]:
            raise InputError(f"line {number}: {quoted(odd[0])} is no index; give whole numbers")
    return [whole_number(cell) for _, cells in lines for cell in cells]
