"""Splits a text table into cells, as spreadsheets, numpy and people write them."""

import csv
import re
from typing import NamedTuple

from qsp_solve.core.errors import InputError
from qsp_solve.core.expression import complex_value

_COMMENT = re.compile(r"#(?![A-Z]{1,5}[/!?]).*|//.*|^\s*%.*")  # but #N/A and #DIV/0! are cells
_KET = re.compile(r"\|\s*([01]+)\s*[>⟩〉]")
_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": "", "\N{MINUS SIGN}": "-"})
_NOT_A_NUMBER = re.compile(r"(?i)[+-]?(nan|inf|infinity|n/?a|null|none)|#.*")


class Line(NamedTuple):
    number: int
    cells: list[str]


def split_table(text: str, decimal_commas: bool = True) -> tuple[list[str], list[Line]]:
    """The header's cells in lower case (or none), and the lines of data."""
    lines = [
        (number, line)
        for number, raw in enumerate(text.translate(_SPACES).split("\n"), 1)
        if (line := _COMMENT.sub("", raw).rstrip(" ")).strip(' \t,;"')
    ]
    if not lines:
        raise InputError("the file holds no data; check the path")
    delimiter = _delimiter([line for _, line in lines[-64:]], decimal_commas)
    table = [Line(number, _cells(line, delimiter, number)) for number, line in lines]
    titles = 0
    while titles < len(table) and _is_title(table[titles].cells):
        titles += 1
    if titles == len(table):
        raise InputError("no line holds numbers; write one amplitude, or one row, on each line")
    header = table[titles - 1].cells if titles else _comment_header(text, lines[0][0])
    body = table[titles:]
    if all(line.cells[0] == "" for line in body):  # an empty first column
        body = [Line(line.number, line.cells[1:]) for line in body]
        header = header[1:] if header[:1] == [""] else header
    return [cell.lower() for cell in header] if len(header) == len(body[0].cells) else [], body


def bits_in(cell: str) -> str | None:
    """The bit string of a cell that is marked as one: |011>, 0b011, '011 or ="011"."""
    match = _KET.fullmatch(cell) or re.fullmatch(r"(?:0b|'|=\"?)([01]+)['\"]?", cell)
    return match[1] if match else None


def _delimiter(lines: list[str], decimal_commas: bool) -> str:
    last = re.sub(r'"[^"]*"|\([^()]*,[^()]*\)', "x", lines[-1].strip(" "))
    for delimiter in "\t;":
        if delimiter in last:
            return delimiter
    if re.fullmatch(r"[^|]+(\|[^|>⟩〉]*)+", last):
        return "|"
    if "," not in last:
        return " "
    if not decimal_commas:
        return ","
    if re.search(r"[\d>⟩]:?\s+[-+]?\d+,\d", last):  # blanks divide, and commas are decimal
        return " "
    # One column of decimal commas reads as whole numbers in two columns, which no state is.
    decimals = [re.fullmatch(r"\s*-?[01](,\d+)?([eE][-+]?\d+)?\s*", line) for line in lines[1:]]
    if all(decimals) and any(re.search(r",\d*[2-9]", line) for line in lines):
        return " "
    return ","


def _cells(line: str, delimiter: str, number: int) -> list[str]:
    if delimiter == " ":
        line = _KET.sub(r" |\1> ", re.sub(r"(?<=[\d>⟩])\s*[:=](?=\s|[-+\d.])", " ", line))
        line = re.sub(r"\s*([*/^])\s*", r"\1", line)
        line = re.sub(r"(?<=[\d.)])\s*([+-])\s*(?=[\d.e+-]*[ij]\b)", r"\1", line)  # 1 + 2j
        cells = [cell.strip('"') for cell in line.split()]
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"line {number}: {error}; write one value in each cell") from None
    cells = [re.sub(r"(?<=\d),(?=\d)", ".", cell.strip()) for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _is_title(cells: list[str]) -> bool:
    first = next((cell for cell in cells if cell), "")
    if bits_in(first) or _NOT_A_NUMBER.fullmatch(first) or re.match(r"[-+(]?[\d.]", first):
        return False
    try:
        complex_value(first)
    except InputError:
        return True
    return first.lower() in ("i", "j") and any(re.fullmatch(r"[A-Za-z_ ]{2,}", c) for c in cells)


def _comment_header(text: str, first_line: int) -> list[str]:
    """numpy.savetxt writes the header as a comment."""
    above = text.split("\n", first_line)[first_line - 2] if first_line > 1 else ""
    return re.findall(r"[^\s,;#]+", above) if above.lstrip().startswith("#") else []
