"""Tells whether an object or a file holds a stabiliser state, and reads it if so."""

import io
import re
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.limits import require_width
from qsp_solve.formats.files import decode, opening, opens_with, parse_json
from qsp_solve.formats.objects import is_from
from qsp_solve.formats.stabilizer.checks import MAX_GENERATORS
from qsp_solve.formats.stabilizer.css import from_checks
from qsp_solve.formats.stabilizer.graphs import from_graph, is_graph
from qsp_solve.formats.stabilizer.named import named_stabilizer
from qsp_solve.formats.stabilizer.stim_text import is_stim, read_stim
from qsp_solve.formats.stabilizer.words import StateAndNotes, from_words, is_word
from qsp_solve.simulator.tableau import stabilizers_of
from qsp_solve.states.stabilizer import Stabilizer

FIRST_CELLS = 12  # or keys, which tell the form
_TITLE = re.compile(
    r"(?i)\W*+(?:stabili[sz]er|generator|pauli|word|check)[a-z_ ]*+[:=\W]*?(?=[\[(]|$)"
)
_CHECK_KEYS = re.compile(r'(?i)"(?:h_?[xz]|[xz]_checks)"\s*:')
_CHECK_NAMES = {"hx": "x_checks", "h_x": "x_checks", "hz": "z_checks", "h_z": "z_checks"}
_LISTED_WORD = re.compile(r'\[\s*"[+-]?[IXYZ_][IXYZ_0-9]')
_WRAPPING = re.compile(r"(?:stim\.)?Pauli(?:String|List)?\(|[\[\]()\"'`]")
_COMMENT = re.compile(r"(?:#|//).*")


def read_stabilizer(given: Any, bit_order: str) -> StateAndNotes | None:
    """None if it is no stabiliser state. Another library's object keeps its own numbering."""
    if isinstance(given, Stabilizer):
        return given, ()
    if isinstance(given, str):
        return named_stabilizer(given, bit_order)
    if is_graph(given):
        return from_graph(given)
    if is_from("stim", given, "Circuit"):
        return _state_of(read_stim(str(given))), ()
    if is_from("stim", given, "TableauSimulator"):
        given = given.current_inverse_tableau().inverse()
    if is_from("stim", given, "Tableau"):
        require_width(len(given))
        _, _, x, z, _, signs = given.to_numpy()
        return _from_bits(x, z, signs), ()
    if is_from("qiskit", given, "StabilizerState", "Clifford"):
        clifford = getattr(given, "clifford", given)
        require_width(clifford.num_qubits)
        return _from_bits(clifford.stab_x, clifford.stab_z, clifford.stab_phase), ()
    if isinstance(given, Mapping) and not is_from("scipy.sparse", given):  # one kind is a dict
        return _from_mapping(given, bit_order)
    if is_from("qiskit", given, "PauliList"):
        return from_words(given.to_labels(), "little")
    is_text_array = isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "UO"
    if (isinstance(given, list | tuple | Set) or is_text_array) and len(given):
        return _from_items(sorted(given, key=str) if isinstance(given, Set) else given, bit_order)
    return None


def read_stabilizer_file(data: bytes, suffix: str, bit_order: str) -> StateAndNotes | None:
    """None if the file's opening is not that of a stabiliser state."""
    head = opening(data)
    if suffix == ".stim" or is_stim(head):
        return _state_of(read_stim(decode(data))), ()
    if opens_with(head, "{"):
        is_ours = _CHECK_KEYS.search(head) or _LISTED_WORD.search(head)
        return _from_mapping(parse_json(decode(data)), bit_order) if is_ours else None
    if not _are_words([cell for _, cell in _words_in(head, FIRST_CELLS)]):
        return None
    numbers, words = zip(*_words_in(decode(data), MAX_GENERATORS + 1), strict=True)
    return from_words(words, bit_order, lambda row: f"line {numbers[row]}")


def _from_bits(*bits: Any) -> Stabilizer:
    return Stabilizer(*(np.array(each, np.uint8) for each in bits))


def _state_of(circuit: Circuit) -> Stabilizer:
    if circuit._readout.measurements:
        raise InputError("the circuit ends in measurements; remove them, or use optimize")
    return stabilizers_of(circuit)[0]


def _from_items(items: Any, bit_order: str) -> StateAndNotes | None:
    for library, name, order in (("stim", "PauliString", "big"), ("qiskit", "Pauli", "little")):
        if is_from(library, items[0], name):
            if strays := [item for item in items if not is_from(library, item, name)]:
                raise InputError(f"{quoted(strays[0])} is no {name}; give generators of one type")
            words = [str(item) if library == "stim" else item.to_label() for item in items]
            return from_words(words, order)
    if isinstance(items[0], str) and any(isinstance(i, str) and is_word(i) for i in items[:2]):
        return from_words([str(item) for item in items], bit_order)
    return None


def _from_mapping(given: Mapping[Any, Any], bit_order: str) -> StateAndNotes | None:
    """A list of words under any one key, or a CSS code's checks."""
    if not 0 < len(given) <= FIRST_CELLS:
        return None
    if len(given) == 1 and isinstance(inner := next(iter(given.values())), list) and inner:
        found = _from_items(inner, bit_order)
        if found:
            return found
    names = [_CHECK_NAMES.get(str(key).lower(), str(key).lower()) for key in given]
    if not set(names) & {"x_checks", "z_checks"}:
        return None
    if sorted(names) not in (["x_checks", "z_checks"], ["logical", "x_checks", "z_checks"]):
        raise InputError(
            f"the keys are {quoted(list(given))}; give x_checks, z_checks and perhaps logical"
        )
    return from_checks(**dict(zip(names, given.values(), strict=True))), ()


def _are_words(cells: list[str]) -> bool:
    """A stray cell must not hide them, and a header such as X,Y above numbers is none."""
    words = sum(map(is_word, cells))
    numbers = sum(bool(re.match(r"\W*[0-9]", cell)) for cell in cells)
    return words > numbers and 3 * words >= len(cells)


def _words_in(text: str, enough: int) -> list[tuple[int, str]]:
    """With their lines. Commas part words, and so do blanks, unless they part single letters."""
    found: list[tuple[int, str]] = []
    for number, line in enumerate(io.StringIO(text), 1):
        line = _COMMENT.sub("", line).strip()
        if not found and re.fullmatch("sep=.", line):  # as Excel writes it
            continue
        if not found and (title := _TITLE.match(line)):
            line = line[title.end() :]
        cells = re.split(r"[,;\s]+", re.sub(r"(?<=[+-]) +", "", _WRAPPING.sub(" ", line)))
        cells = [cell for cell in cells if cell]
        if all(re.fullmatch(r"[+-]?[IXYZ_]", cell) for cell in cells):
            cells = [" ".join(cells)] if cells else []
        elif re.match(r"\W*[IXYZ]_?[0-9]", cells[0]):
            cells = [c for c in re.split("[,;]", _WRAPPING.sub(" ", line)) if c.strip()]
        found += [(number, cell) for cell in cells]
        if len(found) >= enough:
            break
    return found
