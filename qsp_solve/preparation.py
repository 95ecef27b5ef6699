"""The entry point for a state: read, split, synthesise, verify."""

from collections.abc import Callable

from qsp_solve.bounds.state_bound import SCOPE, cnot_lower_bound
from qsp_solve.core.budget import Budget
from qsp_solve.core.errors import InputError
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import EFFORTS, require_effort, require_seed
from qsp_solve.core.result import Result
from qsp_solve.formats.states import StateLike, as_state
from qsp_solve.methods.job import Candidate, Job, Method
from qsp_solve.methods.registry import find_method
from qsp_solve.reduction.separable import separable_parts
from qsp_solve.simulator.check import require_prepares


def prepare(
    state: StateLike,
    *,
    method: str = "auto",
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    normalize: bool = False,
    pad: bool = False,
    bit_order: str = "little",
    progress: Callable[[int, str], None] | None = None,
) -> Result:
    """Find a circuit that prepares a state from all zeros with few CNOTs.

    Args:
        state: 2^n amplitudes, a mapping from bit strings to amplitudes, a Qiskit `Statevector`,
            a `Path`, or a name such as "dicke:6,3". Qubit 0 is the least significant bit of an
            index, and the rightmost character of a bit string.
        method: "auto", or the name of one method.
        effort: "fast", "normal" or "high": an amount of work, not of time.
        time_limit: Seconds after which the best circuit so far is returned, as at Ctrl-C.
        seed: The same input, options and seed give the same circuit.
        normalize: Rescale amplitudes whose norm is not 1.
        pad: Extend a vector with zeros to a power of two.
        bit_order: "big" reads qubit 0 as the most significant bit, as PennyLane and Cirq write it.
        progress: Called with the count and the method of each better circuit.

    >>> result = prepare("ghz:12")
    >>> result.cnots, result.status
    (11, 'optimal')
    """
    budget = Budget(time_limit)
    options = require_effort(effort), require_seed(seed), budget
    synthesise = find_method(method)
    wanted = as_state(state, normalize=normalize, pad=pad, bit_order=bit_order)
    gates, winners = GateList(wanted.num_qubits), []
    with budget.catching_interrupt():
        parts = separable_parts(wanted.without_dust())
        jobs = [Job(part, *options, cnot_lower_bound(part)) for _, part in parts]
        for (qubits, _), job in zip(parts, jobs, strict=True):
            best = _best_candidate(job, synthesise, method, progress)
            gates.extend(best.gates, qubits)
            winners.append(best)
        entangling = [winner for winner in winners if winner.gates.cnots] or winners[-1:]
        name = "+".join(dict.fromkeys(n for winner in entangling for n in winner.method.split("+")))
        circuit = gates.to_circuit()
        bound = jobs[0].lower_bound if len(jobs) == 1 else cnot_lower_bound(wanted)
        error = require_prepares(circuit, wanted, name)
    return Result(
        circuit=circuit,
        lower_bound=bound,
        scope=SCOPE,
        method=name,
        error=error,
        seconds=budget.elapsed(),
        optimal_within=_shared_claim(entangling),
        interrupted=budget.interrupted,
    )


def _shared_claim(winners: list[Candidate]) -> str | None:
    claims = {winner.optimal_within for winner in winners}
    claim = claims.pop() if len(claims) == 1 else None
    return f"{claim}, on each separable part alone" if claim and len(winners) > 1 else claim


def _best_candidate(
    job: Job, synthesise: Method, name: str, progress: Callable[[int, str], None] | None
) -> Candidate:
    if job.state.num_qubits == 1:
        synthesise = find_method("qubit-reduction")
    for effort in EFFORTS[: EFFORTS.index(job.last_effort) + 1]:
        job.effort = effort
        for candidate in synthesise(job):
            if job.offer(candidate) and progress:
                progress(candidate.gates.cnots, candidate.method)
        if job.should_stop():
            break
    if job.best is None:
        raise InputError(
            f"{job.state.num_terms:,} terms on {job.state.num_qubits} entangled qubits are beyond "
            f"the method {name}; use the method auto"
        )
    return job.best
