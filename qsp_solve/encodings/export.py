"""The file types of exported models, and the encodings that can write each."""

from typing import Protocol

from qsp_solve.segment.problem import Decision, SegmentProblem

EXPORT_HEADER = "qsp-solve segment model, version 1"
ENCODINGS_FOR = {
    "cnf": ("sat",),
    "lp": ("milp",),
    "mps": ("milp",),
    "pb": ("cpsat", "cpsat-grid"),
    "pbtxt": ("cpsat", "cpsat-grid"),
}


class Exporter(Protocol):
    def export(self, problem: SegmentProblem, cnots: int, kind: str) -> tuple[Decision, bytes]:
        """Solve for one K, and return the model with the cuts that the solve added."""
        ...
