"""The entry for a device: place each part of a goal, join them, and verify what was placed."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.errors import InputError, VerificationError
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.placement import Placement
from qsp_solve.core.result import Result, joined_names
from qsp_solve.mapping.device import Device
from qsp_solve.mapping.routing import oriented
from qsp_solve.methods.driver import AUTO, Choice, with_depth_claim
from qsp_solve.methods.job import Job
from qsp_solve.methods.keeper import Candidate
from qsp_solve.methods.place_search import PlaceSearch, Solve
from qsp_solve.methods.placed import Placed
from qsp_solve.methods.rounding import prepare_rounded

SCOPE = (
    "every circuit, anywhere on the device and with or without clean ancillas, "
    "of CNOTs and single-qubit gates"
)


def prepared_on(device: Device, job: Job[Any], choice: Choice, rounding: float) -> Result:
    """For a job of any kind with every pair allowed. `rounding` is its reader's."""
    hints: dict[int, tuple[str, ...]] = {}  # by the count that they speak of

    def solve(own: Job[Any]) -> Candidate | None:
        best, remarks = prepare_rounded(own, choice, rounding)
        hints[best.gates.cnots if best else -1] = remarks
        return best

    width = job.goal.num_qubits
    require_room(width, device)
    if not (found := _found(job, solve, device, is_auto=choice is AUTO)):
        raise InputError(
            f"this state on {width} qubits is beyond the method {choice.name} on this device; "
            + ("use a simpler state" if choice is AUTO else "use the method auto")
        )
    best, everywhere = found.candidate, replace(job, coupling=device.coupling)
    gates = oriented(best.gates, device.coupling.on(found.qubits))
    checked, error = job.kind.verified(job, best, gates.to_circuit())
    circuit, chance = placed_circuit(checked, found.qubits, width, device, np.arange(width))
    job.log(f"verified on the qubits {found.qubits.tolist()}: error {error:.1e}")
    return Result(
        circuit=circuit,
        lower_bound=job.kind.device_bound(job),
        scope=SCOPE
        + (f" that reaches the fidelity {1 - job.infidelity:.15g}" if job.infidelity else ""),
        method=best.method,
        error=error,
        seconds=job.budget.elapsed(),
        optimal_within=with_depth_claim(best, everywhere).optimal_within,
        ancillas=tuple(found.qubits[width:].tolist()),
        layout=tuple(found.qubits[:width].tolist()),
        interrupted=job.budget.interrupted,
        notes=hints.get(circuit.cnots, ()),
        success_probability=chance,
    )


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
        f"{needed} connected qubits are needed, and the device's working edges connect at most "
        f"{len(device.islands[0])}; use another device"
    )


def placed_circuit(
    circuit: Circuit, qubits: Ints, width: int, device: Device, measured: Ints
) -> tuple[Circuit, float | None]:
    """Wire w on `qubits[w]`, gate by gate, and the chance of no error if there are error rates.

    The first `width` wires are the state's. It raises if a gate is on no working edge or qubit.
    """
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
    return placed, known.chance(controls, targets, qubits[measured]) if known else None


def _found(job: Job[Any], solve: Solve, device: Device, is_auto: bool) -> Placed | None:
    width, room = job.goal.num_qubits, len(device.islands[0])
    whole = [(np.arange(width), job.goal)]
    parts = job.kind.parts(job) if job.kind.parts else whole
    largest = max(len(qubits) for qubits, _ in parts)
    if job.kind.parts and largest > room and not job.infidelity:
        raise too_broken(largest, device)
    found = _by_parts(job, parts, solve, device, is_auto)
    if not found and room < width:
        raise too_broken(width, device)
    if not found and len(parts) > 1:  # the first parts left no room for the others
        return _by_parts(job, whole, solve, device, is_auto)
    return found


def _by_parts(
    job: Job[Any], parts: list[tuple[Ints, Any]], solve: Solve, device: Device, is_auto: bool
) -> Placed | None:
    """The largest first. A qubit that one part borrows is free again for the next."""
    entangled = sum(len(qubits) > 1 for qubits, _ in parts)
    share = -math.expm1(math.log1p(-job.infidelity) / max(entangled, 1))  # they multiply
    gates, layout = GateList(device.num_qubits), np.zeros(job.goal.num_qubits, np.int64)
    winners = []
    for qubits, part in sorted(parts, key=lambda part: -len(part[0])):
        own = job if len(parts) == 1 else replace(job, goal=part, infidelity=share, known=None)
        if not (found := PlaceSearch(own, solve, device, is_auto).best_place()):
            return None
        gates.extend(found.candidate.gates, found.qubits)
        layout[qubits] = found.qubits[: len(qubits)]
        device = device.without(layout[qubits])
        winners.append(found.candidate)
    winners = [winner for winner in winners if winner.gates.cnots] or winners[-1:]
    joined = Candidate(gates, joined_names(winner.method for winner in winners))
    return Placed.gathered(joined, np.arange(device.num_qubits), layout)
