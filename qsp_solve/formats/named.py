"""States given by name, such as "dicke:6,3"."""

import math
import re
from collections.abc import Callable
from itertools import chain, combinations

import numpy as np

from qsp_solve.core.arrays import Bits, to_bits
from qsp_solve.core.errors import InputError, quoted, require_known
from qsp_solve.core.limits import MAX_DENSE_QUBITS, require_listable, require_width
from qsp_solve.core.state import State
from qsp_solve.formats.boolean import parse_formula

FORMS = {
    "ghz": "ghz:N",
    "w": "w:N",
    "dicke": "dicke:N,K",
    "cyclic": "cyclic:N,K",
    "range": "range:N,FIRST,LAST",
    "truth": "truth:N,HEX",
    "logic": "logic:EXPRESSION",
}


def looks_like_name(text: str) -> bool:
    return bool(re.match(r"\s*[A-Za-z]+:(?![\\/])", text)) or text.lower() in FORMS


def named_state(text: str) -> State:
    """The uniform superposition that a name stands for."""
    family, _, rest = text.partition(":")
    family = family.strip().lower()
    if not looks_like_name(text):
        raise InputError(
            f"{quoted(text)} is no state name; use {', '.join(FORMS.values())} or a Path"
        )
    require_known("state name", family, FORMS)
    if family == "logic":
        bits = _logic(rest)
    else:
        fields = [field.strip() for field in rest.split(",")]
        try:
            if len(fields) != FORMS[family].count(",") + 1:
                raise ValueError
            numbers = [int(f, 16 if family == "truth" and i else 10) for i, f in enumerate(fields)]
        except ValueError:
            raise InputError(
                f"cannot read the name {quoted(text)}; write {FORMS[family]}"
            ) from None
        require_width(numbers[0])
        bits = _BUILDERS[family](*numbers)
    if not bits.shape[1]:
        raise InputError(f"{quoted(text)} is false on every input; give a satisfiable function")
    return State(bits, np.full(bits.shape[1], 1 / math.sqrt(bits.shape[1]), complex))


def _ghz(width: int) -> Bits:
    return np.tile(np.array([0, 1], np.uint8), (width, 1))


def _dicke(width: int, weight: int) -> Bits:
    _require_weight(width, weight)
    count = math.comb(width, weight)
    require_listable(width, count)
    ones = np.fromiter(chain.from_iterable(combinations(range(width), weight)), np.int16)
    bits = np.zeros((width, count), np.uint8)
    bits[ones.reshape(count, weight), np.arange(count)[:, None]] = 1
    return bits


def _cyclic(width: int, weight: int) -> Bits:
    _require_weight(width, weight)
    shifts = np.arange(width if 0 < weight < width else 1)
    return ((np.arange(width)[:, None] - shifts) % width < weight).astype(np.uint8)


def _range(width: int, first: int, last: int) -> Bits:
    if not 0 <= first <= last < 1 << width:
        raise InputError(f"the range does not fit; use 0 <= FIRST <= LAST < 2^{width}")
    require_listable(width, last - first + 1)
    if width < 63:
        return to_bits(np.arange(first, last + 1), width)
    return np.array([[i >> q & 1 for i in range(first, last + 1)] for q in range(width)], np.uint8)


def _truth(width: int, table: int) -> Bits:
    if table < 0 or table.bit_length() > 1 << width:
        raise InputError(f"the truth table has more than 2^{width} bits; raise N or shorten HEX")
    require_listable(width, table.bit_count())
    packed = np.frombuffer(table.to_bytes(table.bit_length() // 8 + 1, "little"), np.uint8)
    return to_bits(np.flatnonzero(np.unpackbits(packed, bitorder="little")), width)


def _logic(text: str) -> Bits:
    formula = parse_formula(text)
    width = len(formula.variables)
    if width > MAX_DENSE_QUBITS:
        raise InputError(f"the expression has {width} variables; use at most {MAX_DENSE_QUBITS}")
    bits = to_bits(np.arange(1 << width), width)
    return bits.compress(formula.evaluate(list(bits.view(bool)), np.ones(1 << width, bool)), axis=1)


def _require_weight(width: int, weight: int) -> None:
    if not 0 <= weight <= width:
        raise InputError(f"{weight} ones do not fit on {width} qubits; use 0 <= K <= N")


_BUILDERS: dict[str, Callable[..., Bits]] = {
    "ghz": _ghz,
    "w": lambda width: _dicke(width, 1),
    "dicke": _dicke,
    "cyclic": _cyclic,
    "range": _range,
    "truth": _truth,
}
