"""The entry point for sources with their images."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from qsp_solve.core.result import Result
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.formats.devices import device_or_none
from qsp_solve.formats.isometries import as_isometry
from qsp_solve.job.options import Options
from qsp_solve.runtime.threads import one_blas_thread
from qsp_solve.synthesis.dont_cares.isometry import IsometryRequest


def synthesize_isometry(
    matrix: ArrayLike | os.PathLike[str],
    *,
    sources: Iterable[Any] | None = None,
    phases: str = "kept",
    objective: str = "cnots",
    effort: str = "normal",
    time_limit: float | None = None,
    seed: int = 0,
    coupling: Any = None,
    device: Any = None,
    bit_order: str = "little",
    progress: Callable[[int, str], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Find a circuit that takes some states to a matrix's columns. What it does to others is free.

    Args:
        matrix: 2^n rows and one column for each source, or a file that holds it.
        sources: For each column, the index of a basis state, or a state in any form that `prepare`
            takes. By default basis state j goes to column j, so the inputs are the lowest qubits.
        phases: "kept", or "free" to let each column get a phase of its own.
        device: As for `prepare`. Qubit i starts and ends on `result.layout[i]`.

    The other options are those of `prepare`. The result's `error` is in the spectral norm.

    >>> import numpy as np
    >>> and_into_zero = np.eye(8)[:, [0, 1, 2, 7]]
    >>> synthesize_isometry(and_into_zero, effort="fast").cnots
    3
    """
    options = Options.checked(effort, seed, time_limit, objective, executor, progress)
    with options.deadline.catching_interrupt(), one_blas_thread():
        chip = device_or_none(device, coupling)
        goal = as_isometry(matrix, sources, phases, bit_order)
        graph = as_coupling(coupling, goal.num_qubits)
        return IsometryRequest(goal=goal, options=options, coupling=graph).result(chip)
