"""Qiskit's SABRE [Li 2019] as a second router. It chooses the swaps, and ours writes them.

So a swap with a qubit in |0>, or beside a CNOT on its pair, is as cheap as it is with ours.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.cnot_groups import CnotGroups, picked
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.router import Swaps
from qsp_solve.mapping.routing import obeys, route_preparation, route_reduction

TRIALS, LAYOUT_TRIALS = 8, 32  # fixed, since Qiskit's default depends on the machine's cores
SLICE_SIZE, MAX_SLICES = 30_000, 8  # CNOTs times qubits; one call cannot be stopped
MAX_CNOTS = 3000  # beyond this, routing once more takes longer than finding the circuit did


def best_routing(gates: GateList, coupling: Coupling, seed: int) -> GateList:
    """The same state from all zeros, by the better of the two routers."""
    if obeys(gates, coupling):
        return gates
    ours = route_preparation(gates, coupling)
    # SABRE reorders the gates, and a wide state stays sparse only in their own order.
    is_narrow = len(np.unique(gates.pairs())) <= MAX_DENSE_QUBITS
    if not is_narrow or gates.cnots > MAX_CNOTS or not coupling.is_connected:
        return ours
    return min(ours, sabre_routing(gates, coupling, seed), key=GateList.cost)


def sabre_routing(gates: GateList, coupling: Coupling, seed: int) -> GateList:
    """Routed backwards, so that the state ends on the qubits asked for."""
    from qiskit.transpiler.passes import SabreSwap

    backwards = gates.inverse()
    router = SabreSwap(_map_of(coupling), "decay", seed=seed % (1 << 32), trials=TRIALS)
    routed, order = router(_numbered(backwards)), []
    swaps: Swaps = [[]]
    for item in routed.data:
        if item.name == "swap":
            a, b = (routed.find_bit(qubit).index for qubit in item.qubits)
            swaps[-1].append((a, b))
        else:
            order.append(int(item.params[0]))
            swaps.append([])
    groups = CnotGroups(*backwards.arrays()[:2])
    reordered = picked(backwards, groups.places(np.array([gates.cnots, *order])))
    reordered.phase = backwards.phase
    return route_reduction(reordered, coupling, swaps).inverse()


def sabre_layouts(gates: GateList, coupling: Coupling, rng: np.random.Generator) -> Iterator[Ints]:
    """Where on a connected coupling each qubit should end: the best of each slice of the trials."""
    from qiskit.transpiler.passes import SabreLayout

    circuit = _numbered(gates.inverse())
    slices = min(math.ceil(gates.cnots * gates.num_qubits / SLICE_SIZE), MAX_SLICES)
    trials = {"swap_trials": max(1, TRIALS // slices), "layout_trials": LAYOUT_TRIALS // slices}
    for _ in range(slices):
        seed = int(rng.integers(1 << 32))
        search = SabreLayout(
            _map_of(coupling), seed=seed, max_iterations=4, skip_routing=True, **trials
        )
        search(circuit)
        yield np.array([search.property_set["layout"][qubit] for qubit in circuit.qubits])


def _numbered(gates: GateList) -> Any:
    """The CNOTs alone, as gates whose angle is their number."""
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(gates.num_qubits)
    for number, (control, target) in enumerate(gates.pairs().tolist()):
        circuit.rzz(number, control, target)
    return circuit


def _map_of(coupling: Coupling) -> Any:
    from qiskit.transpiler import CouplingMap

    return CouplingMap(np.argwhere(coupling.linked).tolist())
