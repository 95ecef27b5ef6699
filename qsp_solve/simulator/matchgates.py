"""Follows a Gaussian state through a circuit of matchgates, at any width [Jozsa 2008].

A matchgate acts on two neighbouring modes, and keeps their parity. In a circuit of CNOTs it is a
run on one pair, hidden behind single-qubit gates that it shares with the next. Going backwards,
the parity ZZ before each run shows those gates. A first run on two qubits need only make a state
of one parity. What each run lacks of a matchgate is added to the error.
"""

import math
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Array, Complexes, Ints
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.simulator.fusion import IDENTITY, matrices_of
from qsp_solve.simulator.mode_signs import mode_order, signs_left, without_last_signs
from qsp_solve.states.gaussian import ANNIHILATOR, Gaussian, with_pairing

NO_MATCHGATES = 1e-6  # an error from which on the circuit is taken for one of other gates
_X, _Y, _ = _PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_PAIRS = np.array([[np.kron(high, low) for high in _PAULIS] for low in _PAULIS])
_MAJORANAS = np.array([np.kron(IDENTITY, _X), np.kron(IDENTITY, _Y), *_PAIRS[2, :2]])
_SWAPPED = [0, 2, 1, 3]


@dataclass
class _Runs:
    """Each has the gates up to the next CNOT on its wires. Its lower qubit is the low bit."""

    pairs: Ints
    matrices: Complexes
    layers: list[Ints]
    openings: Complexes  # each qubit's state before its first CNOT


def distance_to_gaussian(
    circuit: Circuit, wanted: Gaussian, up_to_phase: bool
) -> tuple[float, float] | None:
    """An upper bound on the distance, and the phase added for it. None if there are other gates."""
    if circuit.num_qubits != wanted.num_qubits or circuit._entangler != "cx":
        return None
    body, form = without_last_signs(circuit)
    runs = _runs_of(body)
    if (places := mode_order(runs.pairs, circuit.num_qubits)) is None:
        return None
    gates, starts = _unframed(runs)
    bits = np.abs(starts).argmax(axis=1)
    error = float(np.linalg.norm(starts[np.arange(len(bits)), 1 - bits])) + _leak(gates)
    changes = float(np.abs(gates[:, [0, 3], [3, 0]]).max(axis=1, initial=0).sum())
    if error > NO_MATCHGATES or not (left := signs_left(form, places, runs.pairs, bits)):
        return None
    flips, sign = left
    if not wanted.has_pairing and changes < NO_MATCHGATES:
        factors = np.append(gates[:, 0, 0], starts[np.arange(len(bits)), bits])
        phase = sign * np.exp(1j * (circuit.global_phase + np.angle(factors).sum()))
        columns = np.eye(len(bits), dtype=complex)[:, sorted(np.flatnonzero(bits), key=places.item)]
        made = _evolved(columns, runs, gates[:, 1:3, 1:3] / gates[:, :1, :1])
        distance, added = _between_determinants(made * flips[:, None], phase, wanted, up_to_phase)
        return distance + error + changes, added
    if not (wanted.has_pairing or up_to_phase):
        return None
    turned = gates[:, None] @ _MAJORANAS @ gates[:, None].conj().mT
    rotations = np.einsum("iab,gjba->gij", _MAJORANAS, turned).real / 4
    columns = np.kron(np.diag(1 - bits), ANNIHILATOR[:, None])
    made = _evolved(columns + np.kron(np.diag(bits), ANNIHILATOR.conj()[:, None]), runs, rotations)
    theirs = (wanted if wanted.has_pairing else with_pairing(wanted)).orbitals
    loss = _log_overlap(made * np.repeat(flips, 2)[:, None], theirs) / 2
    return math.sqrt(-2 * math.expm1(loss)) + error, 0.0


def _runs_of(circuit: Circuit) -> _Runs:
    gates, openings = matrices_of(circuit._angles), np.tile(IDENTITY[0], (circuit.num_qubits, 1))
    latest, pairs = [-1] * circuit.num_qubits, list[list[int]]()
    layers, lengths = list[int](), list[int]()
    rows = []  # for each gate its place, its run, and its turn there
    wires = zip(circuit._controls.tolist(), circuit._targets.tolist(), strict=True)
    for place, (control, target) in enumerate(wires):
        if control != NO_CONTROL and not -1 < latest[control] == latest[target]:
            before = [layers[latest[q]] if latest[q] >= 0 else -1 for q in (control, target)]
            latest[control] = latest[target] = len(pairs)
            pairs.append(sorted((control, target)))
            layers.append(max(before) + 1)
            lengths.append(0)
        if (run := latest[target]) < 0:
            openings[target] = gates[place] @ openings[target]
            continue
        rows.append((place, run, lengths[run]))
        lengths[run] += 1
    ends = np.array(pairs, np.int64).reshape(-1, 2)
    matrices = np.tile(np.eye(4, dtype=complex), (len(ends), 1, 1))
    places, runs, turns = np.array(rows, np.int64).reshape(-1, 3).T
    for own in _grouped(turns):
        at, is_high = places[own], circuit._targets[places[own]] == ends[runs[own], 1]
        is_cnot = circuit._controls[at, None, None] != NO_CONTROL
        blocks = np.zeros((len(at), 4, 4), complex)  # with the target as the low bit
        blocks[:, :2, :2] = np.where(is_cnot, IDENTITY, gates[at])
        blocks[:, 2:, 2:] = np.where(is_cnot, _X, gates[at])
        blocks[is_high] = blocks[is_high][:, _SWAPPED][:, :, _SWAPPED]
        matrices[runs[own]] = blocks @ matrices[runs[own]]
    return _Runs(ends, matrices, _grouped(np.array(layers, np.int64)), openings)


