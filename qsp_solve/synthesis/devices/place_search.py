"""Chooses a goal's place on a device together with its circuit.

A round lets three things compete: the methods that choose their own place, a circuit for all pairs
that is embedded or routed, and every method on the edges of the most promising regions.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Ints
from qsp_solve.core.options import Effort, efforts_up_to
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.job import Job
from qsp_solve.job.problem import Problem
from qsp_solve.mapping import sabre
from qsp_solve.mapping.device import Device
from qsp_solve.mapping.embedding import embedding
from qsp_solve.mapping.layouts import layouts_for
from qsp_solve.mapping.regions import chain
from qsp_solve.runtime.overtime import Overtime
from qsp_solve.synthesis.devices import own_places
from qsp_solve.synthesis.devices.placed import Shortlist
from qsp_solve.synthesis.driver import first_round
from qsp_solve.synthesis.parts import Placed
from qsp_solve.synthesis.sharing import Solve

HOPELESS = 1.3  # times the best count: pruning would not bring a further place level
FINALISTS = {"fast": 1, "normal": 1, "high": 3}  # places that get all the methods


@dataclass
class PlaceSearch:
    free: Problem[Any]  # with every pair allowed
    solve: Solve
    device: Device
    is_auto: bool

    def best_place(self) -> Placed | None:
        for effort in efforts_up_to(self.free.options.effort):
            if effort == "fast" or (self.found.entries and not self._is_done()):
                self._round(effort)
        if not self.found.entries:
            return None
        is_for_depth = self.free.options.objective == "depth"
        return self.found.chosen(self._least_depth if is_for_depth else self.free.device_bound)

    @cached_property
    def found(self) -> Shortlist:
        return Shortlist(self.device, self.free.goal.num_qubits, self.free.options)

    def _round(self, effort: Effort) -> None:
        job = first_round(self.free.quietly_at(effort)).in_round(effort)
        rng, has_room = job.new_rng(), self.device.has_room_for(job.goal.num_qubits)
        if self.is_auto and has_room:
            for candidate, qubits in own_places.found_on(self.device, job):
                self._offer(candidate, qubits, "its own place")
        if self._is_done() or (self._best and own_places.is_a_tree(job)):
            return
        is_worthwhile = effort == "fast" or own_places.may_gain_by_freedom(job, self._best)
        if is_worthwhile and self._from_all_pairs(job, rng):
            return
        if has_room:
            self._on_edges(self._finalists(job, rng), effort)

    def _from_all_pairs(self, job: Job[Any], rng: np.random.Generator) -> bool:
        """True if a search on a region's edges would add nothing."""
        if not (free := self.solve(job.problem)):
            return False
        if (places := embedding(free.gates, self.device, job.goal.num_qubits)) is not None:
            self._offer(free, places, "embedded")
            return True
        has_ancilla = free.gates.num_qubits > job.goal.num_qubits  # such a method takes no coupling
        is_wanted = has_ancilla or not self.is_auto or own_places.is_worth_routing(job, free)
        if is_wanted and Fact.MATCHGATES not in free.facts:
            self._route(free, job.effort, rng)
        return bool(has_ancilla)

    def _on_edges(self, layouts: list[Ints], effort: Effort) -> None:
        ceiling = math.inf
        for layout in layouts:
            there = (e.candidate for e in self.found.entries if np.array_equal(e.qubits, layout))
            known = next(there, None)
            if self._is_done() or (known and known.gates.cnots > ceiling):
                continue
            coupling = self.device.coupling.on(layout)
            problem = replace(self.free.quietly_at(effort), coupling=coupling, known=known)
            if candidate := self.solve(problem):
                self._offer(candidate, layout, "on its edges")
            if self._best and effort != "fast":
                ceiling = HOPELESS * self._best.gates.cnots

    def _route(self, free: Candidate, effort: Effort, rng: np.random.Generator) -> None:
        """From each layout, over the whole island, so that idle qubits may offer a shorter way."""
        layouts = layouts_for(free.gates, self.device, effort, rng)
        if Overtime(self.free.deadline).expired() and self.device.has_room_for(
            free.gates.num_qubits
        ):
            layouts = iter([chain(self.device, free.gates.num_qubits, rng)])
        for layout in layouts:
            island = next(island for island in self.device.islands if layout[0] in island)
            qubits = np.append(layout, np.setdiff1d(island, layout) if self.device.lends else [])
            qubits = qubits.astype(np.int64)
            if (coupling := self.device.coupling.on(qubits)).is_connected:
                gates = free.gates.on(np.arange(len(layout)), len(qubits))
                routed = sabre.best_routing(gates, coupling, self.free.options.seed)
                self._offer(free.rerouted(routed), qubits, "routed")
            if self._is_done():
                return

    def _finalists(self, job: Job[Any], rng: np.random.Generator) -> list[Ints]:
        """The best places so far, and a chain, which suits fits and the order of the qubits."""
        width, layouts = job.goal.num_qubits, dict[tuple[int, ...], None]()
        for entry in self.found.entries if own_places.has_an_order(job) else ():
            if self.device.coupling.on(entry.qubits[:width]).is_connected:
                layouts.setdefault(tuple(entry.qubits[:width].tolist()))
        chosen = list(layouts)[: FINALISTS[job.effort]]
        if not chosen or own_places.suits_a_chain(job):
            chosen.insert(0, tuple(chain(self.device, width, rng).tolist()))
        return [np.array(layout) for layout in dict.fromkeys(chosen)]

    def _offer(self, candidate: Candidate, qubits: Ints, how: str) -> None:
        cnots, depth = candidate.cost
        self.free.log(f"placed, {candidate.name}, {how}: {cnots} CNOTs, depth {depth}")
        self.found.offer(candidate, qubits)

    def _is_done(self) -> bool:
        if not self._best:
            return False
        cnots, depth = self._best.cost
        is_shallow = self.free.options.objective == "cnots" or depth <= self._least_depth
        return (cnots <= self.free.device_bound and is_shallow) or self.free.deadline.expired()

    @property
    def _best(self) -> Candidate | None:
        return self.found.entries[0].candidate if self.found.entries else None

    @cached_property
    def _least_depth(self) -> int:
        return replace(self.free, coupling=self.device.coupling).least_depth
