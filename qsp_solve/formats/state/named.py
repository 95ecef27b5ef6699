"""States given by name, such as "dicke:6,3"."""

import re
from collections.abc import Callable

import numpy as np

from qsp_solve.core.arrays import Bits, to_bits
from qsp_solve.core.errors import InputError, quoted, require_known
from qsp_solve.core.limits import MAX_DENSE_QUBITS, require_listable, require_width
from qsp_solve.formats.given import Given
from qsp_solve.formats.stabilizer.named import STABILIZER_FORMS, named_stabilizer
from qsp_solve.formats.state.boolean import parse_formula
from qsp_solve.states.diagram import Diagram, Family
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer

MAX_DICKE_WEIGHT, MAX_DICKE_GATES = 24, 3072
FORMS = {
    "ghz": "ghz:N",
    "w": "w:N",
    "dicke": "dicke:N,K",
    "cyclic": "cyclic:N,K",
    "range": "range:N,FIRST,LAST",
    "truth": "truth:N,HEX",
    "logic": "logic:EXPRESSION",
    **STABILIZER_FORMS,  # which have their own reader
}


def looks_like_name(text: str) -> bool:
    return (
        bool(re.match(r"(?i)\s*(?:css:|graph:|slater:|gaussian:|[a-z]+:(?![\\/]))", text))
        or text.lower() in FORMS
    )


def read_name(given: Given) -> tuple[Stabilizer | State | Diagram, tuple[str, ...]]:
    return named_stabilizer(given.value, given.bit_order) or (named_state(given.value), ())


def named_state(text: str) -> State | Diagram:
    """The uniform superposition that a name stands for, as a diagram where that may be shorter."""
    family, _, rest = text.partition(":")
    family = family.strip().lower()
    if not looks_like_name(text):
        raise InputError(
            f"{quoted(text)} is no state name; use {', '.join(FORMS.values())} or a Path"
        )
    require_known("state name", family, FORMS)
    if family == "logic":
        found = _logic(rest)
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
        found = _BUILDERS[family](*numbers)
    count = len(found.terminals) if isinstance(found, Diagram) else found.shape[1]
    if not count:
        raise InputError(f"{quoted(text)} is false on every input; give a satisfiable function")
    return (
        found if isinstance(found, Diagram) else State(found, np.full(count, count**-0.5, complex))
    )


def _ghz(width: int) -> Bits:
    return np.tile(np.array([0, 1], np.uint8), (width, 1))


def _dicke(width: int, weight: int) -> Diagram:
    _require_weight(width, weight)
    if (fewer := min(weight, width - weight)) * width > MAX_DICKE_GATES or fewer > MAX_DICKE_WEIGHT:
        raise InputError(
            f"dicke:{width},{weight} is too large to verify; keep the smaller of K and N - K "
            f"within {MAX_DICKE_WEIGHT}, and its product with N within {MAX_DICKE_GATES:,}"
        )

    def step(level: int, missing: int, bit: int) -> int | None:
        return missing - bit if 0 <= missing - bit < width - level else None

    return Diagram.explore(range(width)[::-1], weight, step, Family("dicke", (width, weight)))


def _cyclic(width: int, weight: int) -> Bits:
    _require_weight(width, weight)
    shifts = np.arange(width if 0 < weight < width else 1)
    return ((np.arange(width)[:, None] - shifts) % width < weight).astype(np.uint8)


def _range(width: int, first: int, last: int) -> Diagram:
    if not 0 <= first <= last < 1 << width:
        raise InputError(f"the range does not fit; use 0 <= FIRST <= LAST < 2^{width}")

    def step(level: int, ends: tuple[int, int], bit: int) -> tuple[int, int] | None:
        size = 1 << width - 1 - level
        low, high = max(ends[0] - bit * size, 0), min(ends[1] - bit * size, size - 1)
        return (low, high) if low <= high else None

    return Diagram.explore(
        range(width)[::-1], (first, last), step, Family("range", (width, first, last))
    )


def _truth(width: int, table: int) -> Bits:
    if table < 0 or table.bit_length() > 1 << width:
        raise InputError(f"the truth table has more than 2^{width} bits; raise N or shorten HEX")
    require_listable(width, table.bit_count())
    packed = np.frombuffer(table.to_bytes(table.bit_length() // 8 + 1, "little"), np.uint8)
    return to_bits(np.flatnonzero(np.unpackbits(packed, bitorder="little")), width)


def _logic(text: str) -> Bits | Diagram:
    from qsp_solve.states import bdd

    formula = parse_formula(text)
    width = len(formula.variables)
    if width > bdd.MAX_VARIABLES:
        raise InputError(f"the expression has {width} variables; use at most {bdd.MAX_VARIABLES}")
    # Variables that are written near each other usually belong near each other.
    order = [
        formula.variables.index(t) for t in dict.fromkeys(formula.postfix) if t in formula.variables
    ]
    if diagram := bdd.diagram_of(formula.evaluate, order):
        return diagram
    if width > MAX_DENSE_QUBITS:
        raise InputError(
            "the expression's decision diagram is too large; "
            f"simplify it, or use at most {MAX_DENSE_QUBITS} variables"
        )
    bits = to_bits(np.arange(1 << width), width)
    return bits.compress(formula.evaluate(list(bits.view(bool)), np.ones(1 << width, bool)), axis=1)


def _require_weight(width: int, weight: int) -> None:
    if not 0 <= weight <= width:
        raise InputError(f"{weight} ones do not fit on {width} qubits; use 0 <= K <= N")


_BUILDERS: dict[str, Callable[..., Bits | Diagram]] = {
    "ghz": _ghz,
    "w": lambda width: _dicke(width, 1),
    "dicke": _dicke,
    "cyclic": _cyclic,
    "range": _range,
    "truth": _truth,
}
