"""The search from given circuits: fit ever longer ones until the aim is passed, then anneal."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qsp_solve.core.gatelist import GateList
from qsp_solve.mps.aim import ROUNDING, Aim, Found, Record
from qsp_solve.mps.annealing import COARSE, Annealing
from qsp_solve.mps.chain import Chain
from qsp_solve.mps.search import REFIT_GAIN, REFIT_STEPS, Search, annealed
from qsp_solve.mps.sweep import refitted
from qsp_solve.mps.target import MIN_WIDTH
from qsp_solve.runtime.work import Work, WorkBudget

MAX_WIDTH = 11  # each qubit more doubles the size of a register
CHEAP = 0.03  # of the work: while the fits have taken less, every way is tried
TOO_LONG = 1.5  # times the ceiling: annealing does not gain so much
MOST_PRUNED = 2.0  # times a cap: from a longer exact circuit, too little would be left
FAR = 0.25  # a start with less surplus has too much to gain by growing
DEEPER = 1.5  # times the depth of the start; left free, annealing trebles it for nothing
HEAT_SHARE, RUNG_SHARE = 0.15, 0.04  # of annealing's work
RUNG, FIRST_RUNG = 3.0, 1e-6  # the steps by which a log-infidelity is raised to get under a cap


@dataclass(frozen=True)
class Fit:
    chain: Chain
    log_infidelity: float


@dataclass
class Shortening:
    """The search's `most_work` is for the fits, and as much again for annealing.

    If it `keeps_depth`, the shallowest start that meets the aim gets no deeper.
    """

    search: Search
    keeps_depth: bool

    def __post_init__(self) -> None:
        self._line, self._record = self.search.lines[0], Record(self.search.aim)

    def circuits(
        self, groups: Iterable[list[GateList]], exact: GateList, step_work: Work
    ) -> Iterator[Found]:
        """Each group has one start in a few ways, and is longer than the group before.

        Annealing gets at most `step_work` for each step of its start.
        """
        search, aim = self.search, self.search.aim
        fits = list(self._fits(groups))
        is_short = 0 < exact.cnots <= MOST_PRUNED * (aim.cnots + 1)
        if is_short and (chain := Chain.of(exact, MIN_WIDTH)).width <= MAX_WIDTH:
            fits.append(Fit(chain, 0.0))
        for fit in fits:
            if self._record.would_take(fit.chain.cnots, fit.log_infidelity):
                yield from self._record.offer(self._line, fit.chain, fit.log_infidelity)
        near = [fit for fit in fits if aim.surplus(fit.chain.cnots, fit.log_infidelity) > FAR]
        fits = sorted(near if near or math.isinf(aim.cnots) else fits[-1:], key=self._forecast)
        # The best that must be pruned, and the best that must grow.
        rivals = {aim.surplus(f.chain.cnots, f.log_infidelity) > 1: f for f in fits[::-1]}
        if self.keeps_depth:
            met = [fit for fit in fits if aim.allows(fit.chain.cnots, fit.log_infidelity)]
            rivals = {True: min(met, key=lambda fit: fit.chain.cost().depth)} if met else {}
            self._record = Record(aim)
        fits = [fit for fit in rivals.values() if self._is_promising(fit, fits[0])]
        if fits and not search.deadline.expired():
            work = min(search.most_work, step_work * min(len(fit.chain) for fit in fits))
            yield from self._annealed(fits, work)

    def _fits(self, groups: Iterable[list[GateList]]) -> Iterator[Fit]:
        search, aim, last, behind = self.search, self.search.aim, 1.0, set[int]()
        budget = WorkBudget(search.most_work, search.deadline)
        for group in groups:
            fits = dict[int, Fit]()
            for way, gates in enumerate(group):
                is_dear = way in behind and budget.spent > CHEAP * search.most_work
                if is_dear or gates.cnots > TOO_LONG * min(search.ceiling, aim.cnots):
                    continue
                if (chain := Chain.of(gates, MIN_WIDTH)).width <= MAX_WIDTH and budget.pays(0):
                    spare = COARSE * (last / 30 if aim.cnots < math.inf else aim.log_infidelity)
                    target = self._line.target(chain.width, spare)
                    chain = refitted(target, chain, REFIT_STEPS, REFIT_GAIN, search.rng, budget)[0]
                    fits[way] = Fit(chain, self._line.log_infidelity(chain))
            yield from fits.values()
            if not fits:
                return
            last = max(min(fit.log_infidelity for fit in fits.values()), ROUNDING)
            shortest = min(fits, key=lambda way: fits[way].chain.cnots)
            if last <= ROUNDING or aim.surplus(fits[shortest].chain.cnots, last) > 1:
                return
            leader = min(fits, key=lambda way: self._forecast(fits[way]))
            closest = min(fits, key=lambda way: fits[way].log_infidelity)
            behind = set(range(len(group))) - {leader, closest}

    def _is_promising(self, fit: Fit, best: Fit) -> bool:
        is_short = fit.chain.cnots <= TOO_LONG * self.search.ceiling
        is_near = self._forecast(fit) <= TOO_LONG * self._forecast(best)
        return self.keeps_depth or self.search.aim.cnots < math.inf or (is_short and is_near)

    def _annealed(self, fits: list[Fit], work: Work) -> Iterator[Found]:
        """Two rivals get a heat each, and the winner gets the rest."""
        search, line, record = self.search, self._line, self._record
        depth = max(fit.chain.cost().depth for fit in fits) * (1 if self.keeps_depth else DEEPER)
        rungs = WorkBudget(work / 2, search.deadline)
        fits = [self._under_the_cap(fit, RUNG_SHARE * work, rungs, depth) for fit in fits]
        left = work - rungs.spent
        for place, fit in enumerate(fits):
            yield from record.offer(line, fit.chain, fit.log_infidelity)
            if len(fits) > 1:
                heat = Annealing(line, fit.chain, record, search.rng, depth)
                yield from heat.run(WorkBudget(HEAT_SHARE * work, search.deadline), is_last=False)
                fits[place] = Fit(heat.chain, line.log_infidelity(heat.chain))
                left -= HEAT_SHARE * work
        yield from annealed(line, min(fits, key=self._forecast).chain, record, left, search, depth)

    def _under_the_cap(self, fit: Fit, work: Work, budget: WorkBudget, depth: float) -> Fit:
        """Annealing prices a CNOT by what is lost already, and so would never leave a close fit."""
        search, rung = self.search, max(fit.log_infidelity, FIRST_RUNG)
        while fit.chain.cnots > search.aim.cnots and rung < 1 and budget.pays(work):
            rung *= RUNG
            annealing = Annealing(self._line, fit.chain, Record(Aim(rung)), search.rng, depth)
            list(annealing.run(WorkBudget(work, search.deadline), is_last=True))
            fit = Fit(annealing.chain, self._line.log_infidelity(annealing.chain))
        return fit

    def _forecast(self, fit: Fit) -> float:
        return self.search.aim.forecast(fit.chain.cnots, fit.log_infidelity)
