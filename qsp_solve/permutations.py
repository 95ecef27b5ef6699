"""The entry point for a permutation of the basis states."""

import math
import os
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

from qsp_solve.bounds.unitary_bound import gate_lower_bound
from qsp_solve.core.budget import Budget
from qsp_solve.core.options import efforts_up_to, require_effort, require_seed
from qsp_solve.core.result import Result, scope_of
from qsp_solve.core.threads import one_blas_thread
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.formats.permutations import as_permutation
from qsp_solve.methods.permutation_search import PermutationSearch
from qsp_solve.reduction.routing import oriented
from qsp_solve.simulator.check import require_small, unitary_of


def synthesize_permutation(
    permutation: Sequence[int] | str | os.PathLike[str],
    *,
    rewire: bool = False,
    coupling: Any = None,
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    bit_order: str = "little",
    progress: Callable[[int, str], None] | None = None,
) -> Result:
    """Find a circuit that sends |x> to |permutation[x]>, with no phases.

    Args:
        permutation: Each of 0 to 2^n - 1 once, or a file that lists them.
        rewire: Let the qubits end on other wires if that saves CNOTs. Qubit i of the output is
            then on wire `result.layout[i]`, and the bound holds for that layout.

    The other options are those of `prepare`. The result's `error` is in the spectral norm.

    >>> synthesize_permutation([0, 3, 2, 1], effort="fast").cnots
    1
    """
    budget, last_effort, seed = Budget(time_limit), require_effort(effort), require_seed(seed)
    images = as_permutation(permutation, bit_order)
    width = len(images).bit_length() - 1
    with budget.catching_interrupt(), one_blas_thread():
        graph = as_coupling(coupling, width)
        # The plain search runs in any case, so that rewiring never costs more.
        searches = [
            PermutationSearch(images, graph, moves, seed, budget, progress)
            for moves in sorted({False, rewire})
        ]
        for level, search in product(efforts_up_to(last_effort), searches):
            search.run(level)
        search = min(searches, key=lambda found: found.best.cnots if found.best else math.inf)
        assert search.best
        unitary = search.unitary()
        circuit = oriented(search.best, search.coupling).to_circuit()
        error = require_small(
            float(np.linalg.norm(unitary_of(circuit) - unitary, 2)), search.method
        )
        bound = gate_lower_bound(unitary, "cx", search.coupling, budget.expired)
    return Result(
        circuit=circuit,
        lower_bound=bound,
        scope=scope_of(search.coupling) + (", for this layout" if rewire else ""),
        method=search.method,
        error=error,
        seconds=budget.elapsed(),
        layout=search.layout if rewire else None,
        interrupted=budget.interrupted,
    )
