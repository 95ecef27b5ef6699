"""Prepare quantum states with the fewest CNOTs, and say how close to optimal each circuit is.

Qubit 0 is the least significant bit of an index and the rightmost character of a bit string.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qsp_solve.analysis import find_dependencies, lower_bound
    from qsp_solve.batches import prepare_many
    from qsp_solve.core.circuit import Circuit
    from qsp_solve.core.errors import InputError, VerificationError
    from qsp_solve.core.result import Result
    from qsp_solve.logic.esop import minimum_esop
    from qsp_solve.optimization import optimize
    from qsp_solve.permutations import synthesize_permutation
    from qsp_solve.preparation import prepare
    from qsp_solve.segment.definition import Segment
    from qsp_solve.segment.problem import Decision, Encoding, SegmentProblem
    from qsp_solve.segment.result import SegmentResult
    from qsp_solve.simulator.check import simulate
    from qsp_solve.solving import solve_segment
    from qsp_solve.unitaries import synthesize_unitary

__version__ = "0.1.0"
__all__ = [
    "Circuit",
    "Decision",
    "Encoding",
    "InputError",
    "Result",
    "Segment",
    "SegmentProblem",
    "SegmentResult",
    "VerificationError",
    "find_dependencies",
    "lower_bound",
    "minimum_esop",
    "optimize",
    "prepare",
    "prepare_many",
    "simulate",
    "solve_segment",
    "synthesize_permutation",
    "synthesize_unitary",
]

# Names are imported on first use, so that the command starts quickly.
_HOMES = {
    "core.circuit": ["Circuit"],
    "core.errors": ["InputError", "VerificationError"],
    "core.result": ["Result"],
    "analysis": ["find_dependencies", "lower_bound"],
    "logic.esop": ["minimum_esop"],
    "optimization": ["optimize"],
    "permutations": ["synthesize_permutation"],
    "batches": ["prepare_many"],
    "preparation": ["prepare"],
    "segment.definition": ["Segment"],
    "segment.problem": ["Decision", "Encoding", "SegmentProblem"],
    "segment.result": ["SegmentResult"],
    "simulator.check": ["simulate"],
    "solving": ["solve_segment"],
    "unitaries": ["synthesize_unitary"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"qsp_solve.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'qsp_solve' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
