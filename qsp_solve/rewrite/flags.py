"""Tells when a rewritten circuit still measures a flag whose check it has lost."""

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.matrices import u3

MAX_NAMED = 8
UNCERTAIN = 1e-12  # the chance of the other outcome, up to which a measurement is certain


def lost_flag_notes(given: Circuit, found: Circuit, inputs: Ints) -> tuple[str, ...]:
    """A check that always passes does nothing to the state, so any rewriting may drop it."""
    places = {(name, bit): qubit for qubit, name, bit in found._readout.measurements}
    sources = {(name, bit): qubit for qubit, name, bit in given._readout.measurements}
    before, after = _with_cnots(given) - set(inputs.tolist()), _with_cnots(found)
    moved = {qubit: places[bit] for bit, qubit in sources.items() if qubit in before}
    flags = sorted(
        q for q, place in moved.items() if place not in after and _is_certain(found, place)
    )
    if not flags:
        return ()
    names = ", ".join(map(str, flags[:MAX_NAMED])) + (", ..." if flags[MAX_NAMED:] else "")
    subject = (
        f"qubits {names} of the input have" if flags[1:] else f"qubit {names} of the input has"
    )
    return (
        f"the measured {subject} a certain outcome, and no CNOT any more, so a flag there can no "
        "longer fire; to keep a check, optimise the circuit without it and add it afterwards",
    )


def _with_cnots(circuit: Circuit) -> set[int]:
    is_cnot = circuit._controls != NO_CONTROL
    return set(np.union1d(circuit._controls[is_cnot], circuit._targets[is_cnot]).tolist())


def _is_certain(circuit: Circuit, qubit: int) -> bool:
    """Whether a qubit with no CNOT ends in |0> or |1>."""
    state = np.array([1, 0], complex)
    for matrix in u3(circuit._angles[circuit._targets == qubit]):
        state = matrix @ state
    return bool(np.abs(state).min() ** 2 <= UNCERTAIN)
