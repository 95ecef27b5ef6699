"""The entry point for a given circuit."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from qsp_solve.bounds.scope import ON_A_DEVICE, scope_of
from qsp_solve.core.arrays import Ints
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.clifford_circuit import is_clifford
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.options import infidelity_of, require_cap, require_inputs
from qsp_solve.core.result import Result
from qsp_solve.formats.circuits import read_circuit, require_no_reset
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.formats.devices import device_or_none
from qsp_solve.formats.layouts import qubits_in
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.mapping.device import Device
from qsp_solve.rewrite.flags import lost_flag_notes
from qsp_solve.rewrite.peephole import SegmentReport
from qsp_solve.runtime.threads import one_blas_thread
from qsp_solve.simulator.check import TOLERANCE
from qsp_solve.synthesis.circuits.general import improved
from qsp_solve.synthesis.circuits.improved import Improve, Improved, Loosen

FROM_ZEROS = " from all zeros; the unitary is not kept"


@dataclass(frozen=True, kw_only=True)
class OptimizeResult(Result):
    """A `Result` for a given circuit.

    Attributes:
        input_cnots: The CNOTs of the input, with every larger gate expanded.
        kept_cnots: Those at its end that were kept as they were, because the state outgrew the
            simulator there. They are unitary, so `error` holds for the whole circuit.
        segments: What the peephole did with each segment of the input.
    """

    input_cnots: int
    kept_cnots: int
    segments: tuple[SegmentReport, ...] = field(repr=False)


def optimize(
    circuit: Any,
    *,
    inputs: Iterable[int] | str | None = None,
    method: str = "auto",
    objective: str = "cnots",
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    fidelity: float | None = None,
    max_cnots: int | None = None,
    coupling: Any = None,
    device: Any = None,
    progress: Callable[[int, str], None] | None = None,
) -> OptimizeResult:
    """Find a circuit with no more CNOTs that gives the same state from all zeros.

    Without `inputs`, only that state is kept, not the unitary: the result must be the first thing
    that runs on its qubits. Final measurements and their registers are kept. With
    `objective="depth"`, the result has no more layers, and may have more CNOTs.

    Args:
        circuit: A `Circuit`, a Qiskit or Stim circuit, OpenQASM 2 or 3 text, or a `Path`.
        inputs: These qubits may hold anything, and the others start in |0>. The result does the
            same to every such input, phases included. "all" keeps the unitary.
        method: "peephole" resynthesises single-target segments with their don't cares. "auto"
            also prunes and rewires, merges two-qubit blocks, and prepares the state afresh.
            A circuit of Clifford gates may have any width, and stays one.
        fidelity, max_cnots: Approximate the circuit's state, as `prepare` does. It is followed as
            a matrix product state, so a circuit of Trotter steps may have a hundred qubits.

    The other options are those of `prepare`.
    """
    options = Options.checked(effort, seed, time_limit, objective, progress=progress)
    require_known("method", method, ("auto", "peephole"))
    infidelity = infidelity_of(fidelity)
    cap = math.inf if max_cnots is None else require_cap(max_cnots, fidelity)
    is_loose = bool(infidelity) or cap < math.inf
    if is_loose and method != "auto":
        raise InputError("the method peephole is exact; use auto with fidelity or max_cnots")
    with options.deadline.catching_interrupt(), one_blas_thread():
        given, notes = read_circuit(circuit)
        chip, graph = device_or_none(device, coupling), as_coupling(coupling, given.num_qubits)
        free = _inputs(inputs, given.num_qubits)
        require_no_reset(given, free.tolist())
        if is_loose and len(free):
            raise InputError(
                "fidelity and max_cnots are for one state; give them or inputs, not both"
            )
        improve, run = partial(_improved, method, free), partial(_run, given, free, chip or graph)
        if is_loose:
            from qsp_solve.synthesis.circuits.approximate import approximated

            outcome = approximated(given, options, infidelity, cap, bool(chip), improve, run)
        else:
            outcome = run(improve, options, None)
    found, bound, kept, segments = outcome
    scope = ON_A_DEVICE if chip else scope_of(graph)
    scope += _gives(given.num_qubits - len(free), len(free), infidelity, found.error)
    scope += _kept_note(given.cnots - kept, kept, is_loose)
    notes += found.notes + lost_flag_notes(given, found.circuit, free)
    result = replace(found, notes=notes).result(bound, scope, options.deadline)
    return OptimizeResult(
        **vars(result), input_cnots=given.cnots, kept_cnots=kept, segments=segments
    )


def _inputs(inputs: object, width: int) -> Ints:
    qubits = qubits_in(inputs, width) if isinstance(inputs, str) else inputs
    return np.array([] if qubits is None else require_inputs(qubits, width), np.int64)


def _run(
    given: Circuit,
    inputs: Ints,
    where: Coupling | Device,
    improve: Improve,
    options: Options,
    loosen: Loosen | None,
) -> Improved:
    if isinstance(where, Device):
        from qsp_solve.synthesis.circuits.on_device import improved_on_device

        return improved_on_device(given, options, where, improve, loosen, bool(len(inputs)))
    exact = improve(given, options, where)
    return loosen(exact, where) if loosen else exact


def _improved(
    method: str, inputs: Ints, given: Circuit, options: Options, coupling: Coupling
) -> Improved:
    stays_clifford = method == "auto" and is_clifford(given)
    if len(inputs) and stays_clifford:
        from qsp_solve.synthesis.circuits.clifford_subroutine import improved_clifford_subroutine

        return improved_clifford_subroutine(given, inputs, options, coupling)
    if len(inputs):
        from qsp_solve.synthesis.circuits.subroutine import improved_subroutine

        return improved_subroutine(given, inputs, options, coupling, method == "peephole")
    if stays_clifford:
        from qsp_solve.synthesis.circuits.clifford import improved_clifford

        return improved_clifford(given, options, coupling)
    return improved(given, options, coupling, only_peephole=method == "peephole")


def _gives(clean: int, inputs: int, infidelity: float, error: float) -> str:
    if inputs and clean:
        return " that does the same to every input, with the other qubits in |0>"
    if inputs:
        return " that has the same unitary"
    if infidelity:
        return f" that reaches the fidelity {1 - infidelity:.15g}{FROM_ZEROS}"
    if error > TOLERANCE:
        return f" that reaches this fidelity{FROM_ZEROS}"
    return f" that gives the same state{FROM_ZEROS}"


def _kept_note(optimised: int, kept: int, is_loose: bool) -> str:
    if not kept:
        return ""
    if is_loose:
        return f"; only the first {optimised} CNOTs were optimised, and the other {kept} were kept"
    return (
        f"; the state outgrows the simulator after {optimised} CNOTs, so only that opening part "
        f"was optimised and simulated, and the other {kept} were kept"
    )
