"""Stabilizer states, whether they come as generators or as amplitudes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.frames.frame import Frame
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.job import Job
from qsp_solve.methods.stabilizer.flattening import in_fewer_layers
from qsp_solve.methods.stabilizer.search import stabilizer_search
from qsp_solve.simulator.check import final_state
from qsp_solve.stabilizer.recognition import recognised
from qsp_solve.states.listed import State
from qsp_solve.states.stabilizer import Stabilizer


@dataclass
class _Recognition:
    """What was found, and the job for the stabilizer state itself."""

    is_done: bool = False
    found: tuple[Frame[Stabilizer], Job[Stabilizer]] | None = None


def stabilizer(job: Job[Any]) -> Iterator[Candidate]:
    if isinstance(job.goal, Stabilizer):
        yield from stabilizer_search(job)
        return
    memo = job.memo(_Recognition)
    if not memo.is_done and (frame := recognised(job.goal, job.deadline.expired)):
        memo.found = frame, job.child(frame.state, job.coupling, infidelity=job.infidelity)
    memo.is_done = True
    if not memo.found:
        return
    frame, child = memo.found
    before, best = (
        child.incumbent.best,
        child.in_round(job.effort).solved(stabilizer_search, in_fewer_layers),
    )
    if best is not before and best.gates.cnots <= job.ceiling and _can_be_verified(best.gates):
        gates = _in_phase(frame.left(best.gates), job.goal)
        yield Candidate.of(gates, "stabilizer", facts=Fact.CLIFFORD)


def _can_be_verified(gates: GateList) -> bool:
    """A wide state is simulated term by term, and each Hadamard may double the terms."""
    doubling = int((gates.arrays()[2] != 0).all(axis=(1, 2)).sum())
    return min(gates.num_qubits, doubling) <= MAX_DENSE_QUBITS


def _in_phase(gates: GateList, wanted: State) -> GateList:
    """One amplitude gives the global phase."""
    prepared, term = final_state(gates.to_circuit())[0], np.argmax(np.abs(wanted.amplitudes))
    same = (prepared.bits == wanted.bits[:, term, None]).all(axis=0)
    gates.phase += float(np.angle(wanted.amplitudes[term] * prepared.amplitudes[same].sum().conj()))
    return gates
