"""A file with a determinant, such as 2ab0, and its coefficient on each line."""

import re
from dataclasses import replace

import numpy as np

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.formats.determinants.expansion import Expansion, require_few
from qsp_solve.formats.files import OPENING_BYTES, decode, opening, opens_with, parse_json
from qsp_solve.formats.state.listing import Listing
from qsp_solve.formats.state.values import from_columns
from qsp_solve.formats.text.keys import counts_from
from qsp_solve.formats.text.numerals import numbers
from qsp_solve.formats.text.sheets import Sheet, read_sheet

_ORBITAL = "[20abABud\N{GREEK SMALL LETTER ALPHA}\N{GREEK SMALL LETTER BETA}]"
_STRING = re.compile(rf"(?<![\w.+-]){_ORBITAL}{{2,}}+(?![\w.])")
_SPACED = re.compile(rf"(?<![\w.+-]){_ORBITAL}(?: ++{_ORBITAL}(?![\w.])){{2,}}+")
_QUOTED_KEY = re.compile(rf"""["'](?!0+["']){_ORBITAL}{{2,}}["']\s*:""")
_NAME = re.compile(r"\bdet|config|occup", re.IGNORECASE)
_SOURCE_ORDER = re.compile(r"(?i)#\s*source[ _]order\s*[:=]\s*(\w+)")


def read_determinants(data: bytes, spin_order: str) -> Listing | None:
    """None if the file holds something else."""
    head = opening(data)
    if all(set(found) <= {"0"} for found in _STRING.findall(_joined(head))):
        return None
    is_json, text = opens_with(head, "{"), decode(data)
    if not is_json and len(data) > OPENING_BYTES:  # its first lines tell, and spare reading all
        if not _find_column(head.rpartition("\n")[0]):
            return None
        require_few(text.count("\n"))
    if not (read := _from_json(text) if is_json else _from_table(text)):
        return None
    (strings, listing), stated = read, _SOURCE_ORDER.search(text)
    source_order = stated[1].lower() if stated else "blocked"
    expansion = Expansion.of_strings(strings, listing.values).with_electrons(None)
    amplitudes = expansion.amplitudes(spin_order, source_order)
    note = (
        f"read as determinants, with orbital 0 on the left and signs for the {source_order} order; "
        f"the qubits are {spin_order}"
    )
    values, errors = np.array([*amplitudes.values()], complex), listing.rounding()
    return replace(
        listing,
        values=values,
        keys=list(amplitudes),
        errors=errors,
        length=None,
        bit_order="little",
    ).noting(note)


def _joined(text: str) -> str:
    return _SPACED.sub(lambda found: found[0].replace(" ", ""), text)


def _from_json(text: str) -> tuple[list[str], Listing] | None:
    if not _QUOTED_KEY.search(text):
        return None
    try:
        stored = parse_json(text.replace("'", '"'))
    except InputError:  # the reader of amplitudes says what is wrong
        return None
    terms = stored.get("determinants", stored)
    if not isinstance(terms, dict) or not _are_determinants(list(terms), terms is not stored):
        return None
    require_few(len(terms))
    if terms is stored:
        _refuse_indices(list(terms))
    cells = [
        f"({v[0]},{v[1]})" if isinstance(v, list) and len(v) == 2 else str(v)
        for v in terms.values()
    ]
    return list(terms), Listing(numbers(cells, lambda row: f"determinant {row + 1}"))


def _from_table(text: str) -> tuple[list[str], Listing] | None:
    if not (found := _find_column(text)):
        return None
    sheet, place = found
    columns = sheet.columns()
    strings = list(columns[place])
    if not _NAME.search(_name_of(sheet, place)):
        _refuse_indices(strings)
    is_numbered = len(columns) > 2 and any(counts_from(first, columns[0]) for first in (0, 1))
    others = sheet.without({place, 0} if is_numbered else {place})
    return strings, _coefficients(others, len(columns))


def _find_column(text: str) -> tuple[Sheet, int] | None:
    """The table, and the place of its determinants."""
    try:
        sheet = read_sheet(_joined(text)).without_side_columns()
    except InputError:
        return None
    columns = sheet.columns()
    for place, cells in enumerate(columns):
        name = _name_of(sheet, place)
        is_named = bool(_NAME.search(name))
        is_row = len(cells) == 1 and cells[0] not in text  # the vector 0 2 0 1, joined up
        is_vector = cells[0].isdigit() and (is_row or len(columns) == 1)
        is_other = is_vector or (name and sheet.is_header_sure)
        if (is_named or not is_other) and _are_determinants(list(cells), is_named):
            return sheet, place
    return None


def _name_of(sheet: Sheet, place: int) -> str:
    return "".join(sheet.header[place : place + 1])


def _coefficients(sheet: Sheet, num_columns: int) -> Listing:
    listing = from_columns(sheet, probabilities=False) if num_columns > 1 else None
    if (
        not listing
        or listing.keys
        or listing.phases is not None
        or len(listing.values) != len(sheet.rows)
    ):
        raise InputError("give each determinant one coefficient, or its real and imaginary parts")
    return listing


def _are_determinants(cells: list[str], is_named: bool) -> bool:
    fitting = [cell for cell in cells if _STRING.fullmatch(cell)]
    if not set("".join(fitting)) - {"0"}:
        return False
    if is_named or not "".join(fitting).isdigit():
        return is_named or 2 * len(fitting) > len(cells)
    is_even = len({(len(cell), cell.count("2")) for cell in cells}) == 1
    return is_even and len(set(fitting)) == len(cells)  # counts may repeat, and determinants not


def _refuse_indices(cells: list[str]) -> None:
    if "".join(cells).isdigit() and not any(cell.startswith("0") for cell in cells):
        raise InputError(
            f"{quoted(cells[0])} may be a determinant or an index; "
            "name the column determinant or index"
        )
