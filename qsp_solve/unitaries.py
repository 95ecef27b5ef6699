"""The entry points for whole operators."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from qsp_solve.bounds.unitary_bound import gate_lower_bound
from qsp_solve.core.budget import Budget
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import require_effort, require_seed
from qsp_solve.core.result import Result, joined_names
from qsp_solve.core.threads import one_blas_thread
from qsp_solve.formats.matrices import as_unitary
from qsp_solve.numeric.layouts import every_pair
from qsp_solve.numeric.operators import MAX_SEARCHED_QUBITS, UnitarySearch, tensor_factors
from qsp_solve.simulator.check import require_small, unitary_of

GATES = {"cx": "CNOTs", "b": "B gates"}


def synthesize_unitary(
    matrix: ArrayLike | os.PathLike[str],
    *,
    gate: str = "cx",
    method: str = "auto",
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    bit_order: str = "little",
    progress: Callable[[int, str], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Find a circuit for a unitary, global phase included, with few two-qubit gates.

    Args:
        matrix: 2^n by 2^n, or a file that holds it. Qubit 0 is the least significant bit.
        gate: "cx", or "b" for exp(i pi/4 XX + i pi/8 YY). The result's `cnots` counts that gate.
        method: "auto", or "random" for random layouts alone.

    The other options are those of `prepare`. The result's `error` is in the spectral norm.
    """
    budget = Budget(time_limit)
    require_known("gate", gate, GATES)
    require_known("method", method, ("auto", "random"))
    search = UnitarySearch(
        gate, method, require_effort(effort), require_seed(seed), budget, executor, progress
    )
    with budget.catching_interrupt(), one_blas_thread():
        unitary = as_unitary(matrix, bit_order)
        width = len(unitary).bit_length() - 1
        if width > MAX_SEARCHED_QUBITS and (gate, method) != ("cx", "auto"):
            raise InputError(
                f"past {MAX_SEARCHED_QUBITS} qubits, use the gate cx and the method auto"
            )
        bound = gate_lower_bound(unitary, gate, every_pair(width), budget.expired)
        gates, names = GateList(width), []
        for qubits, factor in tensor_factors(unitary, np.arange(width)):
            edges = every_pair(len(qubits))
            floor = (
                bound
                if len(qubits) == width
                else gate_lower_bound(factor, gate, edges, budget.expired)
            )
            found, name = search.best(factor, edges, floor)
            gates.extend(found, qubits)
            names.append(name)
        circuit = replace(gates.to_circuit(), _entangler=gate)
        error = require_small(float(np.linalg.norm(unitary_of(circuit) - unitary, 2)), method)
    return Result(
        circuit=circuit,
        lower_bound=bound,
        scope=f"every ancilla-free circuit of {GATES[gate]} and single-qubit gates",
        method=joined_names(names),
        error=error,
        seconds=budget.elapsed(),
        interrupted=budget.interrupted,
    )
