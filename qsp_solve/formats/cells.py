"""Splits a text table into cells, as spreadsheets, numpy and people write them."""

import csv
import math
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
    delimiter = _delimiter([line for _, line in lines], decimal_commas)
    table = [Line(number, _cells(line, delimiter, number)) for number, line in lines]
    titles, width = 0, len(table[-1].cells)
    while titles < len(table) and _is_title(table[titles].cells, width):
        titles += 1
    if titles == len(table):
        raise InputError("no line holds numbers; write one amplitude, or one row, on each line")
    above = table[titles - 1].cells if titles else _comment_header(text, lines[0][0])
    header, body = [name.lower() for name in above], table[titles:]
    for number, cells in body:
        if bracketed := next((cell for cell in cells if re.fullmatch(r"\([\d.]+\)", cell)), None):
            raise InputError(
                f"line {number}: {bracketed} may mean a negative number; write its sign"
            )
    return _without_side_columns(header, body)


def _without_side_columns(header: list[str], body: list[Line]) -> tuple[list[str], list[Line]]:
    """Drop an empty first column, the row numbers of pandas, and named columns of remarks."""
    has_header = len(header) == max(len(line.cells) for line in body)
    dropped = set()
    for column in range(len(header) if has_header else 1):
        cells = ["".join(line.cells[column : column + 1]) for line in body]
        is_counter = header[:1] == [""] and cells == list(map(str, range(len(cells))))
        if (column == 0 and (is_counter or not any(cells))) or (
            has_header and any(cells) and all(not cell or _is_word(cell) for cell in cells)
        ):
            dropped.add(column)

    def kept(cells: list[str]) -> list[str]:
        return [cell for column, cell in enumerate(cells) if column not in dropped]

    body = [Line(number, kept(cells) or [""]) for number, cells in body] if dropped else body
    return kept(header) if has_header else [], body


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
    return " " if _is_one_column_of_decimals(lines) else ","


def _is_one_column_of_decimals(lines: list[str]) -> bool:
    """Lines such as 0,6 may also be two columns of whole numbers. A norm of one decides."""
    numbers = [line for line in lines if not re.search(r"[A-DF-Za-df-z]", line)]
    if any("," in line for line in set(lines) - set(numbers)):  # a header with two names
        return False
    if not all(re.fullmatch(r"\s*-?[01](,\d+)?([eE][-+]?\d\d?)?\s*", line) for line in numbers):
        return False
    if all(re.fullmatch(r"\s*-?[01],[01]\s*", line) for line in numbers):
        return False
    if abs(math.hypot(*(float(line.replace(",", ".")) for line in numbers)) - 1) > 0.01:
        raise InputError(
            f"{lines[-1].strip()} may be one number with a decimal comma, or two columns; "
            "use decimal points, or a header that names two columns"
        )
    return True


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


def _is_title(cells: list[str], width: int) -> bool:
    """A line as wide as the data with a number in it is data, however badly it begins."""
    if len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))] and len(cells) == width:
        return True  # pandas numbers its columns
    names = [cell for cell in cells if cell]
    if len(cells) == width > 1:
        return all(_is_word(cell) or cell.lower() in ("i", "j") for cell in names) and any(
            map(_is_word, names)
        )
    return not names or _is_word(names[0])


def _is_word(cell: str) -> bool:
    if bits_in(cell) or _NOT_A_NUMBER.fullmatch(cell) or re.match(r"[-+(]?[\d.]|[-xX*]$", cell):
        return False
    try:
        complex_value(cell)
    except InputError:
        return True
    return False


def _comment_header(text: str, first_line: int) -> list[str]:
    """numpy.savetxt writes the header as a comment."""
    above = text.split("\n", first_line)[first_line - 2] if first_line > 1 else ""
    return re.findall(r"[^\s,;#]+", above) if above.lstrip().startswith("#") else []
