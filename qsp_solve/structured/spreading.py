"""Grows the shallowest tree that it can find over some or all qubits of a coupling.

That is broadcasting in the least time, which is NP-hard. Each trial spreads greedily, layer by
layer. Every other trial starts from the best so far, and serves first the qubits that made it late.
"""

from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Bools, Floats, Ints
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.work import MICROSECOND, WorkBudget
from qsp_solve.structured.trees import Step

QUBIT_WORK = 25 * MICROSECOND  # to reach one qubit in a trial
TRIALS_PER_QUBIT = 12  # a small tree has few shapes, whatever the work on offer


class Spread(NamedTuple):
    """The steps in order, with the layer of each, and the policy that gave them."""

    steps: list[Step]
    layers: list[int]
    hurry: float  # the chance that a qubit sends on before its CNOT back

    @property
    def qubits(self) -> Ints:
        return np.unique([step[:2] for step in self.steps])

    def rank(self) -> tuple[int, int]:
        """The depth, and then how many steps would have to be sooner for less."""
        return self.layers[-1], self.layers.count(self.layers[-1])

    def urgency(self, num_qubits: int) -> Floats:
        """For each qubit, the layers that its subtree took."""
        ends, urgency = np.zeros((2, num_qubits))
        for (parent, child, is_back), layer in zip(
            self.steps[::-1], self.layers[::-1], strict=True
        ):
            ends[child] = max(ends[child], layer)
            if not is_back:
                urgency[child], ends[parent] = ends[child] - layer, max(ends[parent], ends[child])
        return urgency


def shallowest_spread(
    coupling: Coupling,
    count: int,
    comes_back: bool,
    least_depth: int,
    budget: WorkBudget,
    rng: np.random.Generator,
) -> Spread | None:
    """A tree on `count` qubits. None if so many are not connected."""
    nearest = np.sort(coupling.distances, axis=1)[:, :count]
    roots = np.flatnonzero(nearest[:, -1] < len(coupling.linked))
    if not len(roots):
        return None
    roots, size = roots[np.argsort(nearest[roots].sum(axis=1), kind="stable")], len(coupling.linked)

    def fresh(root: int, hurry: float, noise: float) -> Spread:
        appeal = np.minimum(coupling.distances[root], size) + noise * rng.random(size)
        return _trial(coupling.linked, root, count, comes_back, hurry, appeal, rng)

    best = latest = fresh(int(roots[0]), 0.0, 0.0)
    for trial in range(TRIALS_PER_QUBIT * count):
        if best.layers[-1] <= least_depth or not budget.pays(QUBIT_WORK * count):
            break
        if trial % 2:
            appeal = best.urgency(size) + 3 * rng.random() * rng.random(size)
            root = best.steps[0][rng.integers(2)]
            latest = _trial(coupling.linked, root, count, comes_back, best.hurry, appeal, rng)
        else:
            root = int(roots[int(len(roots) * rng.random() ** 3)])  # mostly a central one
            latest = fresh(root, rng.choice([0, 1, rng.random()]), 2 * rng.random())
        best = min(latest, best, key=Spread.rank)
    return best


def spread_from(
    coupling: Coupling, root: int, comes_back: bool, rng: np.random.Generator
) -> Spread:
    """One tree over a connected coupling."""
    appeal = coupling.distances[root].astype(float)
    return _trial(coupling.linked, root, len(appeal), comes_back, 0.0, appeal, rng)


def _trial(
    linked: Bools,
    root: int,
    count: int,
    comes_back: bool,
    hurry: float,
    appeal: Floats,
    rng: np.random.Generator,
) -> Spread:
    """A parent takes its child's CNOT back only after its own, and sends again only after that."""
    is_free, room = np.ones(len(linked), bool), linked.sum(axis=1)  # free neighbours
    spread, reached, owed = Spread([], [], hurry), list[int](), dict[int, int]()

    def reach(qubit: int) -> None:
        reached.append(qubit)
        is_free[qubit], room[:] = False, room - linked[qubit]

    def add(step: Step) -> None:
        spread.steps.append(step)
        spread.layers.append(layer)

    reach(root)
    layer = 0 if comes_back else 1  # an excitation's first step takes no CNOT
    while len(reached) < count or owed:
        busy = set(owed.values())
        for child, parent in [(c, p) for c, p in owed.items() if p not in owed]:
            may_send = len(reached) < count and room[child] and child not in busy
            if not (may_send and (not room[parent] or rng.random() < hurry)):
                add(Step(parent, child, is_back=True))
                busy.add(child)
                del owed[child]
        senders = [qubit for qubit in reached if room[qubit] and qubit not in busy]
        for parent in sorted(senders, key=lambda qubit: (qubit in owed, room[qubit])):
            if room[parent] and len(reached) < count:
                options = np.flatnonzero(linked[parent] & is_free)
                child = int(options[np.argmax(appeal[options] + room[options] / 2)])
                add(Step(parent, child))
                reach(child)
                if comes_back:
                    owed[child] = parent
        layer += 1
    return spread
