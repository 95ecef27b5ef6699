"""Reads a state from a text or CSV table."""

import re

import numpy as np

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.expression import complex_value, whole_number
from qsp_solve.core.limits import require_listable
from qsp_solve.core.state import State
from qsp_solve.formats.amplitudes import from_terms, from_vector
from qsp_solve.formats.cells import Line, bits_in, split_table

_ROLES = {
    "bits": r"bits?|bit.?strings?|basis.*|kets?|binary|states?|pattern",
    "index": r"index|idx|indices|i|k|n",
    "real": r"re|re[^a-z].*|real.*|.*[^a-z]re(al)?",
    "imaginary": r"im|im[^a-z].*|imag.*|.*[^a-z]im(ag)?",
    "probability": r"prob.*|p",
    "phase": r"phase.*|arg.*|angle.*",
}


def from_text(text: str, pad: bool) -> State:
    header, lines = split_table(text)
    roles = [
        next((role for role, names in _ROLES.items() if re.fullmatch(names, name)), "")
        for name in header
    ]
    first = lines[0].cells
    if len(lines) == 1 and not any(roles) and not _starts_with_bits(first):
        return from_vector([_value(lines[0].number, cell) for cell in first], pad)
    for number, cells in lines:
        if len(cells) != len(first):
            raise InputError(
                f"line {number} has {len(cells)} values and line {lines[0].number} has "
                f"{len(first)}; give every line the same columns"
            )
    key = _key_column(lines, roles)
    columns = [column for column in range(len(first)) if column != key]
    if roles:
        columns = [column for column in columns if roles[column] != "probability"]
    if "phase" in roles or not columns:
        raise InputError("the columns hold probabilities or phases; give the amplitudes themselves")
    if len(columns) > 2:
        raise InputError(
            f"line {lines[0].number} has {len(first)} columns, as a matrix would; "
            "give an optional key, then the amplitude or its real and imaginary parts"
        )
    if roles and roles[columns[0]] == "imaginary":
        columns.reverse()
    values = _amplitudes(lines, columns)
    if key is None:
        return from_vector(values, pad)
    keys = _bit_strings(lines, key, roles[key] if roles else "")
    return from_terms(dict(zip(keys, values, strict=True)))


def _starts_with_bits(cells: list[str]) -> bool:
    return any(map(bits_in, cells)) or bool(len(cells) < 4 and re.fullmatch(r"[01]{2,}", cells[0]))


def _key_column(lines: list[Line], roles: list[str]) -> int | None:
    first = lines[0].cells
    if len(first) == 1:
        return None
    for column, cell in enumerate(first):
        if bits_in(cell) or (roles and roles[column] in ("bits", "index")):
            return column
    if len(first) == 2 and {"real", "imaginary"} <= set(roles):
        return None
    if len(first) == 3 and all(whole_number(line.cells[0]) is not None for line in lines):
        return 0
    if len(first) != 2 or any(whole_number(line.cells[0]) is None for line in lines):
        return 0 if first[0].isdecimal() and (len(first) > 2 or len(first[0]) > 1) else None
    # Whole numbers are keys, unless they only make sense as the real parts of a unit vector.
    if all(re.fullmatch(r"[01](\.0*)?([eE]\+0+)?", line.cells[0]) for line in lines):
        return None if abs(np.linalg.norm(_amplitudes(lines, [0, 1])) - 1) < 1e-6 else 0
    return 0


def _amplitudes(lines: list[Line], columns: list[int]) -> list[complex]:
    units = list(zip(columns, (1, 1j), strict=False))
    return [sum(_value(number, cells[c]) * unit for c, unit in units) for number, cells in lines]


def _value(number: int, cell: str) -> complex:
    try:
        value = complex_value(cell)
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None
    if value - value != 0:
        raise InputError(f"line {number}: {quoted(cell)} is not finite; give a number")
    return value


def _bit_strings(lines: list[Line], column: int, role: str) -> list[str]:
    cells = [line.cells[column] for line in lines]
    keys = [bits_in(cell) or cell for cell in cells]
    is_marked = keys != cells or role == "bits" or any(re.fullmatch(r"0[01]+", key) for key in keys)
    is_binary = not any(key.strip("01") for key in keys)
    if role == "index" or not (is_marked or is_binary):
        keys = _indices_as_bits(lines, keys)
    elif not is_marked and max(map(len, keys)) > 1:
        raise InputError(
            f"line {lines[-1].number}: keys such as {quoted(max(keys, key=len))} may be indices or "
            "bit strings; add the header 'index,amplitude' or 'bits,amplitude'"
        )
    seen: dict[str, int] = {}
    for (number, _), cell, key in zip(lines, cells, keys, strict=True):
        if not key or key.strip("01"):
            raise InputError(f"line {number}: {quoted(cell)} is no bit string; use only 0 and 1")
        if len(key) != len(keys[0]):
            raise InputError(
                f"line {number}: the bit strings {quoted(keys[0])} and {quoted(key)} have unequal "
                "lengths; keep the leading zeros (in a spreadsheet, format the column as text)"
            )
        if seen.setdefault(key, number) != number:
            raise InputError(
                f"line {number}: the key {quoted(cell)} is repeated from line {seen[key]}; "
                "give each basis state once"
            )
    return keys


def _indices_as_bits(lines: list[Line], keys: list[str]) -> list[str]:
    indices = []
    for line, key in zip(lines, keys, strict=True):
        if (index := whole_number(key)) is None:
            raise InputError(f"line {line.number}: {quoted(key)} is no index; give a whole number")
        indices.append(index)
    width = max(1, max(indices).bit_length())
    require_listable(width, len(indices))
    return [format(index, f"0{width}b") for index in indices]
