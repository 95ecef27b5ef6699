"""Every form in which a user may give a device."""

import os
import re
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.formats.device_files import DeviceListing, read_listing, require_size
from qsp_solve.formats.files import naming
from qsp_solve.formats.objects import is_from
from qsp_solve.formats.targets import listing_of
from qsp_solve.mapping.device import Calibration, Device

FORMS = {"line": "line:N", "ring": "ring:N", "grid": "grid:R,C", "heavy-hex": "heavy-hex:D"}


def device_source(argument: str | None) -> str | Path | None:
    """What a word on the command line stands for."""
    is_name = argument and re.fullmatch(r"[A-Za-z_-]{2,}(:[^\\/]*)?", argument)
    if argument is None or (is_name and not os.path.exists(argument)):
        return argument
    return Path(argument)


def device_or_none(given: Any, coupling: Any) -> Device | None:
    if given is not None and coupling is not None:
        raise InputError("a device has its own edges; give either the device or the coupling")
    return None if given is None else as_device(given)


def as_device(given: Any) -> Device:
    if isinstance(given, Device):
        return given
    if isinstance(given, os.PathLike):
        with naming(given):
            return _built(read_listing(Path(given)))
    if isinstance(given, str):
        given = _named(given)
    if is_from("qiskit", given, "BackendV2"):
        given = given.target
    if is_from("qiskit", given, "Target"):
        return _built(listing_of(given))
    if is_from("qiskit", given, "CouplingMap"):
        return _built(DeviceListing(given.get_edges(), max(given.physical_qubits, default=-1) + 1))
    if not np.iterable(given) or isinstance(given, dict):
        raise InputError(
            f"cannot read {quoted(given)} as a device; "
            "give a Qiskit backend, Target or CouplingMap, a list of edges, or a Path"
        )
    return _built(DeviceListing(list(given)))


def _named(text: str) -> Any:
    from qiskit.transpiler import CouplingMap

    name, _, rest = text.strip().lower().partition(":")
    if name not in FORMS:
        raise InputError(f"{quoted(text)} is no device; use {', '.join(FORMS.values())} or a Path")
    sizes = [int(size) if re.fullmatch(r" *\d{1,9} *", size) else 0 for size in rest.split(",")]
    if len(sizes) != FORMS[name].count(",") + 1 or not all(sizes):
        raise InputError(f"cannot read the device {quoted(text)}; write {FORMS[name]}")
    if name == "heavy-hex":
        if sizes[0] % 2 == 0:
            raise InputError(f"{quoted(text)} has an even distance; use 3, 5, 7 and so on")
        require_size((5 * sizes[0] ** 2 - 2 * sizes[0] - 1) // 2)
        return CouplingMap.from_heavy_hex(sizes[0])
    require_size(int(np.prod(sizes)))
    if name == "grid":
        return CouplingMap.from_grid(*sizes)
    is_ring = name == "ring" and sizes[0] > 2
    return CouplingMap.from_ring(*sizes) if is_ring else CouplingMap.from_line(*sizes)


def _built(listing: DeviceListing) -> Device:
    edges = [_edge(edge) for edge in listing.edges]
    needed = max((max(a, b) + 1 for a, b, _ in edges), default=0)
    width = needed if listing.num_qubits is None else listing.num_qubits
    if not _is_qubit(width) or width < needed:
        raise InputError(
            f"the edges do not fit {quoted(width)} qubits; correct the number of qubits"
        )
    require_size(width := int(width))
    rated = [error for _, _, error in edges if error is not None]
    typical = float(np.median(rated)) if rated else 0.0  # stands in for a missing rate
    allowed, pairs = np.zeros((width, width), bool), np.ones((width, width))
    for a, b, error in edges:
        allowed[a, b], pairs[a, b] = True, min(pairs[a, b], typical if error is None else error)
    if not (rated or listing.gates or listing.readouts):
        return Device.of(allowed)
    gates, readouts = (
        np.array([_rate(errors.get(qubit)) or 0.0 for qubit in range(width)])
        for errors in (listing.gates, listing.readouts)
    )
    return Device.of(allowed, Calibration(pairs, gates, readouts))


def _edge(given: Any) -> tuple[int, int, float | None]:
    parts = list(given) if np.iterable(given) else []
    if len(parts) not in (2, 3) or not all(map(_is_qubit, parts[:2])) or parts[0] == parts[1]:
        raise InputError(
            f"{quoted(given)} is no edge; give two different qubit numbers and, if known, "
            "the error rate"
        )
    return int(parts[0]), int(parts[1]), _rate(parts[2]) if parts[2:] else None


def _is_qubit(value: Any) -> bool:
    """An array that holds error rates holds its qubits as floats too."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return is_whole and not isinstance(value, bool) and int(value) >= 0


def _rate(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= 1:
        raise InputError(f"{quoted(value)} is no error rate; give a number from 0 to 1")
    return float(value)
