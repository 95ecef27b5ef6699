"""Prunes a wide circuit in windows of a few qubits, each on the subspace that reaches it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.cnot_groups import CnotGroups, picked
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.fitting import FitTarget, fit_work, images_of
from qsp_solve.numeric.pruning import improve
from qsp_solve.numeric.synthesis import IDLE_SHARE, first_fit
from qsp_solve.numeric.trials import Trials
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.runtime.drift import Drift
from qsp_solve.runtime.threads import in_threads
from qsp_solve.runtime.work import MILLISECOND, NANOSECOND, Work
from qsp_solve.states.bipartition import subspace
from qsp_solve.states.evolution import Evolution
from qsp_solve.states.listed import State

MAX_TERMS = 1 << 20  # where the state is not followed, windows keep their whole unitary
UNREACHED = 1e-12  # the weight of the directions that a window may leave out
WINDOW_WORK, AMPLITUDE_WORK = MILLISECOND, 200 * NANOSECOND  # to follow the state through one
LOOKAHEAD = 400  # CNOTs among which a window is gathered, so that a pass stays linear in time
FITS_PER_GATE = 6  # the most that pruning may try in one window
SIZES = (2, 3, 4, 3, 5, 4)  # the qubits in a window, pass after pass


@dataclass(frozen=True)
class Window:
    qubits: Ints
    gates: GateList
    circuit: Ansatz
    goal: FitTarget
    reach: Complexes  # rows on which a change shows as much as it does on the state

    def miss(self, other: Ansatz) -> float:
        """How far the state moves if another circuit stands in for the window's."""
        ours, theirs = images_of(self.circuit, self.reach), images_of(other, self.reach)
        return float(np.linalg.norm(ours - theirs))


def prune_by_windows(
    gates: GateList,
    coupling: Coupling,
    work: Work,
    rng: np.random.Generator,
    deadline: Deadline,
    drift: Drift,
    keeps_unitary: bool = False,
    start: State | None = None,
) -> Iterator[GateList]:
    """Yield each shorter circuit for the same state or unitary, while passes pay and work lasts.

    The circuit runs from all zeros, or from `start`, whose further qubits are its inputs' twins.
    """
    share, idle, turn, before = work / len(SIZES), 0, 0, gates.cnots
    while work > 0 and idle < len(SIZES) and gates.cnots and not deadline.expired():
        size, turn = min(SIZES[turn % len(SIZES)], gates.num_qubits), turn + 1
        each = share if gates.cnots < before else IDLE_SHARE * share  # until it has shown a gain
        options = coupling, each, rng, deadline, drift, keeps_unitary, start
        shorter, spent = one_pass(gates, size, *options)
        work, idle = work - spent, 0 if shorter.cnots < gates.cnots else idle + 1
        gates = shorter
        if not idle:
            yield gates


def one_pass(
    gates: GateList,
    size: int,
    coupling: Coupling,
    work: Work,
    rng: np.random.Generator,
    deadline: Deadline,
    drift: Drift,
    keeps_unitary: bool,
    start: State | None = None,
) -> tuple[GateList, Work]:
    """The circuit with each window of a partition shortened, and the work spent."""
    groups, windows = CnotGroups(*gates.arrays()[:2]), []
    state, everything = Evolution(gates.num_qubits, start), np.arange(gates.num_qubits)
    spent, is_followed, is_wide = 0.0, not keeps_unitary, gates.num_qubits > MAX_DENSE_QUBITS
    for qubits, chosen in _partition(groups.pairs.tolist(), size, rng):
        # A fitted window is dense inside, and the result must still fit the simulator.
        if deadline.expired() or (is_wide and state.terms_with(everything) << size > MAX_TERMS):
            return gates, work
        own = picked(gates, groups.places(chosen), qubits)
        circuit, sources = Ansatz.from_gates(own), np.eye(1 << len(qubits), dtype=complex)
        is_followed = is_followed and (is_wide or state.terms_with(qubits) <= MAX_TERMS >> 3)
        reach = sources
        if is_followed:
            names, view = state.view(qubits, joined_with=qubits)
            state.replace(names, view, view.rows @ images_of(circuit, sources))
            sources = subspace(view.rows, UNREACHED)[0]
            reach = np.ascontiguousarray(np.linalg.qr(view.rows, mode="r"))
            spent += WINDOW_WORK + AMPLITUDE_WORK * view.rows.size
        goal = FitTarget(sources, images_of(circuit, sources))
        windows.append(Window(qubits, own, circuit, goal, reach))
    if not drift.afford(2 * state.lost):  # a fit may do anything to what was lost
        return gates, work

    def shortened(job: tuple[Window, np.random.Generator]) -> tuple[Ansatz, Work]:
        window, stream = job
        trials = Trials(window.goal, coupling.on(window.qubits).edges, deadline, stream)
        found = _shortened(trials, window.circuit, work * window.gates.cnots / gates.cnots)
        return found, trials.spent

    result = GateList(gates.num_qubits, gates.phase)
    for window, (found, used) in zip(
        windows,
        in_threads(shortened, zip(windows, rng.spawn(len(windows)), strict=True)),
        strict=True,
    ):
        is_taken = len(found) < window.gates.cnots and drift.afford(window.miss(found))
        result.extend(found.to_gates() if is_taken else window.gates, window.qubits)
        spent += used
    result.extend(picked(gates, groups.places(np.array([gates.cnots]))))
    return result if result.cnots < gates.cnots else gates, spent


def _shortened(trials: Trials, circuit: Ansatz, work: Work) -> Ansatz:
    goal = trials.goal
    generic = goal.generic_size()
    is_affordable = goal.num_qubits == 2 or fit_work(goal, generic, False) < work
    if len(circuit) > 1.1 * generic and is_affordable:
        fresh = first_fit(trials, ceiling=len(circuit))
        circuit = circuit if fresh is None else fresh
    each = fit_work(goal, len(circuit), False)
    if each > work or (len(circuit) == 1 and len(goal.sources) == 4):
        return circuit
    return improve(trials, circuit, min(work, FITS_PER_GATE * len(circuit) * each), 0)


def _partition(
    pairs: list[list[int]], size: int, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    """The qubits and the CNOTs of each window, in an order that keeps the circuit's meaning."""
    waiting, most = list(range(len(pairs))), 1 + rng.integers(2 * size) if size > 2 else LOOKAHEAD
    while waiting:
        qubits, taken, blocked = set(pairs[waiting[0]]), list[int](), set[int]()
        for index in waiting[:LOOKAHEAD]:
            pair = set(pairs[index])
            fits = pair & qubits and len(pair | qubits) <= size and len(taken) < most
            if fits and not pair & blocked:
                qubits |= pair
                taken.append(index)
            else:
                blocked |= pair
        waiting[:LOOKAHEAD] = sorted(set(waiting[:LOOKAHEAD]) - set(taken))
        most = LOOKAHEAD  # only the first window is cut short, which shifts the later borders
        yield np.array(sorted(qubits)), np.array(taken)
