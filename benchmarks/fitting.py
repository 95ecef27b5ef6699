"""Small dense states, timed beside BQSKit."""

from importlib.util import find_spec

import cases
from pages import timed, write_table

import qsp_solve as qs


def main():
    if not find_spec("bqskit"):
        return
    import bqskit
    from bqskit.compiler import Compiler
    from bqskit.qis import StateVector

    rows = []
    for width in (3, 4):
        vector = cases.dense(width)
        # Its workers start before the clock does, as our kernels are loaded.
        with Compiler(num_workers=2) as compiler:
            theirs, seconds = timed(
                bqskit.compile,
                StateVector(vector),
                max_synthesis_size=width,
                seed=0,
                compiler=compiler,
            )
        runs = [qs.prepare(vector, method="numeric", effort="fast") for _ in range(2)]
        rows.append(
            {
                "qubits": width,
                "CNOTs": runs[1].cnots,
                "BQSKit's CNOTs": sum(operation.num_qudits == 2 for operation in theirs),
                "seconds": runs[1].seconds,
                "BQSKit's seconds": seconds,
                "times faster": seconds / runs[1].seconds,
            }
        )
    write_table("bqskit", rows)
