"""Every form in which a user may give a state."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qsp_solve.core.diagram import Diagram
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.limits import require_listable
from qsp_solve.core.state import State
from qsp_solve.formats.amplitudes import from_terms, from_vector
from qsp_solve.formats.named import named_state
from qsp_solve.formats.state_files import from_json, read_state

StateLike = ArrayLike | Mapping[str, Any] | os.PathLike[str] | str | State
BIT_ORDERS = ("little", "big")
NORM_SLACK = 1e-6  # what single precision leaves


def as_state(given: StateLike, *, normalize: bool, pad: bool, bit_order: str) -> State:
    return listed(as_state_or_diagram(given, normalize=normalize, pad=pad, bit_order=bit_order))


def listed(state: State | Diagram) -> State:
    if isinstance(state, State):
        return state
    require_listable(state.num_qubits, state.num_terms)
    return state.to_state()


def as_state_or_diagram(
    given: StateLike, *, normalize: bool, pad: bool, bit_order: str
) -> State | Diagram:
    """The state with norm one. A name numbers its qubits itself, whatever the bit order."""
    require_known("bit order", bit_order, BIT_ORDERS)
    if isinstance(given, str):
        return named_state(given)
    if isinstance(given, State):
        return given
    if isinstance(given, os.PathLike):
        state = read_state(Path(given), pad)
    elif isinstance(given, Mapping):
        state = from_json(dict(given), pad) if "amplitudes" in given else from_terms(given)
    else:
        state = from_vector(given, pad)
    bits = state.bits[::-1] if bit_order == "big" else state.bits
    return State(np.ascontiguousarray(bits), _with_unit_norm(state.amplitudes, normalize))


def _with_unit_norm(amplitudes: Any, normalize: bool) -> Any:
    if not np.isfinite(amplitudes).all():
        raise InputError("an amplitude is NaN or infinite; give finite numbers")
    if not len(amplitudes):
        raise InputError("every amplitude is zero; give a vector with norm 1")
    parts = np.ascontiguousarray(amplitudes).view(float)
    largest = float(np.abs(parts).max())
    parts = parts / largest  # so that squaring neither overflows nor underflows
    norm = float(np.linalg.norm(parts))
    if not normalize and abs(norm * largest - 1) > NORM_SLACK:
        raise InputError(
            f"the state's norm is {norm * largest:.7g}, not 1; "
            "rescale it with --normalize (normalize=True)"
        )
    return (parts / norm).view(complex)
