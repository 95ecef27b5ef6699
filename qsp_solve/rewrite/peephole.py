"""Resynthesises a circuit's segments with their don't cares, until nothing improves [Wang 2024a].

The state is followed from all zeros. A pattern of a segment's controls that never occurs in it is
a don't care, so the new circuit keeps the state, and not the unitary.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from qsp_solve.core.arrays import Bools, Complexes, Ints
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_CONTROLS
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.rewrite import observability
from qsp_solve.rewrite.resynthesis import (
    MAX_ROWS_WITH_SPARE_CONTROLS,
    Resynthesis,
    Resynthesiser,
    without_idle_cnots,
)
from qsp_solve.rewrite.segments import joined, rows_after, split
from qsp_solve.runtime.drift import Drift
from qsp_solve.runtime.work import MICROSECOND, NANOSECOND, Work
from qsp_solve.states.bipartition import Bipartition
from qsp_solve.states.evolution import Evolution
from qsp_solve.states.listed import State

MAX_TERMS = 1 << 20
TERM_WORK = 200 * NANOSECOND  # to follow one term of the state through one segment
SEGMENT_WORK = 600 * MICROSECOND  # what any segment costs besides
LOOSENING_PASSES = 8  # over the state, for each segment up to the repair


@dataclass(frozen=True, kw_only=True)
class SegmentReport:
    """What became of one segment.

    Attributes:
        sweep: The pass over the circuit, from 1. Later passes list only what they changed.
        target: The qubit that it acts on.
        cnots_before, cnots_after: Its CNOTs, as it was and as it is.
        care_rows: The rows of its rotation table.
        proved: Whether no Ry and CNOT template for that table is shorter.
        observability: "loosened" if it used observability don't cares, "repair" if it made up for
            that, and otherwise "".
    """

    sweep: int
    target: int
    care_rows: int
    cnots_before: int
    cnots_after: int
    proved: bool
    observability: str = ""


@dataclass
class Peephole:
    """`coupled[a, b]` allows a CNOT between two qubits."""

    coupled: Bools
    solver: Resynthesiser
    work: Work  # what is left for following the state, over all passes
    uses_observability: bool = True
    drift: Drift = field(default_factory=Drift)
    reports: list[SegmentReport] = field(default_factory=list)
    start: State | None = None  # in place of all zeros; its further qubits are the inputs' twins
    sweeps: int = field(init=False)  # numbered on from the last in the reports

    def improve(self, gates: GateList) -> GateList:
        idle, self.sweeps = 0, self.reports[-1].sweep if self.reports else 0
        while idle < 2 and gates.cnots and self._may_go_on():
            self.sweeps += 1
            segments = split(gates, backwards=self.sweeps % 2 == 0)
            self._sweep_over(segments, Evolution(gates.num_qubits, self.start))
            shorter = joined(segments, gates)
            gates, idle = (shorter, 0) if shorter.cnots < gates.cnots else (gates, idle + 1)
        return gates

    def _may_go_on(self) -> bool:
        return self.work > 0 and not self.solver.deadline.expired()

    def _sweep_over(self, segments: list[Multiplexor], state: Evolution) -> None:
        repairs: dict[int, int] = {}  # the place of each repair, and the CNOTs that stood there
        charged = 0.0
        for place in range(len(segments)):
            old, terms = segments[place], state.terms_with(segments[place].qubits)
            if terms > MAX_TERMS or not self._may_go_on():
                return
            # A rewrite may do anything to what the followed state has lost: it counts twice.
            if not self.drift.afford(2 * (state.lost - charged)):
                return
            charged = state.lost
            self.work -= terms * TERM_WORK + SEGMENT_WORK
            found = self._loosen(segments, place, state, repairs) if old.cnots else None
            role = "loosened" if found else "repair" if place in repairs else ""
            qubits = segments[place].qubits
            names, view = state.view(qubits[:1], joined_with=qubits)
            segment = without_idle_cnots(segments[place].renamed(_places(names)), view.patterns)
            rows = rows_after(segment, view)
            if segment.cnots and not found:
                found = self._solve(names, segment, view, rows, segment.cnots)
                if found.segment and not self._affords(rows_after(found.segment, view) - rows):
                    found = Resynthesis(None, found.care_rows, is_proved=False)
                segment = found.segment or segment
            segments[place], before = segment.renamed(names), repairs.get(place, old.cnots)
            state.replace(names, view, rows)
            if role or segment.cnots < before or (before and self.sweeps == 1):
                self.reports.append(
                    SegmentReport(
                        sweep=self.sweeps,
                        target=old.target,
                        care_rows=found.care_rows if found else len(rows),
                        cnots_before=before,
                        cnots_after=segment.cnots,
                        proved=found.is_proved if found else True,
                        observability=role,
                    )
                )

    def _affords(self, misses: Complexes) -> bool:
        return self.drift.afford(float(np.linalg.norm(misses)))

    def _loosen(
        self, segments: list[Multiplexor], first: int, state: Evolution, repairs: dict[int, int]
    ) -> Resynthesis | None:
        """Try the first segment without its unobserved rows, and a later one as its repair."""
        last = observability.repair_place(segments, first) if self.uses_observability else None
        if last is None:
            return None
        qubits = np.unique(
            np.concatenate([segment.qubits for segment in segments[first : last + 1]])
        )
        if (terms := state.terms_with(qubits)) > observability.MAX_TERMS:
            return None
        self.work -= (last - first) * (LOOSENING_PASSES * terms * TERM_WORK + SEGMENT_WORK)
        names, factor = state.joined(qubits)
        local = [segment.renamed(_places(names)) for segment in segments[first : last + 1]]
        found = observability.with_repair(factor, local, partial(self._solve, names), self.drift)
        if not found:
            return None
        loose, repair = found
        assert loose.segment
        repairs.setdefault(last, segments[last].cnots)
        segments[first], segments[last] = loose.segment.renamed(names), repair.renamed(names)
        return loose

    def _solve(
        self, names: Ints, old: Multiplexor, view: Bipartition, rows: Complexes, ceiling: int
    ) -> Resynthesis:
        usable = np.flatnonzero(self.coupled[names[old.target], names] & view.patterns.any(axis=1))
        if len(rows) > MAX_ROWS_WITH_SPARE_CONTROLS or len(usable) > MAX_CONTROLS:
            usable = np.unique(old.controls)
        return self.solver.shortest(old, usable, view.patterns, view.rows, rows, ceiling)


def _places(names: Ints) -> Ints:
    places = np.zeros(names.max() + 1, np.int64)
    places[names] = np.arange(len(names))
    return places
