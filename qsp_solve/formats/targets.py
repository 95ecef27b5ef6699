"""Reads a device from a Qiskit `Target`."""

from typing import Any

import numpy as np

from qsp_solve.core.errors import InputError
from qsp_solve.core.native import CNOT_LIKE, pair_error
from qsp_solve.formats.device_files import DeviceListing, require_size

_NO_GATES = ("measure", "reset", "delay", "id", "barrier")


def listing_of(target: Any) -> DeviceListing:
    """Each pair has the error of its best CNOT-like gate, and each qubit that of its worst gate."""
    width = target.num_qubits
    if not width:
        raise InputError("the target has no number of qubits; give one of a device, or no device")
    require_size(width)
    names = [name for name in CNOT_LIKE if name in target]
    if not names and width > 1:
        raise InputError(
            f"the target has none of the gates {', '.join(CNOT_LIKE)}; give its CouplingMap instead"
        )
    listing = DeviceListing([], width)
    rates: dict[tuple[int, int], list[float]] = {}
    for name in names:
        for given, known in target[name].items():
            for a, b in [given] if given else np.argwhere(~np.eye(width, dtype=bool)).tolist():
                error = pair_error(target, (a, b), known)
                rates.setdefault((a, b), []).extend([] if error is None else [error])
    for (a, b), own in rates.items():  # a CNOT is run in whichever direction is better
        listing.edges.append((a, b, min(own + rates.get((b, a), []), default=None)))
    for name in target.operation_names:
        if name == "measure" or not name.startswith(_NO_GATES):
            errors = listing.readouts if name == "measure" else listing.gates
            for qubits, known in target[name].items():
                if qubits and len(qubits) == 1 and known and known.error is not None:
                    errors[qubits[0]] = max(errors.get(qubits[0], 0.0), known.error)
    return listing
