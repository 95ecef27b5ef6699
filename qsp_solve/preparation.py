"""The entry point for a state: read, split, synthesise, verify."""

from collections.abc import Callable
from concurrent.futures import Executor
from numbers import Real

from qsp_solve.bounds.state_bound import SCOPE
from qsp_solve.core.budget import Budget
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.options import require_effort, require_seed
from qsp_solve.core.result import Result
from qsp_solve.core.threads import one_blas_thread
from qsp_solve.formats.states import StateLike, as_state
from qsp_solve.methods.job import Job
from qsp_solve.methods.parts import by_parts
from qsp_solve.methods.registry import find_method
from qsp_solve.simulator.check import verified


def prepare(
    state: StateLike,
    *,
    method: str = "auto",
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    fidelity: float | None = None,
    normalize: bool = False,
    pad: bool = False,
    bit_order: str = "little",
    progress: Callable[[int, str], None] | None = None,
    executor: Executor | None = None,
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
        fidelity: Approximate: the fewest CNOTs found with |<wanted|prepared>|^2 at least this.
        normalize: Rescale amplitudes whose norm is not 1.
        pad: Extend a vector with zeros to a power of two.
        bit_order: "big" reads qubit 0 as the most significant bit, as PennyLane and Cirq write it.
        progress: Called with the count and the method of each better circuit.
        executor: Runs the leaves of a large dense state. The circuit does not depend on it.

    >>> result = prepare("ghz:12")
    >>> result.cnots, result.status
    (11, 'optimal')
    """
    budget, infidelity = Budget(time_limit), _infidelity(fidelity)
    options = require_effort(effort), require_seed(seed), budget
    synthesise = find_method(method)
    with budget.catching_interrupt(), one_blas_thread():
        wanted = as_state(state, normalize=normalize, pad=pad, bit_order=bit_order)
        job = Job(wanted, *options, infidelity, executor, progress)
        best = by_parts(job, synthesise)
        if not best:
            raise InputError(
                f"{wanted.num_terms:,} terms on {wanted.num_qubits} qubits are beyond the method "
                f"{method}; use the method auto"
            )
        circuit, error = verified(best.gates.to_circuit(), wanted, best.method, infidelity)
        bound = job.lower_bound
    return Result(
        circuit=circuit,
        lower_bound=bound,
        scope=SCOPE + (f" that reaches the fidelity {fidelity}" if infidelity else ""),
        method=best.method,
        error=error,
        seconds=budget.elapsed(),
        optimal_within=best.optimal_within,
        interrupted=budget.interrupted,
    )


def _infidelity(fidelity: object) -> float:
    if fidelity is None:
        return 0.0
    if not isinstance(fidelity, Real) or not 0 < float(fidelity) <= 1:
        raise InputError(f"the fidelity is {quoted(fidelity)}; give a number above 0, up to 1")
    return 1 - max(float(fidelity), 1e-9)
