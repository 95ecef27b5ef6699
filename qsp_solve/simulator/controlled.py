"""Checks a controlled preparation at any width, for one value of the control at a time."""

import math
from dataclasses import replace

import numpy as np

from qsp_solve.core.arrays import Complexes, Floats
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.simulator.check import TOLERANCE, distance, final_state
from qsp_solve.simulator.fusion import IDENTITY, matrices_of
from qsp_solve.states.forms import AnyState

_NOT = (math.pi, 0.0, math.pi)
DIAGONAL = 1e-15


def controlled_distance(
    circuit: Circuit,
    wanted: AnyState,
    *,
    up_to_phase: bool = False,
) -> float:
    """The larger of the two distances. The control is the qubit after the state's.

    With `up_to_phase`, the two values of the control must still have the same phase.
    """
    return max(branch_distances(circuit, wanted, up_to_phase))


def branch_distances(circuit: Circuit, wanted: AnyState, up_to_phase: bool) -> tuple[float, float]:
    """From all zeros where the control is 0, and from the state where it is 1."""
    off, on = (_with_control_at(circuit, wanted.num_qubits, value) for value in (0, 1))
    amplitude, rest = _as_a_product(off) if off.num_qubits > MAX_DENSE_QUBITS else (0j, math.inf)
    if rest > TOLERANCE / 2:
        state, lost = final_state(off)
        is_zero = ~state.bits.any(axis=0)
        amplitude = complex(state.amplitudes[is_zero].sum())
        rest = lost + float(np.linalg.norm(state.amplitudes[~is_zero]))
    phase = float(np.angle(amplitude)) if up_to_phase else 0.0
    on = replace(on, global_phase=on.global_phase - phase)
    return abs(amplitude - np.exp(1j * phase)) + rest, distance(on, wanted)


def _with_control_at(circuit: Circuit, control: int, value: int) -> Circuit:
    """A circuit from all zeros, in which the control is an ancilla, or else is gone."""
    controls, targets, angles = circuit._controls, circuit._targets, circuit._angles
    own = matrices_of(angles[targets == control])
    is_turned = (controls[targets == control] != NO_CONTROL).any()
    if is_turned or np.abs(own[:, 0, 1]).sum() > DIAGONAL or control != circuit.num_qubits - 1:
        ends = [0, len(circuit)] * value
        return circuit._with_gates(
            np.insert(controls, ends, NO_CONTROL),
            np.insert(targets, ends, control),
            np.insert(angles, ends, _NOT, axis=0),
        )
    is_flip = controls == control
    flipped = circuit._with_gates(
        np.where(is_flip, NO_CONTROL, controls), targets, np.where(is_flip[:, None], _NOT, angles)
    )
    kept = flipped._gates_at(np.flatnonzero((targets != control) & (~is_flip | bool(value))))
    phase = circuit.global_phase + float(np.angle(own[:, value, value].prod()))
    return _fused(replace(kept, num_qubits=control, global_phase=phase))


def _fused(circuit: Circuit) -> Circuit:
    """With one gate for each run on a qubit, since a Clifford gate may be made of others."""
    gates, is_kept = matrices_of(circuit._angles), np.ones(len(circuit), bool)
    open_runs, longer = dict[int, int](), set[int]()
    for place, (control, target) in enumerate(
        zip(circuit._controls.tolist(), circuit._targets.tolist(), strict=True)
    ):
        if control != NO_CONTROL:
            open_runs.pop(control, None), open_runs.pop(target, None)
        elif (first := open_runs.setdefault(target, place)) != place:
            gates[first], is_kept[place] = gates[place] @ gates[first], False
            longer.add(first)
    angles, places = circuit._angles.copy(), sorted(longer)
    angles[places], phase = _angles_of(gates[places])
    fused = replace(circuit, _angles=angles, global_phase=circuit.global_phase + phase)
    return fused._gates_at(np.flatnonzero(is_kept))


def _angles_of(gates: Complexes) -> tuple[Floats, float]:
    """Those of a u3 for each, and all the phase that is left."""
    root = np.sqrt(np.linalg.det(gates))
    top, bottom = gates[:, :, 0].T / root
    alpha, beta = np.angle(top), np.angle(bottom)
    angles = np.stack([2 * np.arctan2(abs(bottom), abs(top)), beta - alpha, -alpha - beta], axis=1)
    return angles, float(np.angle((root * np.exp(1j * alpha)).prod()))


def _as_a_product(circuit: Circuit) -> tuple[complex, float]:
    """The amplitude of all zeros, and a bound on the norm of the rest.

    The state is cut back to a product after each run of gates on one pair.
    """
    vectors, lost = [IDENTITY[0]] * circuit.num_qubits, 0.0
    partners, pairs = dict[int, int](), dict[int, Complexes]()  # each has its own qubit first

    def split(qubit: int) -> float:
        if (other := partners.pop(qubit, None)) is None:
            return 0.0
        pair = pairs[partners.pop(other)]
        row = pair[np.abs(pair).sum(axis=1).argmax()]
        vectors[other] = row / np.linalg.norm(row)
        vectors[qubit] = pair @ vectors[other].conj()
        return float(np.linalg.norm(pair - np.outer(vectors[qubit], vectors[other])))

    wires = zip(circuit._controls.tolist(), circuit._targets.tolist(), strict=True)
    for (control, target), gate in zip(wires, matrices_of(circuit._angles), strict=True):
        if control != NO_CONTROL:
            if partners.get(control) != target:
                lost += split(control) + split(target)
                partners[control], partners[target] = target, control
                pairs[control] = np.outer(vectors[control], vectors[target])
                pairs[target] = pairs[control].T
            pairs[control][1] = pairs[control][1, ::-1].copy()
        elif target in partners:
            pairs[target][:] = gate @ pairs[target]
        else:
            vectors[target] = gate @ vectors[target]
    lost += sum(map(split, range(circuit.num_qubits)))
    zeros, ones = np.array(vectors).T
    amplitude = zeros.prod() * np.exp(1j * circuit.global_phase)
    return complex(amplitude), lost + float(np.linalg.norm(ones))
