"""Shortens a circuit with inputs window by window, each on the subspace that can reach it.

No state is listed, so any width will do. The simulator checks each window, and the errors add up.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from qsp_solve.bounds.isometry_bound import isometry_lower_bound
from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.gatelist import GateList
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.routing import oriented
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.fitting import FitTarget, fit_work
from qsp_solve.numeric.pruning import improve
from qsp_solve.numeric.skeletons import uniform_skeleton
from qsp_solve.numeric.synthesis import first_fit, from_skeletons
from qsp_solve.numeric.trials import Trials
from qsp_solve.rewrite.sliding import Frontier
from qsp_solve.runtime.drift import Drift
from qsp_solve.runtime.work import MICROSECOND, MILLISECOND, Work, WorkBudget
from qsp_solve.simulator.check import require_same, unitary_of
from qsp_solve.simulator.constraints import Constraints
from qsp_solve.simulator.equivalence import is_commutation

LOOK_WORK, SETUP_WORK = 250 * MICROSECOND, 3 * MILLISECOND  # for each window; and for a new one
FITS_PER_GATE = {2: 4, 3: 30, 4: 60}  # by the qubits: a small window has few circuits to try
MAX_GUESSED = 7  # CNOTs; a longer circuit is not found by drawing skeletons
MOST_TRIMS = 3
Key = tuple[bytes, ...]


@dataclass(frozen=True)
class _Rewrite:
    """The gates at `places` become `new`, which is on the `qubits` and within `error` of them."""

    places: list[int]
    qubits: list[int]
    new: Circuit
    gain: int
    error: float


@dataclass
class LocalRewriter:
    """Like windows are searched only once, so arithmetic of any length costs little."""

    inputs: Ints
    coupling: Coupling
    rng: np.random.Generator
    drift: Drift
    _known: dict[Key, tuple[Work, Circuit | None]] = field(default_factory=dict)

    def one_pass(
        self, circuit: Circuit, size: int, each: Work, searches: Work, budget: WorkBudget
    ) -> tuple[Circuit, float]:
        """The new circuit and its error. Of the budget, `searches` is for windows of `each`."""
        clean = np.setdiff1d(np.arange(circuit.num_qubits), self.inputs).tolist()
        self._circuit, self._frontier = circuit, Frontier(circuit)
        self._constraints = Constraints(circuit.num_qubits, clean)
        self._each, self._searching = each, WorkBudget(searches, budget.deadline)
        order, pieces, error, charged = list[int](), list[Circuit](), 0.0, 0.0
        while self._frontier:
            work = self._constraints.work + self._searching.spent
            if not budget.pays(work - charged):
                break
            charged, found = work, self._best_rewrite(size, budget)
            found = found if found and self.drift.afford(found.error) else None
            places = found.places if found else self._frontier.up_to_a_cnot()
            old = replace(circuit._gates_at(np.array(places)), global_phase=0.0)
            # What a new window does to states that never reach it would spread the constraints.
            self._constraints.apply(old)
            self._frontier.remove(places)
            order += places
            pieces.append(_on(found.new, found.qubits) if found else old)
            error += found.error if found else 0.0
        rest = np.array(self._frontier.rest(), np.int64)
        moved = circuit._gates_at(np.append(np.array(order, np.int64), rest))
        require_same(is_commutation(moved, circuit), "gathering windows")
        shorter = _joined([*pieces, circuit._gates_at(rest)])
        return (shorter, error) if shorter.cnots < circuit.cnots else (circuit, 0.0)

    def _best_rewrite(self, size: int, budget: WorkBudget) -> _Rewrite | None:
        """CNOTs at its end that add nothing to the gain are left for the next window."""
        best = None
        for places in self._frontier.windows(size):
            budget.pays(LOOK_WORK)
            found = self._rewrite(places)
            best = found if found and (not best or found.gain > best.gain) else best
        for _ in range(MOST_TRIMS):
            places = self._frontier.trimmed(best.places[:-1]) if best else []
            found = self._rewrite(places) if places else None
            if not (found and best and found.gain >= best.gain):
                break
            best = found
        return best

    def _rewrite(self, places: list[int]) -> _Rewrite | None:
        qubits = self._frontier.qubits_of(places)
        old = _within(self._circuit._gates_at(np.array(places)), qubits)
        sources, outside = self._constraints.subspace(qubits)
        if old.cnots < len(qubits) and len(sources) == 1 << len(qubits):  # a tree needs them all
            return None
        coupling = self.coupling.on(np.array(qubits))
        projector = np.round(sources.T @ sources.conj(), 11) + 0
        parts = old._controls, old._targets, old._angles, projector, coupling.allowed
        key = tuple(part.tobytes() for part in parts)
        tried, new = self._known.get(key, (0.0, None))
        if tried < self._each and self._searching.pays(0):
            new = self._searched(old, sources, coupling, new)
            self._known[key] = self._each, new
        if new is None:
            return None
        miss = float(np.linalg.norm((unitary_of(new) - unitary_of(old)) @ sources.T, 2))
        return _Rewrite(places, qubits, new, old.cnots - new.cnots, miss + 2 * outside)

    def _searched(
        self, old: Circuit, sources: Complexes, coupling: Coupling, known: Circuit | None
    ) -> Circuit | None:
        sources, deadline = np.ascontiguousarray(sources), self._searching.deadline
        goal = FitTarget(sources, np.ascontiguousarray(sources @ unitary_of(old).T))
        floor = isometry_lower_bound(sources, goal.images, True, coupling, deadline.expired)
        trials = Trials(goal, coupling.edges, deadline, self.rng)
        start = Ansatz.from_gates(GateList.from_circuit(old if known is None else known))
        found = _shortest(trials, start, floor, self._each)
        self._searching.pays(SETUP_WORK + trials.spent)
        return (
            oriented(found.to_gates(), coupling).to_circuit() if len(found) < len(start) else known
        )


def _shortest(trials: Trials, best: Ansatz, floor: int, work: Work) -> Ansatz:
    """From a fresh skeleton if the window is long, by pruning, and by drawing short skeletons."""
    goal, generic = trials.goal, trials.goal.generic_size()
    if len(best) > generic and fit_work(goal, generic, False) < work:
        fresh = first_fit(trials, ceiling=len(best))
        best = best if fresh is None else fresh
    each = fit_work(goal, len(best), False)
    if each > work:
        return best
    work = min(work, FITS_PER_GATE[goal.num_qubits] * len(best) * each)
    while len(best) > floor:
        count, best = len(best), improve(trials, best, work / 2, floor)
        for found in (
            from_skeletons(trials, floor, len(best), work, [uniform_skeleton])
            if len(best) <= MAX_GUESSED
            else ()
        ):
            best = found
        if len(best) == count:  # a window that has gained is worth another try
            break
    return best


def _within(gates: Circuit, qubits: list[int]) -> Circuit:
    places = {qubit: place for place, qubit in enumerate(qubits)} | {NO_CONTROL: NO_CONTROL}
    wires = (
        np.array([places[q] for q in own.tolist()]) for own in (gates._controls, gates._targets)
    )
    return Circuit(len(qubits), 0.0, next(wires), next(wires), gates._angles)


def _on(gates: Circuit, qubits: list[int]) -> Circuit:
    places = np.array([*qubits, NO_CONTROL])
    return gates._with_gates(places[gates._controls], places[gates._targets], gates._angles)


def _joined(pieces: list[Circuit]) -> Circuit:
    """As wide as the last, and with its measurements."""
    columns = zip(*((own._controls, own._targets, own._angles) for own in pieces), strict=True)
    phase = float(np.angle(np.exp(1j * np.array([own.global_phase for own in pieces])).prod()))
    return replace(pieces[-1]._with_gates(*map(np.concatenate, columns)), global_phase=phase)
