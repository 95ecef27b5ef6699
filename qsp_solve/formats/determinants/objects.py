"""A CI vector as Python holds it: a matrix, a mapping or a list."""

import math
import re
from collections.abc import Mapping
from numbers import Integral, Number
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Bits
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.formats.determinants.expansion import MAX_ORBITALS, Expansion, require_few
from qsp_solve.formats.entries import as_array

Electrons = tuple[int, int] | None


def read_expansion(given: Any, num_orbitals: Any, num_electrons: Any) -> Expansion:
    is_whole = isinstance(num_orbitals, Integral) and 1 <= int(num_orbitals) <= MAX_ORBITALS
    if num_orbitals is not None and not is_whole:
        raise InputError(f"num_orbitals is {quoted(num_orbitals)}; give 1 to {MAX_ORBITALS}")
    orbitals, electrons = int(num_orbitals or 0), _electrons(num_electrons)
    items = list(given.items()) if isinstance(given, Mapping) else given
    if not (isinstance(items, np.ndarray) or (isinstance(items, list | tuple) and items)):
        raise InputError("give a CI matrix, or determinants with their coefficients")
    if isinstance(items, np.ndarray) or _is_numbers(items[0]):
        return _from_matrix(as_array(items, "CI matrix"), orbitals, electrons)
    require_few(len(items))
    determinants, values = zip(*map(_split, items), strict=True)
    coefficients = _finite(np.array(values)).astype(complex)
    if all(isinstance(each, str) for each in determinants):
        expansion = Expansion.of_strings(list(determinants), coefficients)
        if orbitals not in (0, found := expansion.alpha.shape[1]):
            raise InputError(f"the strings have {found} orbitals; correct num_orbitals")
        return expansion.with_electrons(electrons)
    if not orbitals:
        raise InputError("the number of orbitals is not known; give num_orbitals")
    pairs = np.array([_pair(each, orbitals, electrons) for each in determinants])
    return Expansion(pairs[:, 0], pairs[:, 1], coefficients).with_electrons(electrons)


def _electrons(given: Any) -> Electrons:
    """A total is split as evenly as it can be, as PySCF does."""
    if given is None:
        return None
    pair = ((int(given) + 1) // 2, int(given) // 2) if isinstance(given, Integral) else given
    is_pair = _is_list(pair) and len(pair) == 2
    if not (is_pair and all(isinstance(n, Integral) and 0 <= int(n) <= MAX_ORBITALS for n in pair)):
        raise InputError(f"num_electrons is {quoted(given)}; give the pair (alpha, beta)")
    return int(pair[0]), int(pair[1])


def _is_list(given: Any) -> bool:
    return isinstance(given, list | tuple | range | np.ndarray) and np.iterable(given)


def _is_numbers(first: Any) -> bool:
    """Whether it begins a matrix. Two whole numbers and a third are a determinant's."""
    row = [first] if isinstance(first, Number) else first
    if not _is_list(row) or not all(isinstance(x, Number) for x in row):
        return False
    is_triple = len(row) == 3 and sum(isinstance(x, Integral) for x in row) >= 2
    return not (is_triple and isinstance(row, tuple))


def _from_matrix(matrix: np.ndarray, orbitals: int, electrons: Electrons) -> Expansion:
    if not orbitals or not electrons:
        raise InputError("a CI matrix needs num_orbitals and num_electrons; give both")
    shape = math.comb(orbitals, electrons[0]), math.comb(orbitals, electrons[1])
    if matrix.shape not in (shape, (math.prod(shape),)):
        raise InputError(
            f"the CI matrix has the shape {matrix.shape}, and {electrons} electrons in {orbitals} "
            f"orbitals need {shape}; give those of the active space, and one root"
        )
    require_few(int(np.count_nonzero(matrix)))
    return Expansion.of_matrix(_finite(matrix).reshape(shape), orbitals, electrons)


def _finite(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind not in "iufc" or not np.isfinite(values).all() or not values.any():
        raise InputError("a coefficient is no finite number, or all are zero; correct them")
    return values


def _split(item: Any) -> tuple[Any, Any]:
    """The determinant and the coefficient, which may come first or last."""
    if isinstance(item, list | tuple) and len(item) in (2, 3):
        first, *_, last = item
        is_first = isinstance(first, Number) and not (
            isinstance(last, Number) and isinstance(first, Integral)
        )
        *parts, value = (*item[1:], first) if is_first else item
        if isinstance(value, Number):
            return parts[0] if len(parts) == 1 else parts, value
    raise InputError(f"cannot read {quoted(item)}; give a determinant and its coefficient")


def _pair(given: Any, orbitals: int, electrons: Electrons) -> list[Bits]:
    if not _is_list(given) or len(given) != 2:
        raise InputError(f"cannot read {quoted(given)}; give the occupations (alpha, beta)")
    return [_occupation(given[spin], orbitals, electrons and electrons[spin]) for spin in (0, 1)]


def _occupation(given: Any, orbitals: int, electrons: int | None) -> Bits:
    """A bit mask, a bit string, the occupied orbitals, or 0 or 1 for each orbital."""
    if isinstance(given, str) and re.fullmatch("(0b)?[01]+", given):
        given = int(given, 2)
    if isinstance(given, Integral) and 0 <= int(given) < 1 << orbitals:
        readings = [[p for p in range(orbitals) if int(given) >> p & 1]]
    elif _is_list(given) and all(isinstance(x, Integral | np.bool_) for x in given):
        values = [int(x) for x in given]
        readings = [values] if values == sorted(set(values)) else []
        if len(values) == orbitals and set(values) <= {0, 1}:
            readings.append(np.flatnonzero(values).tolist())
    else:
        readings = []
    readings = [taken for taken in readings if set(taken) <= set(range(orbitals))]
    if len(readings) > 1:
        readings = [taken for taken in readings if len(taken) == electrons]
    if len(readings) != 1:
        raise InputError(
            f"cannot tell what {quoted(given)} occupies of {orbitals} orbitals; "
            "list the orbitals from 0 in rising order, and give num_electrons"
        )
    return np.isin(np.arange(orbitals), readings[0]).astype(np.uint8)
