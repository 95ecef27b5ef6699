"""The entry points for whole operators."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qsp_solve.bounds.unitary_bound import gate_lower_bound
from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.budget import Budget
from qsp_solve.core.coupling import Coupling, connected_groups
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.options import require_effort, require_seed
from qsp_solve.core.result import Result, joined_names, scope_of
from qsp_solve.core.threads import one_blas_thread
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.formats.matrices import as_unitary
from qsp_solve.numeric.operators import MAX_SEARCHED_QUBITS, UnitarySearch, tensor_factors
from qsp_solve.reduction.routing import disconnected, oriented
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
    coupling: Any = None,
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
        graph, gates, names = as_coupling(coupling, width), GateList(width), []
        factors = _connected_factors(unitary, graph)
        bound = gate_lower_bound(unitary, gate, graph, budget.expired)
        for qubits, factor in factors:
            part = graph.on(qubits)
            floor = (
                bound if len(factors) == 1 else gate_lower_bound(factor, gate, part, budget.expired)
            )
            found, name = search.best(factor, part, floor)
            gates.extend(found, qubits)
            names.append(name)
        # A B gate is the same either way round.
        circuit = replace(
            (oriented(gates, graph) if gate == "cx" else gates).to_circuit(), _entangler=gate
        )
        error = require_small(float(np.linalg.norm(unitary_of(circuit) - unitary, 2)), method)
    return Result(
        circuit=circuit,
        lower_bound=bound,
        scope=scope_of(graph, GATES[gate]),
        method=joined_names(names),
        error=error,
        seconds=budget.elapsed(),
        interrupted=budget.interrupted,
    )


def _connected_factors(unitary: Complexes, coupling: Coupling) -> list[tuple[Ints, Complexes]]:
    """The finest tensor factors whose qubits the coupling connects."""
    qubits = np.arange(len(coupling.linked))
    factors = tensor_factors(unitary, qubits, lambda side: True)
    if not all(coupling.on(side).is_connected for side, _ in factors):
        factors = tensor_factors(
            unitary, qubits, lambda side: not np.delete(coupling.linked[side], side, axis=1).any()
        )
    for side, _ in factors:
        first, *others = connected_groups(coupling.on(side).linked)
        if others:
            raise disconnected(int(side[first[0]]), int(side[others[0][0]]))
    return factors
