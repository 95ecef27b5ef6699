"""Places a given circuit on a device: shorten it freely, choose a layout, and shorten it there."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qsp_solve.bounds.stabilizer_bound import stabilizer_lower_bound
from qsp_solve.bounds.state_bound import cnot_lower_bound
from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.clifford_circuit import is_clifford
from qsp_solve.core.cnot_groups import picked
from qsp_solve.core.gatelist import GateList
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.device import Device
from qsp_solve.mapping.embedding import best_spots, embedding
from qsp_solve.mapping.layouts import layouts_for
from qsp_solve.mapping.regions import chain
from qsp_solve.mapping.routing import obeys
from qsp_solve.mapping.sabre import best_routing
from qsp_solve.rewrite.cutting import opening_part
from qsp_solve.runtime.overtime import Overtime
from qsp_solve.simulator.check import final_state
from qsp_solve.simulator.tableau import stabilizers_of
from qsp_solve.synthesis.circuits.improved import Improve, Improved, Loosen
from qsp_solve.synthesis.devices.placing import placed_on, require_room, too_broken
from qsp_solve.synthesis.results import Verified


def improved_on_device(
    given: Circuit,
    options: Options,
    device: Device,
    improve: Improve,
    loosen: Loosen | None,
    has_inputs: bool,
) -> Improved:
    """`improve` verifies each of its circuits. `loosen` goes on from the placed exact one."""
    measured = [qubit for qubit, _, _ in given._readout.measurements]
    used = np.union1d(np.union1d(given._targets, GateList.from_circuit(given).pairs()), measured)
    require_room(len(used), device)
    require_room(given.num_qubits, replace(device, usable=np.ones(device.num_qubits, bool)))
    first = improve(given, replace(options, progress=None), Coupling.complete(given.num_qubits))
    free = first.found
    starts = list(_starts(free.circuit, options, device))
    is_changed = Fact.GIVEN not in free.candidate.facts
    if not starts or (is_changed and not Overtime(options.deadline).expired()):
        starts += _starts(given, options, device)
    if not starts:
        raise too_broken(len(np.unique(GateList.from_circuit(free.circuit).pairs())), device)
    _, circuit, active, places = min(starts, key=lambda start: start[0])
    layout = _completed(active, places, used.astype(np.int64), given.num_qubits, device)
    second = improve(circuit, options, device.coupling.on(layout))
    stages = [free, second.found] if circuit is free.circuit else [second.found]
    steps = (step for stage in stages for step in stage.candidate.steps)
    candidate = Candidate.of(second.found.candidate.gates, *steps)
    found = Verified(second.found.circuit, sum(stage.error for stage in stages), candidate)
    kept = max(first.kept_cnots, second.kept_cnots)
    bound = first.lower_bound if has_inputs else _bound(free.circuit, options)
    best = Improved(found, bound, kept, first.segments)
    best = loosen(best, device.coupling.on(layout)) if loosen else best
    placed = placed_on(device, best.found, layout, len(layout), np.array(measured, np.int64))
    return best._replace(found=placed)


def _starts(
    circuit: Circuit, options: Options, device: Device
) -> Iterator[tuple[tuple[int, int], Circuit, Ints, Ints]]:
    """Each with its cost once routed, the qubits that have CNOTs, and their places."""
    whole = GateList.from_circuit(circuit)
    active, targets = np.unique(whole.pairs()), whole.arrays()[1]
    gates = picked(whole, np.flatnonzero(np.isin(targets, active)), active)
    rank = gates.cost().rank(options.objective)
    if (places := embedding(gates, device, len(active))) is not None:
        yield rank, circuit, active, places
    elif obeys(gates, device.coupling.on(active)):  # it was made for this device
        yield rank, circuit, active, active
    elif device.has_room_for(len(active)):
        rng = np.random.default_rng(options.seed)
        first = chain(device, len(active), rng)
        for places in itertools.chain([first], layouts_for(gates, device, options.effort, rng)):
            if (coupling := device.coupling.on(places)).is_connected:
                routed = best_routing(gates, coupling, options.seed)
                yield routed.cost().rank(options.objective), circuit, active, places
            if Overtime(options.deadline).expired():
                return


def _completed(active: Ints, places: Ints, used: Ints, width: int, device: Device) -> Ints:
    """The other qubits go on the best that are left. One with no gate may be on a broken one."""
    others = np.append(np.setdiff1d(used, active), np.setdiff1d(np.arange(width), used))
    spots = np.append(best_spots(device), np.flatnonzero(~device.usable))
    layout = np.empty(width, np.int64)
    layout[active], layout[others] = places, spots[~np.isin(spots, places)][: len(others)]
    return layout


def _bound(circuit: Circuit, options: Options) -> int:
    """One that holds with clean ancillas, unlike those that `improve` reports for a state."""
    everywhere = Coupling.complete(circuit.num_qubits)
    if is_clifford(circuit):
        return stabilizer_lower_bound(stabilizers_of(circuit)[0], everywhere)
    _, opening, rest = opening_part(circuit, everywhere)
    if rest.cnots:
        return 0
    return cnot_lower_bound(final_state(opening)[0].truncated(), 0, options.deadline.expired)
