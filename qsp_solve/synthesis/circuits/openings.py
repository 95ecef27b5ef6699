"""The parts of a given circuit that may be approximated: all of it, or what comes before a cut."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.gatelist import GateList
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.routing import obeys
from qsp_solve.mps.coarsening import Coarsening
from qsp_solve.rewrite.cutting import followed_by, opening_part
from qsp_solve.rewrite.pair_blocks import layers_of
from qsp_solve.runtime.work import WorkBudget
from qsp_solve.simulator.check import final_state, require_same
from qsp_solve.simulator.dense import matrix_of
from qsp_solve.simulator.equivalence import is_reordering
from qsp_solve.simulator.fusion import multiplexors_of
from qsp_solve.simulator.matrix_product import TruncatedSiteVector
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import NOISE, MatrixProduct

USUAL_SHARE = 0.1  # of the most that the simulator may cut off: it aims at so much


@dataclass(frozen=True, eq=False)
class Opening:
    """`circuit` is on the `qubits`, in their order. Its state is within `lost` of `state`."""

    qubits: Ints
    circuit: Circuit
    rest: Circuit
    state: State | MatrixProduct
    lost: float


def listed_whole(given: Circuit, coupling: Coupling) -> Opening | None:
    """All the CNOTs, if their state can be followed term by term."""
    qubits, circuit, rest = opening_part(given, coupling)
    if rest.cnots:
        return None
    require_same(is_reordering(followed_by(circuit, qubits, rest), given), "cutting")
    state, lost = final_state(circuit)
    return Opening(qubits, circuit, rest, state.truncated(NOISE), lost + 2 * NOISE)


class Timeline:
    """A circuit's layers, followed as a matrix product state for as long as that is affordable.

    Attributes:
        reached: The layers that were followed with a norm of at most `most_lost` cut off.
        weights: After each of them, the weight of all bonds beyond `rank`, and beyond twice that.
    """

    def __init__(
        self, given: Circuit, coupling: Coupling, most_lost: float, rank: int, budget: WorkBudget
    ) -> None:
        self._given, self._order = given, _line_order(given, coupling)
        places = np.append(np.argsort(self._order), NO_CONTROL)
        wires = places[given._controls], places[given._targets]
        self._lined = Circuit(given.num_qubits, 0.0, *wires, given._angles)
        self._layers = layers_of(self._lined)
        tail = USUAL_SHARE * most_lost / max(1, sum(map(len, self._layers)))
        self._settings = given.num_qubits, tail, 6 * rank
        self.weights, self._last = list[tuple[float, float]](), TruncatedSiteVector(*self._settings)
        vector = TruncatedSiteVector(*self._settings)
        for layer in self._layers:
            for block in layer:
                vector.run(self._lined._gates_at(np.array(block.places)))
                if not budget.pays(vector.work - budget.spent) or vector.lost > most_lost:
                    return
            self._last.sites, self._last.lost = vector.sites.copy(), vector.lost
            self.weights.append((vector.weight_beyond(rank), vector.weight_beyond(2 * rank)))

    def __len__(self) -> int:
        return len(self._layers)

    @property
    def reached(self) -> int:
        return len(self.weights)

    @cached_property
    def cnots_after(self) -> Ints:
        """For each number of layers, from none to all."""
        is_cnot = self._given._controls != NO_CONTROL
        counts = [sum(is_cnot[block.places].sum() for block in layer) for layer in self._layers]
        return self._given.cnots - np.cumsum([0, *counts], dtype=np.int64)

    def opening(self, layers: int) -> Opening:
        blocks, vector = [block for layer in self._layers[:layers] for block in layer], self._last
        if layers < self.reached:
            vector = TruncatedSiteVector(*self._settings)
            for block in blocks:
                vector.run(self._lined._gates_at(np.array(block.places)))
        is_early = np.zeros(len(self._given), bool)
        is_early[[place for block in blocks for place in block.places]] = True
        circuit = self._lined._gates_at(np.flatnonzero(is_early))
        rest = self._given._gates_at(np.flatnonzero(~is_early))
        require_same(is_reordering(followed_by(circuit, self._order, rest), self._given), "cutting")
        # A real state would keep the fits to real gates, which the circuit's need not be.
        state = MatrixProduct.of(vector.sites)
        state = replace(state, sites=[site.astype(complex) for site in state.sites])
        lost = 2 * math.sin(math.asin(vector.lost) / 2) + NOISE * len(self._order)  # at norm one
        return Opening(self._order, circuit, rest, state, lost)


def coarsening_of(circuit: Circuit) -> Coarsening:
    blocks = [block for layer in layers_of(circuit) for block in layer]
    gates = (multiplexors_of(circuit._gates_at(np.array(block.places))) for block in blocks)
    matrices = (
        (block.qubits, matrix_of(own, list(block.qubits[::-1])))
        for block, own in zip(blocks, gates, strict=True)
    )
    return Coarsening(circuit.num_qubits, matrices)


def _line_order(given: Circuit, coupling: Coupling) -> Ints:
    """The qubits in an order in which the CNOTs are short: their own, unless another is better."""
    gates = GateList.from_circuit(given)
    if not obeys(gates, coupling):  # the result's CNOTs count for more than the input's
        return coupling.walk_order()
    counts, pairs = gates.pair_counts(), gates.pairs()
    banded = reverse_cuthill_mckee(csr_array(counts), symmetric_mode=True).astype(np.int64)

    def spans(order: Ints) -> int:
        return int((np.diff(np.argsort(order)[pairs], axis=1) ** 2).sum())

    return min(np.arange(given.num_qubits), banded, key=spans)
