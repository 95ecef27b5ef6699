"""Circuits with their place on a device, and the choice among them."""

from dataclasses import dataclass, field

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.core.gatelist import GateList
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.options import Options
from qsp_solve.mapping.device import Device
from qsp_solve.mapping.embedding import embedding
from qsp_solve.mapping.routing import oriented
from qsp_solve.mapping.scheduling import scheduled
from qsp_solve.runtime.overtime import Overtime
from qsp_solve.synthesis.parts import Placed

ABOUT_EQUAL = 1.05  # times the best cost: among such circuits, the error rates decide
MOST_MOVED = 4  # of them are tried elsewhere on the device


def gathered(found: Candidate, qubits: Ints, own: Ints) -> Placed:
    """For a circuit on `qubits` with the goal on the wires `own`. Idle wires are left out."""
    controls, targets, matrices = found.gates.arrays()
    wires = np.append(own, np.setdiff1d(found.gates.pairs(), own)).astype(np.int64)
    names = np.full(len(qubits) + 1, NO_CONTROL)
    names[wires] = np.arange(len(wires))
    gates, is_kept = GateList(len(wires), found.gates.phase), names[targets] >= 0
    gates.add(names[controls[is_kept]], names[targets[is_kept]], matrices[is_kept])
    for wire in np.unique(targets[~is_kept]).tolist():  # from |0> to |0> is a phase
        vector = np.array([1, 0j])
        for matrix in matrices[targets == wire]:
            vector = matrix @ vector
        gates.phase += float(np.angle(vector[0]))
    return Placed(found.rerouted(gates), qubits[wires])


@dataclass
class Shortlist:
    """The circuits on offer for a goal on `width` qubits, the best by the objective first."""

    device: Device
    width: int
    options: Options
    entries: list[Placed] = field(default_factory=list)

    def offer(self, found: Candidate, qubits: Ints) -> None:
        gates = found.gates
        if self.options.objective == "depth" and Fact.MATCHGATES not in found.facts:
            gates = scheduled(gates, Overtime(self.options.deadline).expired)
        placed = gathered(found.rerouted(gates), qubits, np.arange(self.width))
        self.entries.append(placed)
        self.entries.sort(key=lambda entry: (self.rank(entry), len(entry.qubits)))
        if self.entries[0] is placed and self.options.progress and gates.cnots:
            self.options.progress(gates.cnots, found.name)

    def rank(self, entry: Placed) -> tuple[int, int]:
        return entry.candidate.cost.rank(self.options.objective)

    def chosen(self, bound: int) -> Placed:
        """With error rates, the likeliest to succeed. One that meets the bound stays."""
        if not self.device.calibration:
            return self.entries[0]
        least = self.rank(self.entries[0])[0]
        most = least if least <= bound else ABOUT_EQUAL * least
        near = [entry for entry in self.entries if self.rank(entry)[0] <= most]
        for entry in [] if self.options.deadline.expired() else near[:MOST_MOVED]:
            if (moved := embedding(entry.candidate.gates, self.device, self.width)) is not None:
                near.append(entry._replace(qubits=moved))
        return max(near, key=self._chance)

    def _chance(self, entry: Placed) -> float:
        assert self.device.calibration
        gates = entry.candidate.gates.on(entry.qubits, self.device.num_qubits)
        circuit = oriented(gates, self.device.coupling).to_circuit()
        measured = entry.qubits[: self.width]
        return self.device.calibration.chance(circuit._controls, circuit._targets, measured)
