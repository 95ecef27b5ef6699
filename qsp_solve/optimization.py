"""The entry point for a given circuit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qsp_solve.bounds.state_bound import SCOPE
from qsp_solve.core.arrays import Ints
from qsp_solve.core.budget import Budget
from qsp_solve.core.errors import require_known
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.core.options import require_effort, require_seed
from qsp_solve.core.result import Result
from qsp_solve.core.threads import one_blas_thread
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.methods.auto import auto
from qsp_solve.methods.job import Candidate, Job
from qsp_solve.methods.parts import by_parts
from qsp_solve.reduction.dressing import Dressed
from qsp_solve.rewrite.peephole import Peephole, SegmentReport
from qsp_solve.rewrite.resynthesis import Resynthesiser
from qsp_solve.simulator.check import final_state, verified
from qsp_solve.simulator.opening import cnots_that_fit

STATE_ONLY = " that gives the same state from all zeros; the unitary is not kept"
PEEPHOLE_WORK = {"fast": 1e7, "normal": 1e8, "high": 2e9}


@dataclass(frozen=True, kw_only=True)
class OptimizeResult(Result):
    """A `Result` for a given circuit.

    Attributes:
        input_cnots: The CNOTs of the input, with every larger gate expanded.
        kept_cnots: Those at its end that were kept as they were, because the state outgrew the
            simulator there. If any gates were kept, `error` covers the part before them.
        segments: What the peephole did with each segment of the input.
    """

    input_cnots: int
    kept_cnots: int
    segments: tuple[SegmentReport, ...] = field(repr=False)


def optimize(
    circuit: Any,
    *,
    method: str = "auto",
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[int, str], None] | None = None,
) -> OptimizeResult:
    """Find a circuit with no more CNOTs that gives the same state from all zeros.

    Only that state is kept, not the unitary: the result must be the first thing that runs on its
    qubits. Final measurements and their registers are kept.

    Args:
        circuit: A `Circuit`, a Qiskit circuit, OpenQASM 2 or 3 text, or a `Path`.
        method: "peephole" resynthesises single-target segments with their don't cares. "auto"
            also prunes and rewires, merges two-qubit blocks, and prepares the state afresh.

    The other options are those of `prepare`.
    """
    budget = Budget(time_limit)
    options = require_effort(effort), require_seed(seed), budget
    require_known("method", method, ("auto", "peephole"))
    with budget.catching_interrupt(), one_blas_thread():
        given = as_circuit(circuit)
        qubits, opening, rest = _opening_part(GateList.from_circuit(given))
        state = final_state(opening.to_circuit())[0]
        job = Job(state.without_dust(), *options, progress=progress)
        job.best = Candidate(opening, "input")
        reports = _improve(job, method)
        shorter, error = verified(job.best.gates.to_circuit(), state, job.best.method)
        gates = GateList(given.num_qubits)
        gates.extend(GateList.from_circuit(shorter), qubits)
        gates.extend(rest)
        bound = 0 if rest.cnots else job.lower_bound
    return OptimizeResult(
        circuit=replace(gates.to_circuit(), _readout=given._readout),
        lower_bound=bound,
        scope=SCOPE + STATE_ONLY + _kept_note(opening.cnots, rest.cnots),
        method=job.best.method,
        error=error,
        seconds=budget.elapsed(),
        interrupted=budget.interrupted,
        input_cnots=given.cnots,
        kept_cnots=rest.cnots,
        segments=tuple(replace(report, target=int(qubits[report.target])) for report in reports),
    )


def _opening_part(gates: GateList) -> tuple[Ints, GateList, GateList]:
    """The qubits that the part to optimise entangles, that part on them, and all the rest."""
    dressed = Dressed.of(gates)
    count = gates.cnots
    if len(np.unique(dressed.pairs)) > MAX_DENSE_QUBITS:
        count = cnots_that_fit(dressed.gates_of(slice(None)).to_circuit())
    qubits = np.union1d(dressed.pairs[:count], [] if count else [0]).astype(np.int64)
    rest = dressed.gates_of(slice(count, None))
    rest.extend(dressed.loose)
    return qubits, dressed.gates_of(slice(count), qubits), rest


def _improve(job: Job, method: str) -> list[SegmentReport]:
    """Leave the best circuit in the job, and return the peephole's report."""
    peephole = Peephole(Resynthesiser(0, job.budget), ~np.eye(job.goal.num_qubits, dtype=bool), 0)

    def rewrite(job: Job) -> Iterator[Candidate]:
        assert job.best
        if job.best.method in ("input", "peephole"):
            peephole.solver, peephole.work = (
                Resynthesiser(10 * job.steering.work, job.budget),
                PEEPHOLE_WORK[job.effort],
            )
            yield Candidate(peephole.improve(job.best.gates), "peephole")
        if method == "auto" and not job.should_stop():
            from qsp_solve.methods.numeric import by_windows, refine

            yield from by_windows(job)
            yield from refine(job)

    # A fresh circuit that starts longer may still end shorter, once it is pruned in its turn.
    afresh = replace(job, limit=2 * job.ceiling + 20, progress=None)
    if method == "auto" and (quick := by_parts(replace(afresh, last_effort="fast"), auto)):
        if quick.gates.cnots <= job.lower_bound:
            job.take(iter([quick]))
    job.run(rewrite)
    if method == "auto" and not job.should_stop():
        job.take(filter(None, [by_parts(afresh, auto)]))
    return peephole.reports


def _kept_note(optimised: int, kept: int) -> str:
    if not kept:
        return ""
    return (
        f"; the state outgrows the simulator after {optimised} CNOTs, so only that opening part "
        f"was optimised and verified, and the other {kept} were kept"
    )