def _grouped(numbers: Ints) -> list[Ints]:
    """The places of each number, the lowest first."""
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers)))[:-1]


def _unframed(runs: _Runs) -> tuple[Complexes, Complexes]:
    """Gates that keep the parity, and each qubit's state before them, for the same final state."""
    frames, gates = np.tile(IDENTITY, (len(runs.openings), 1, 1)), runs.matrices.copy()
    for layer in runs.layers[:0:-1]:
        pairs = runs.pairs[layer].T
        whole = _product(*frames[pairs]) @ gates[layer]
        axes = np.einsum("ijab,gba->gij", _PAIRS, whole.conj().mT @ _PAIRS[2, 2] @ whole).real
        low, _, high = np.linalg.svd(axes)
        bases = np.linalg.eigh(-np.tensordot([low[:, :, 0], high[:, 0]], _PAULIS, 1))[1]
        kept = whole @ _product(*bases)
        # Both axes may be turned round. So choose the way in which no particles are made.
        is_turned = np.abs(kept[:, 0, 0]) < np.abs(kept[:, 0, 3])
        bases[:, is_turned], kept[is_turned] = (
            bases[:, is_turned, :, ::-1],
            kept[is_turned, :, ::-1],
        )
        gates[layer], frames[pairs] = kept, bases.conj().mT
    starts = np.einsum("qab,qb->qa", frames, runs.openings)
    for run in runs.layers[0].tolist() if runs.layers else ():
        pair = runs.pairs[run]
        made = np.kron(*frames[pair[::-1]]) @ gates[run] @ np.kron(*runs.openings[pair[::-1]])
        index, gates[run] = int(np.abs(made).argmax()), np.eye(4)
        gates[run][:, index], starts[pair] = made, IDENTITY[[index & 1, index >> 1]]
        gates[run][[index, 3 - index], 3 - index] = -made[3 - index].conj(), made[index].conj()
    return gates, starts


def _product(low: Complexes, high: Complexes) -> Complexes:
    return np.asarray(np.einsum("gab,gcd->gacbd", high, low).reshape(-1, 4, 4))


def _leak(gates: Complexes) -> float:
    """The sum of their distances from matchgates, whose two blocks have one determinant."""
    across = gates[:, [0, 0, 3, 3, 1, 1, 2, 2], [1, 2, 1, 2, 0, 3, 0, 3]].reshape(-1, 2, 4)
    uneven = np.linalg.det(gates[:, ::3, ::3]) - np.linalg.det(gates[:, 1:3, 1:3])
    return float(np.linalg.norm(across, axis=2).max(axis=1, initial=0).sum() + abs(uneven).sum())


def _evolved(columns: Complexes, runs: _Runs, rotations: Array) -> Complexes:
    each = rotations.shape[1] // 2
    for layer in runs.layers:
        rows = (each * runs.pairs[layer, :, None] + np.arange(each)).reshape(len(layer), -1)
        columns[rows] = rotations[layer] @ columns[rows]
    return columns


def _between_determinants(
    made: Complexes, phase: complex, wanted: Gaussian, up_to_phase: bool
) -> tuple[float, float]:
    if made.shape != wanted.orbitals.shape:
        return math.sqrt(2), 0.0
    angle = float(np.angle(phase * np.linalg.slogdet(wanted.orbitals.conj().T @ made)[0]))
    loss, left = _log_overlap(made, wanted.orbitals), 0.0 if up_to_phase else angle
    squared = -2 * math.expm1(loss) + 4 * math.exp(loss) * math.sin(left / 2) ** 2
    return math.sqrt(squared), left - angle


def _log_overlap(ours: Array, theirs: Array) -> float:
    """Of the product of the cosines between two spaces, with the digits of small angles kept."""
    sines = np.linalg.svd(ours - theirs @ (theirs.conj().T @ ours), compute_uv=False)
    if sines.max(initial=0) > 0.5:
        return float(np.linalg.slogdet(theirs.conj().T @ ours)[1])
    return float(np.log1p(-(sines**2)).sum() / 2)
