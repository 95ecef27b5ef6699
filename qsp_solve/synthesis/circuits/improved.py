"""What came of improving a given circuit."""

from collections.abc import Callable
from typing import NamedTuple

from qsp_solve.core.circuit import Circuit
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.rewrite.peephole import SegmentReport
from qsp_solve.synthesis.results import Verified


class Improved(NamedTuple):
    """The other fields are those of an `OptimizeResult`."""

    found: Verified
    lower_bound: int
    kept_cnots: int = 0
    segments: tuple[SegmentReport, ...] = ()


Improve = Callable[[Circuit, Options, Coupling], Improved]
Loosen = Callable[[Improved, Coupling], Improved]  # goes on from an exact result on this coupling
