"""One grammar for numbers: each tool's spelling is rewritten as our own arithmetic."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.notation.arithmetic import complex_value

DECIMAL = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eEdDf][-+]?\d++)?"
PAIR = rf"\( *+({DECIMAL}) *+, *+({DECIMAL}) *+\)"  # (re, im), in Fortran, Octave and C++
MAX_NESTING = 4  # of Mathematica's functions

_CHARACTERS = str.maketrans(
    dict.fromkeys("\xa0\u2009\u202f", " ")
    | dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}", "-")
    | dict.fromkeys("\N{MATHEMATICAL ITALIC SMALL I}\N{DOUBLE-STRUCK ITALIC SMALL I}", "i")
    | dict.fromkeys("\u27e9\u3009\u232a\u276d", ">")  # the ends of kets
    | {"\N{DIVIDES}": "|", "\N{MULTIPLICATION SIGN}": "*", "\u200b": ""}
)
# Sqrt[2], with no other call inside it
_SQUARE_CALL = re.compile(r"\b(Sqrt|Exp|(?:Arc)?(?:Sin|Cos|Tan)|Complex|Rational)\[([^\[\]]*+)\]")
_NUMPY_SCALAR = re.compile(r"np\.(?:float|complex|u?int|str_)\d*+\(([^()]*+)\)")  # np.float64(0.6)
_COMPLEX_CALL = re.compile(r"[Cc]omplex(?:F\d\d)?\(([^(),]*+),([^(),]*+)\)")
_RATIONAL_CALL = re.compile(r"Rational\(([^(),]*+),([^(),]*+)\)")
_BIT_STRING = re.compile(r"(?m)^0[01]++(?:$|[-+])")  # no tool writes a number so
_SPELLINGS = [
    (re.compile(pattern, re.MULTILINE), ours)
    for pattern, ours in (
        (r"``?[\d.]*+", ""),  # Mathematica's precision marks: 0.6`16.
        (r"\*\^", "e"),  # its exponents: 6.*^-1
        (r"[dDfQ](?<=[\d.].)(?=[-+]?\d)", "e"),  # Fortran's 0.6D+00 and Julia's 0.6f0
        (r"^(-?\d?\.\d++)([-+]\d\d\d)$", r"\1e\2"),  # Fortran drops the E of 0.6E-100
        (r"(?:L|_[dw]p|_8)(?<=[\d.]L|.p|_8)\b", ""),  # marks of a type: R's 1L, Fortran's 0.6_dp
        (r"im\b", "i"),  # Julia's imaginary unit
        (r"\*?[iI](?:(?<=[\d.].)|(?<=[\d.]\*.))$", "j"),  # so that Python reads most cells itself
        (r"\+-", "-"),
        (r"//", "/"),  # Julia's fractions
        (r"%$", "/100"),
        (r"(?:np|numpy|c?math)\.", ""),
    )
]
_SPACED_SIGN = re.compile(r"(?<! ) ++(?=[-+ij]|$)|(?<=[-+]) ++", re.MULTILINE)  # 1 + 2 i


def plain(text: str) -> str:
    """The text with ASCII for typographic signs, and with calls as arithmetic in round brackets."""
    text = text if text.isascii() else text.translate(_CHARACTERS)
    for _ in range(MAX_NESTING if "[" in text else 0):
        text = _SQUARE_CALL.sub(r"\1(\2)", text)
    if "(" not in text:  # spares a long file the searches
        return text
    text = _NUMPY_SCALAR.sub(r"\1", text)
    return _RATIONAL_CALL.sub(r"(\1/\2)", _COMPLEX_CALL.sub(r"(\1+i*(\2))", text))


def pairs_joined(text: str) -> str:
    """Each (re, im) as one cell, without its comma."""
    return re.sub(PAIR, lambda pair: f"({pair[1]}+{pair[2].lstrip('+')}j)", text)


def number(cell: str) -> complex:
    if _BIT_STRING.fullmatch(cell):
        raise InputError(f"{quoted(cell)} is a bit string, not an amplitude; give it a value")
    try:
        return complex(cell)
    except ValueError:
        return complex_value(_respelled(pairs_joined(plain(cell))))


def numbers(cells: Sequence[str], place: Callable[[int], str]) -> Complexes:
    """The finite values of many cells. `place` says where the cell at a position stands."""
    text = "\n".join(cells)
    values = None if _BIT_STRING.search(text) else _without_arithmetic(cells, text)
    if values is None:
        values, known = np.empty(len(cells), complex), dict[str, complex]()
        for position, cell in enumerate(cells):
            try:
                values[position] = known[cell] = known[cell] if cell in known else number(cell)
            except InputError as error:
                raise InputError(f"{place(position)}: {error}") from None
    for position in np.flatnonzero(~np.isfinite(values))[:1].tolist():
        raise InputError(
            f"{place(position)}: {quoted(cells[position])} is not finite; give a number"
        )
    return values


def is_number(cell: str) -> bool:
    try:
        number(cell)
    except InputError:
        return False
    return True


def _without_arithmetic(cells: Sequence[str], text: str) -> Complexes | None:
    """The quick way, which rewrites all cells at once."""
    try:
        return np.fromiter(map(complex, cells), complex, len(cells))
    except ValueError:
        respelled = _respelled(text).split("\n")
    try:
        return (
            np.fromiter(map(complex, respelled), complex) if len(respelled) == len(cells) else None
        )
    except ValueError:
        return None


def _respelled(text: str) -> str:
    text = _SPACED_SIGN.sub("", text) if " " in text else text
    for pattern, ours in _SPELLINGS:
        text = pattern.sub(ours, text)
    return text
