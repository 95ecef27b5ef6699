"""Turns a vector or a mapping of amplitudes into a state, not yet normalised."""

from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.expression import complex_value
from qsp_solve.core.limits import MAX_DENSE_QUBITS, MAX_SIMULATED_QUBITS, require_listable
from qsp_solve.core.state import State
from qsp_solve.formats.cells import bits_in


def amplitude(value: Any) -> complex:
    """A number, text such as "1/sqrt(2)", or a pair [re, im]."""
    try:
        if isinstance(value, str):
            return complex_value(value)
        if isinstance(value, list | tuple) and len(value) == 2:
            real, imaginary = (
                complex_value(v) if isinstance(v, str) else complex(v) for v in value
            )
            return real + 1j * imaginary
        if isinstance(value, Number) or hasattr(value, "__complex__"):
            return complex(value)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{quoted(value)} is no amplitude; give a number or a pair [re, im]")


def from_vector(values: Any, pad: bool) -> State:
    vector = as_array(values, "state")
    if vector.ndim == 2 and 1 in vector.shape:
        vector = vector.ravel()
    if vector.ndim != 1:
        raise InputError(
            f"the amplitudes have the shape {vector.shape}; give a vector, a single row or a column"
        )
    width = max(1, (len(vector) - 1).bit_length())
    if len(vector) != 1 << width and not (pad and len(vector)):
        raise InputError(
            f"the vector's length is {len(vector)}, not one of 2, 4, 8, ...; "
            "give 2^n amplitudes, or add zeros with --pad (pad=True)"
        )
    if width > MAX_SIMULATED_QUBITS:
        raise InputError(
            f"a vector on {width} qubits is too long; use at most {MAX_DENSE_QUBITS} qubits, "
            "or map bit strings to the nonzero amplitudes"
        )
    require_listable(width, int(np.count_nonzero(vector)))
    return State.from_vector(vector, width)


def from_terms(terms: Mapping[Any, Any], num_qubits: int | None = None) -> State:
    if not terms:
        raise InputError("the state has no terms; give at least one bit string with its amplitude")
    keys = [_bit_string(key) for key in terms]
    width = len(keys[0]) if num_qubits is None else num_qubits
    if odd := next((key for key in keys if len(key) != width), None):
        raise InputError(
            f"bit strings of unequal length: {quoted(odd)} has {len(odd)} bits, not {width}; "
            "write every one in full, with its leading zeros"
        )
    if len(set(keys)) < len(keys):
        raise InputError("a bit string is repeated; give each one once")
    amplitudes = np.array([_amplitude_at(key, value) for key, value in terms.items()], complex)
    require_listable(width, int(np.count_nonzero(amplitudes)))
    characters = np.frombuffer("".join(keys).encode(), np.uint8).reshape(len(keys), width)
    return State(characters.T[::-1] & np.uint8(1), amplitudes).select(amplitudes != 0)


def _amplitude_at(key: str, value: Any) -> complex:
    try:
        return amplitude(value)
    except InputError as error:
        raise InputError(f"key {quoted(key)}: {error}") from None


def _bit_string(key: Any) -> str:
    bits = (bits_in(key.strip()) or key.strip()) if isinstance(key, str) else ""
    if not bits or bits.strip("01"):
        raise InputError(f'the key {quoted(key)} is no bit string; write it as text such as "011"')
    return bits


def as_array(values: Any, kind: str) -> Complexes:
    if (
        isinstance(values, range)
        and len(values[: 1 << MAX_DENSE_QUBITS + 1]) > 1 << MAX_DENSE_QUBITS
    ):
        raise InputError(f"the {kind} is too long; use at most {MAX_DENSE_QUBITS} qubits")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "OUS" and array.ndim:
            array = np.array([amplitude(v) for v in array.ravel().tolist()]).reshape(array.shape)
    except InputError:
        raise
    except (ValueError, TypeError):
        raise InputError("the numbers are ragged; give lists of equal length") from None
    if array.dtype.kind not in "biufc" or not array.ndim:
        forms = "amplitudes, a mapping from bit strings, a name" if kind == "state" else "an array"
        raise InputError(f"cannot read {quoted(values)} as a {kind}; give {forms} or a Path")
    return array
