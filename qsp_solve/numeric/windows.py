"""Prunes a wide circuit in windows of a few qubits, each on the subspace that reaches it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.budget import Budget
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import IDENTITY
from qsp_solve.core.threads import in_threads
from qsp_solve.numeric.ansatz import Ansatz
from qsp_solve.numeric.fitting import Goal, images_of
from qsp_solve.numeric.pruning import improve
from qsp_solve.numeric.synthesis import first_fit, fit_work
from qsp_solve.numeric.trials import Trials
from qsp_solve.reduction.evolution import Evolution

MAX_TERMS = 1 << 17  # past this, the state is no longer followed, and windows keep their unitary
UNREACHED = 1e-12  # the weight of the directions that a window may leave out
LOOKAHEAD = 400
FITS_PER_GATE = 6
SIZES = (2, 3, 4, 3, 5, 4)  # the qubits in a window, pass after pass


@dataclass(frozen=True)
class Window:
    qubits: Ints
    circuit: Ansatz
    goal: Goal


def prune_by_windows(
    gates: GateList, edges: Ints, work: float, rng: np.random.Generator, budget: Budget
) -> Iterator[GateList]:
    """Yield each shorter circuit for the same state, while passes pay and the work lasts."""
    share, idle, turn = work / len(SIZES), 0, 0
    while work > 0 and idle < len(SIZES) and gates.cnots and not budget.expired():
        size, turn = min(SIZES[turn % len(SIZES)], gates.num_qubits), turn + 1
        shorter, spent = one_pass(gates, size, edges, share, rng, budget)
        work, idle = work - spent, 0 if shorter.cnots < gates.cnots else idle + 1
        gates = shorter
        if not idle:
            yield gates


def one_pass(
    gates: GateList, size: int, edges: Ints, work: float, rng: np.random.Generator, budget: Budget
) -> tuple[GateList, float]:
    """The circuit with each window of a partition shortened, and the work spent."""
    whole, windows, state = Ansatz.from_gates(gates), [], Evolution(gates.num_qubits)
    result, spent, is_followed = GateList(gates.num_qubits, whole.phase), 0.0, True
    for qubits, circuit in _partition(whole, size, rng):
        if budget.expired():
            return gates, work
        sources = np.eye(1 << len(qubits), dtype=complex)
        is_followed = is_followed and state.terms_with(qubits) << len(qubits) <= 4 * MAX_TERMS
        if is_followed:
            block = state.block(qubits)
            state.replace(qubits, block, block.rows @ images_of(circuit, sources))
            sources = block.subspace(UNREACHED)[0]
            spent += 1e6 + 200 * block.rows.size
        windows.append(Window(qubits, circuit, Goal(sources, images_of(circuit, sources))))

    def shortened(job: tuple[Window, np.random.Generator]) -> tuple[Ansatz, float]:
        window, stream = job
        trials = Trials(window.goal, _edges_within(window.qubits, edges), budget, stream)
        return _shortened(
            trials, window.circuit, 2 * work * len(window.circuit) / len(whole)
        ), trials.spent

    outcomes = in_threads(shortened, zip(windows, rng.spawn(len(windows)), strict=True))
    for qubit in np.setdiff1d(np.arange(gates.num_qubits), whole.pairs).tolist():
        result.gate(qubit, whole.gates[qubit])
    for window, (circuit, used) in zip(windows, outcomes, strict=True):
        result.extend(circuit.to_gates(), window.qubits)
        spent += used / 2
    return result, spent


def _shortened(trials: Trials, circuit: Ansatz, work: float) -> Ansatz:
    goal = trials.goal
    generic = goal.generic_size()
    if len(circuit) > 1.2 * generic + 1 and fit_work(goal, generic, False) < work:
        fresh = first_fit(trials, ceiling=len(circuit))
        circuit = circuit if fresh is None else fresh
    each = fit_work(goal, len(circuit), False)
    if each > work or (len(circuit) == 1 and len(goal.sources) == 4):
        return circuit
    return improve(trials, circuit, min(work, FITS_PER_GATE * len(circuit) * each), 0)


def _edges_within(qubits: Ints, edges: Ints) -> Ints:
    return np.searchsorted(qubits, edges[np.isin(edges, qubits).all(axis=1)])


def _partition(whole: Ansatz, size: int, rng: np.random.Generator) -> Iterator[tuple[Ints, Ansatz]]:
    """Windows in an order that keeps the circuit's meaning. Opening gates wait until they matter."""
    pairs, waiting, opened = whole.pairs.tolist(), list(range(len(whole))), set()
    while waiting:
        qubits, taken, blocked = set(pairs[waiting[0]]), [], set()
        most = 1 + rng.integers(LOOKAHEAD) if not opened else LOOKAHEAD  # shifts the later borders
        for index in waiting[:LOOKAHEAD]:
            pair = set(pairs[index])
            if (
                not pair & blocked
                and pair & qubits
                and len(pair | qubits) <= size
                and len(taken) < most
            ):
                qubits |= pair
                taken.append(index)
            else:
                blocked |= pair
        waiting[:LOOKAHEAD] = sorted(set(waiting[:LOOKAHEAD]) - set(taken))
        names = np.array(sorted(qubits))
        opening = [IDENTITY if qubit in opened else whole.gates[qubit] for qubit in names]
        later = whole.gates[whole.num_qubits :].reshape(-1, 2, 2, 2)[taken].reshape(-1, 2, 2)
        opened |= qubits
        yield (
            names,
            Ansatz(
                len(names),
                np.searchsorted(names, whole.pairs[taken]),
                np.concatenate([opening, later]),
            ),
        )
