"""Improves a Clifford circuit with inputs, by the stabilizer state that it makes with twins."""

from dataclasses import replace

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.clifford_circuit import as_rewritten, spelled_out
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.graphs import connected_groups
from qsp_solve.core.options import Effort, efforts_up_to
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.incumbent import Incumbent
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.routing import obeys, oriented, route_operator
from qsp_solve.methods.stabilizer.windows import WINDOW_WORK
from qsp_solve.runtime.work import WorkBudget, by_effort
from qsp_solve.simulator.check import require_small
from qsp_solve.simulator.joining import with_twins
from qsp_solve.simulator.path_sum import phase_between
from qsp_solve.simulator.tableau import distance_to_stabilizer, pauli_images_of, stabilizers_of
from qsp_solve.stabilizer.circuits import moves_of
from qsp_solve.stabilizer.unitary import clifford_unitary, isometry_circuit
from qsp_solve.stabilizer.windows import shortened
from qsp_solve.states.generators import entangled_groups
from qsp_solve.states.stabilizer import Stabilizer
from qsp_solve.synthesis.circuits.improved import Improved
from qsp_solve.synthesis.circuits.subroutine import WholeIsometry
from qsp_solve.synthesis.circuits.twins import linked_without_twins
from qsp_solve.synthesis.results import Verified

WORK = by_effort(fast=1, normal=5, high=80)
MAX_FRESH_QUBITS = 12  # the narrowest beam takes a second there


def improved_clifford_subroutine(
    given: Circuit, inputs: Ints, options: Options, coupling: Coupling
) -> Improved:
    (state, gap), images = stabilizers_of(with_twins(given, inputs)), pauli_images_of(given)
    whole = WholeIsometry.of(given, inputs, options, coupling)
    bound = max(_connections(state, inputs), whole.lower_bound if whole else 0)
    incumbent, width = Incumbent(options), given.num_qubits

    def by_windows(start: Candidate, graph: Coupling, effort: Effort) -> Candidate:
        budget, linked = (
            WorkBudget(WORK[effort], options.deadline),
            linked_without_twins(graph, inputs),
        )
        sweeps = shortened(state, moves_of(start.gates), linked, WINDOW_WORK[effort], budget)
        if start.gates.cnots <= bound or not (found := list(sweeps)):
            return start
        return start.then(isometry_circuit(images, inputs, found[-1]), "stabilizer-windows")

    def routed(found: Candidate) -> Candidate:
        return found.rerouted(route_operator(found.gates, coupling)[0])

    own = Candidate.of(GateList.from_circuit(given), facts=Fact.GIVEN)
    starts = [own]
    if not obeys(own.gates, coupling):
        starts.append(by_windows(own, Coupling.complete(width), "fast"))
    for start in [each for each in starts if coupling.connects(each.gates.pairs())] or starts:
        incumbent.offer(routed(start))
    for effort in efforts_up_to(options.effort):
        assert incumbent.shortest
        incumbent.offer(by_windows(incumbent.shortest, coupling, effort))
        is_open = incumbent.shortest.gates.cnots > bound and not options.deadline.expired()
        if is_open and width <= MAX_FRESH_QUBITS and coupling.is_connected:
            budget = WorkBudget(WORK[effort] / 2, options.deadline)
            if fresh := clifford_unitary(images, coupling, budget):
                incumbent.offer(
                    by_windows(routed(Candidate.of(fresh, "clifford")), coupling, effort)
                )
    best = incumbent.best
    assert best
    circuit: Circuit = spelled_out(oriented(best.gates, coupling).to_circuit())
    error = require_small(
        distance_to_stabilizer(with_twins(circuit, inputs), state) + gap, best.name
    )
    phase = circuit.global_phase + phase_between(given, circuit)
    circuit = replace(as_rewritten(circuit), global_phase=phase, _readout=given._readout)
    return Improved(Verified(circuit, error, best), bound)


def _connections(state: Stabilizer, inputs: Ints) -> int:
    """CNOTs must connect the qubits of each entangled group, where a twin stands for its input."""
    owners = np.append(np.arange(width := state.num_qubits - len(inputs)), inputs)
    links = np.zeros((width, width), bool)
    for group in entangled_groups(state):
        links[owners[group[0]], owners[group]] = True
    return width - len(connected_groups(links | links.T))
