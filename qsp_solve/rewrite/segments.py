"""Cuts a circuit into single-target segments, grown through the gates that they commute with."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Complexes, Ints
from qsp_solve.core.circuit import NO_CONTROL
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import IDENTITY, ROUNDING, dagger
from qsp_solve.core.state import State
from qsp_solve.reduction.blocks import Block
from qsp_solve.reduction.dressing import Groups, picked
from qsp_solve.reduction.run import Run

MAX_SKIPPED = 300


@dataclass(frozen=True, eq=False)
class Piece:
    """`gates[0]` on the target, a CNOT from `controls[0]`, `gates[1]`, and so on."""

    target: int
    controls: Ints
    gates: Complexes

    @property
    def cnots(self) -> int:
        return len(self.controls)

    @property
    def qubits(self) -> Ints:
        return np.append(self.target, np.unique(self.controls))

    def renamed(self, names: Ints) -> "Piece":
        return Piece(int(names[self.target]), names[self.controls], self.gates)

    def rows_after(self, block: Block) -> Complexes:
        """What becomes of a state's rows, seen from the target."""
        first, row = block.classes(np.unique(self.controls))
        action = Run.on_rows(block.patterns.take(first, axis=1), self.controls, self.gates).action
        rows: Complexes = np.einsum("xij,xj->xi", action[row], block.rows)
        return rows

    def applied_to(self, state: State) -> State:
        block = Block.of(state, np.array([self.target]))
        return block.to_state(self.rows_after(block))


def split(gates: GateList, backwards: bool) -> list[Piece]:
    """The segments in the order of time. They grow forwards in time, or else backwards."""
    source = gates.inverse() if backwards else gates
    pieces = list(_grown(*picked(source, Groups(*source.arrays()[:2]).order).arrays()))
    if backwards:
        return [Piece(p.target, p.controls[::-1], dagger(p.gates[::-1])) for p in reversed(pieces)]
    return pieces


def joined(pieces: Iterable[Piece], like: GateList) -> GateList:
    gates = GateList(like.num_qubits, like.phase)
    for piece in pieces:
        gates.run(piece.target, piece.controls, piece.gates)
    return gates


def _grown(all_controls: Ints, all_targets: Ints, matrices: Complexes) -> Iterator[Piece]:
    controls, targets = all_controls.tolist(), all_targets.tolist()
    is_diagonal = (np.abs(matrices[:, 0, 1]) < ROUNDING).tolist()
    is_taken = [False] * len(targets)
    for first, target in enumerate(targets):
        if is_taken[first]:
            continue
        steps, gates, changed, skipped = list[int](), [IDENTITY], set[int](), 0
        for place in range(first, len(targets)):
            control = controls[place]
            if is_taken[place]:
                continue
            if targets[place] == target and control not in changed:
                is_taken[place] = True
                if control == NO_CONTROL:
                    gates[-1] = matrices[place] @ gates[-1]
                else:
                    steps.append(control)
                    gates.append(IDENTITY)
                continue
            skipped += 1
            # A lone gate does not reach ahead, where it could tear a later segment in two.
            if target in (control, targets[place]) or skipped > MAX_SKIPPED or not steps:
                break
            if not is_diagonal[place]:
                changed.add(targets[place])
        yield Piece(target, np.array(steps, np.int64), np.array(gates))
