"""The entry for a device: place each part of a goal, join them, and verify what was placed."""

from dataclasses import replace
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.core.errors import InputError, VerificationError
from qsp_solve.core.placement import Placement
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.problem import Problem
from qsp_solve.job.proof import Proof
from qsp_solve.mapping.device import Device
from qsp_solve.mapping.routing import oriented
from qsp_solve.synthesis.choice import AUTO, Choice
from qsp_solve.synthesis.devices.place_search import PlaceSearch
from qsp_solve.synthesis.devices.placed import gathered
from qsp_solve.synthesis.driver import with_depth_claim
from qsp_solve.synthesis.parts import Parts, Placed, part_by_part
from qsp_solve.synthesis.results import Verified
from qsp_solve.synthesis.rounding import solve_rounded
from qsp_solve.synthesis.sharing import Solve
from qsp_solve.synthesis.ties import tidied

MAX_PROVED_QUBITS = 8  # up to here, the rank bound soon ends a search, or leads to a skeleton


def prepared_on(
    device: Device, problem: Problem[Any], choice: Choice, rounding: float
) -> Verified | None:
    """For a problem of any kind with every pair allowed. `rounding` is its reader's."""
    hints: dict[int, tuple[str, ...]] = {}  # by the count that they speak of

    def solve(own: Problem[Any]) -> Candidate | None:
        # A bound for one place and no ancillas says nothing of the device.
        proof = Proof(own, may_search=own.goal.num_qubits <= MAX_PROVED_QUBITS)
        best, remarks = solve_rounded(own, choice, rounding, proof)
        hints[best.gates.cnots if best else -1] = remarks
        return best

    width = problem.goal.num_qubits
    require_room(width, device)
    if not (found := _found(problem, solve, device, choice)):
        return None
    best, qubits = found
    best = tidied(problem, best) if choice is AUTO else best
    there = replace(problem, coupling=device.coupling.on(qubits))
    circuit = oriented(best.gates, there.coupling).to_circuit()
    checked, error = problem.kind.verified(there, best, circuit)
    problem.log(f"verified on the qubits {qubits.tolist()}: error {error:.1e}")
    best = with_depth_claim(best, replace(problem, coupling=device.coupling))
    own = Verified(checked, error, best, notes=hints.get(checked.cnots, ()))
    return placed_on(device, own, qubits, width, np.arange(width))


def require_room(width: int, device: Device) -> None:
    if width > (usable := int(device.usable.sum())):
        broken = device.num_qubits - usable
        raise InputError(
            f"{width} qubits are needed, and the device has {usable}"
            + (f" that work, beside {broken} broken" if broken else "")
            + "; use a larger device"
        )


def too_broken(needed: int, device: Device) -> InputError:
    return InputError(
        f"no place was found for {needed} qubits: the device's working edges connect at most "
        f"{len(device.islands[0])}; use another device"
    )


def placed_on(
    device: Device, found: Verified, qubits: Ints, width: int, measured: Ints
) -> Verified:
    """Wire w on `qubits[w]`, gate by gate, with the chance of no error if there are error rates.

    The first `width` wires are the state's. It raises if a gate is on no working edge or qubit.
    """
    circuit = found.circuit
    controls, targets = np.append(qubits, NO_CONTROL)[circuit._controls], qubits[circuit._targets]
    is_on_edges = device.coupling.allowed[controls, targets][controls != NO_CONTROL].all()
    if not (is_on_edges and device.usable[targets].all() and len(set(qubits)) == len(qubits)):
        raise VerificationError(
            "the circuit does not fit the device; "
            "this is a bug in qsp-solve, please report it with the input"
        )
    readings = tuple((int(qubits[q]), name, bit) for q, name, bit in circuit._readout.measurements)
    layout, ancillas = tuple(qubits[:width].tolist()), tuple(qubits[width:].tolist())
    placed = replace(
        circuit,
        num_qubits=device.num_qubits,
        _controls=controls,
        _targets=targets,
        _readout=circuit._readout._replace(measurements=readings),
        _placement=Placement(layout, ancillas),
    )
    known = device.calibration
    chance = known.chance(controls, targets, qubits[measured]) if known else None
    return replace(
        found, circuit=placed, ancillas=ancillas, layout=layout, success_probability=chance
    )


def _found(problem: Problem[Any], solve: Solve, device: Device, choice: Choice) -> Placed | None:
    width, room, parts = problem.goal.num_qubits, len(device.islands[0]), choice.parts_of(problem)
    largest = max(len(qubits) for qubits, _ in parts)
    if problem.kind.parts and largest > room and not problem.infidelity:
        raise too_broken(largest, device)
    found = _by_parts(problem, parts, solve, device, choice)
    if not found and room < width:
        raise too_broken(width, device)
    if not found and len(parts) > 1:  # the first parts left no room for the others
        return _by_parts(problem, [(np.arange(width), problem.goal)], solve, device, choice)
    return found


def _by_parts(
    problem: Problem[Any], parts: Parts, solve: Solve, device: Device, choice: Choice
) -> Placed | None:
    """The largest first. A qubit that one part borrows is free again for the next."""
    layout, left = np.zeros(problem.goal.num_qubits, np.int64), device

    def place(part: Problem[Any], qubits: Ints) -> Placed | None:
        nonlocal left
        if found := PlaceSearch(part, solve, left, choice is AUTO).best_place():
            layout[qubits] = found.qubits[: len(qubits)]
            left = left.without(layout[qubits])
        return found

    parts = sorted(parts, key=lambda part: -len(part[0]))
    joined = part_by_part(problem, parts, solve, place, device.num_qubits)
    return gathered(joined, np.arange(device.num_qubits), layout) if joined else None
