"""Isometries, truth tables, controlled states, starts and free phases, beside three other tools."""

import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import cases
import numpy as np
import peers
from pages import our_cells, write_table
from qiskit import QuantumCircuit
from qiskit.circuit.library import Isometry, StatePreparation
from qiskit.quantum_info import Statevector, random_unitary

import qsp_solve as qs

PEERS = ("Qiskit", "qclib", "BQSKit")
OURS = ("normal", "fast", "bound", "seconds")
MOST_BQSKIT_QUBITS, BQSKIT_SECONDS = 4, 30  # of processor time
TIME_OUT, FAILED = "time-out", "failed"


@dataclass
class Case:
    """Each column of `sources` goes to that of `images`. `routines` are by tool."""

    ours: Callable
    sources: np.ndarray
    images: np.ndarray
    routines: dict = field(default_factory=dict)
    keeps_phases: bool = True

    def is_met_by(self, circuit):
        """To a peer's fidelity, up to one global phase."""
        made = np.array([Statevector(source).evolve(circuit).data for source in self.sources.T]).T
        overlap = np.vdot(made if self.keeps_phases else abs(made), self.images)
        return abs(overlap / self.sources.shape[1]) ** 2 >= peers.EXACT


def isometry_routines(matrix):
    from qclib.isometry import decompose

    return {
        "Qiskit": [lambda: peers.holding(Isometry(matrix, 0, 0))],
        "qclib": [partial(decompose, matrix, scheme) for scheme in ("ccd", "csd", "knill")],
    }


def state_routines(vector):
    return {tool: list(peers.TOOLS[tool](vector)) for tool in ("Qiskit", "qclib")}


def isometry(matrix):
    ours = partial(qs.synthesize_isometry, matrix)
    return Case(ours, np.eye(*matrix.shape), matrix, isometry_routines(matrix))


def random_isometry(num_inputs, width):
    return isometry(random_unitary(1 << width, seed=width).data[:, : 1 << num_inputs])


def truth_table(num_inputs, width, *gates):
    """That of a circuit of Qiskit's gates, which then counts for Qiskit too."""
    circuit = QuantumCircuit(width)
    for name, *qubits in gates:
        getattr(circuit, name)(*qubits)
    ends = (Statevector.from_int(x, 1 << width).evolve(circuit) for x in range(1 << num_inputs))
    case = isometry(np.array([end.data.real.round() for end in ends]).T)
    case.routines["Qiskit"].append(lambda: circuit)
    return case


def controlled(vector):
    """The peers have the control as qubit 0, and we have it last."""
    size, width = len(vector), peers.width_of(vector)
    sources = np.eye(2 * size)[:, [0, size]]
    images = np.array([sources[:, 0], np.append(0 * vector, vector)]).T
    control_first = images.reshape(2, size, 2).swapaxes(0, 1).reshape(-1, 2)

    def control_last(routine):
        return QuantumCircuit(width + 1).compose(routine(), [width, *range(width)])

    theirs = isometry_routines(control_first)
    theirs["Qiskit"].append(lambda: peers.holding(StatePreparation(vector).control()))
    routines = {tool: [partial(control_last, own) for own in theirs[tool]] for tool in theirs}
    return Case(partial(qs.prepare, vector, controlled=True), sources, images, routines)


def from_start(start, vector):
    """A peer undoes its shortest circuit for the one, and runs that for the other."""

    def undo_and_prepare(tool):
        first, second = (peers.shortest_by_tool(own, [tool])[tool] for own in (start, vector))
        return first.circuit.inverse().compose(second.circuit)

    routines = {tool: [partial(undo_and_prepare, tool)] for tool in ("Qiskit", "qclib")}
    return Case(partial(qs.prepare, vector, start=start), start[:, None], vector[:, None], routines)


def free_phases(vector):
    """No peer can leave them free, so each prepares the positive state."""
    ours, zeros = partial(qs.prepare, vector, phases="free"), np.eye(len(vector), 1)
    return Case(ours, zeros, vector[:, None], state_routines(vector), keeps_phases=False)


def cases_by_kind():
    def ghz(width):
        return cases.uniform(width, [0, (1 << width) - 1])

    shapes = (1, 3), (2, 3), (2, 4), (1, 6), (3, 7)
    adder = ("ccx", 0, 1, 3), ("cx", 0, 1), ("ccx", 1, 2, 3), ("cx", 1, 2), ("cx", 0, 1)
    return {
        "Isometries and truth tables": {
            **{f"random, {m} to {n} qubits": partial(random_isometry, m, n) for m, n in shapes},
            "AND into a zero": partial(truth_table, 2, 3, ("rccx", 0, 1, 2), ("sdg", 2)),
            "full adder, clean carry": partial(truth_table, 3, 4, *adder),
        },
        "Controlled states": {
            "controlled random 2": partial(controlled, cases.dense(2)),
            "controlled GHZ 6": partial(controlled, ghz(6)),
            "controlled W 6": partial(controlled, cases.dicke(6, 1)),
            "controlled random 5": partial(controlled, cases.dense(5)),
        },
        "From a start, or with free phases": {
            "GHZ 3 to W 3": partial(from_start, ghz(3), cases.dicke(3, 1)),
            "GHZ 6 to W 6": partial(from_start, ghz(6), cases.dicke(6, 1)),
            "random 5 to random 5": partial(from_start, cases.dense(5), cases.dense(5, seed=1)),
            "free phases, random 3": partial(free_phases, abs(cases.dense(3))),
            "free phases, log-normal 6": partial(free_phases, cases.log_normal(6)),
        },
    }


def by_bqskit(case):
    """At its default level, with one worker. It takes qubit 0 as the most significant bit."""
    import bqskit
    import psutil
    from bqskit.ext import bqskit_to_qiskit
    from bqskit.qis import StateSystem, StateVector

    def stop_when_spent(*_):
        if seconds() > BQSKIT_SECONDS:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise TimeoutError

    def seconds():
        return sum(sum(worker.cpu_times()[:2]) for worker in workers) - at_first

    pairs = zip(case.sources.T, case.images.T, strict=True)
    system = StateSystem({StateVector(source): StateVector(image) for source, image in pairs})
    with bqskit.compiler.Compiler(num_workers=1) as compiler:
        workers, at_first = psutil.Process(compiler.p.pid).children(recursive=True), 0
        at_first = seconds()
        signal.signal(signal.SIGALRM, stop_when_spent)
        signal.setitimer(signal.ITIMER_REAL, 1, 1)
        try:
            options = {"max_synthesis_size": system.num_qudits, "seed": 0, "compiler": compiler}
            return bqskit_to_qiskit(bqskit.compile(system, **options)).reverse_bits()
        except RuntimeError as error:  # it wraps whatever stops its wait
            raise error.__cause__ if isinstance(error.__cause__, TimeoutError) else error from None
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            for worker in workers:
                with suppress(psutil.NoSuchProcess):
                    worker.kill()


def fewest(tool, routines, case):
    """Of the circuits at level 3 that do the job. None if the tool was not run."""
    counts = []
    for routine in routines:
        try:
            circuit = peers.lowered(routine(), qubits_initially_zero=False)
        except TimeoutError:
            return TIME_OUT
        except ImportError:
            raise  # a table without one of the peers would flatter us
        except Exception as error:
            print(f"a routine of {tool} failed: {error!r}", file=sys.stderr)
            continue
        if case.is_met_by(circuit):
            counts.append(peers.cnots(circuit))
        else:
            print(f"a routine of {tool} missed the goal", file=sys.stderr)
    return min(counts, default=FAILED) if routines else None


def ours(case):
    fast, start = case.ours(effort="fast"), time.process_time()
    normal, seconds = case.ours(), time.process_time() - start
    assert all(case.is_met_by(result.circuit.to_qiskit()) for result in (fast, normal))
    return normal.cnots, fast.cnots, normal.lower_bound, seconds


def measured(name, case):
    is_small = len(case.sources) <= 1 << MOST_BQSKIT_QUBITS
    routines = case.routines | {"BQSKit": [partial(by_bqskit, case)] if is_small else []}
    row = our_cells("dont-cares", {"goal": name}, OURS, partial(ours, case))
    row |= {tool: fewest(tool, routines[tool], case) for tool in PEERS}
    print(row, flush=True)
    return row


def main():
    every = {name: case for kind in cases_by_kind().values() for name, case in kind.items()}
    write_table("dont-cares", [measured(name, case()) for name, case in every.items()])
