"""Simulation as a matrix product state (MPS), for states that are neither narrow nor sparse."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qsp_solve.core.arrays import Array, Complexes, Floats, Ints
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError
from qsp_solve.core.multiplexor import Multiplexor
from qsp_solve.runtime.work import MICROSECOND, NANOSECOND, SECOND
from qsp_solve.simulator.dense import WINDOW, matrix_of
from qsp_solve.simulator.fusion import IDENTITY, multiplexors_of
from qsp_solve.simulator.overlap import overlap_with_sites
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.matrix_product import singular_vectors

NEGLIGIBLE = 2e-14  # singular values that are rounding error
CLEAR_LOSS = 1e-7  # from here on, an overlap's rounding moves the distance by under 1e-9
MAX_BOND = 512
MAX_BLOCK_BOND = 32  # across a larger one, a block costs more than its CNOTs one by one
FAR_QUBITS = 3  # of a block that spans many sites; it multiplies their bonds by at most four
MAX_WORK = 40 * SECOND  # and as much again for each 256 qubits
_ZERO: Complexes = np.array([[[1], [0j]]])


def distance_to_diagram(
    circuit: Circuit, wanted: Diagram, up_to_phase: bool
) -> tuple[float, float]:
    sites = [wanted.tensor(level) for level in range(wanted.num_qubits)]
    return distance_to_sites(circuit, sites, up_to_phase, wanted.order)


def distance_to_sites(
    circuit: Circuit, sites: Sequence[Array], up_to_phase: bool, qubits: Ints | None = None
) -> tuple[float, float]:
    """An upper bound on the 2-norm of (prepared - wanted), and the phase that was added for it.

    Site i of the wanted state is `qubits[i]`. All that the simulation cuts off is added.
    """
    if qubits is None and circuit.num_qubits == len(sites):
        overlap = overlap_with_sites(circuit, sites)
        if overlap is not None and abs(overlap) < 1 - CLEAR_LOSS:
            phase = -float(np.angle(overlap)) if up_to_phase else 0.0
            return math.sqrt(2 - 2 * (overlap * np.exp(1j * phase)).real), phase
    qubits = np.arange(len(sites)) if qubits is None else qubits
    order = np.append(np.arange(len(sites), circuit.num_qubits), qubits)
    product, place = SiteVector(len(order)), np.argsort(order)
    for block in _blocks(multiplexor.renamed(place) for multiplexor in multiplexors_of(circuit)):
        product.apply(block)
    theirs = [*[_ZERO] * (len(order) - len(sites)), *sites]
    # The difference is one MPS of both bonds. An overlap would lose errors below 1e-8.
    carried = np.array([[np.exp(1j * circuit.global_phase), -1]])
    for ours, other in zip(product.sites, theirs, strict=True):
        first, second = np.split(carried, [len(ours)], axis=1)
        joined = np.dstack([np.tensordot(first, ours, 1), np.tensordot(second, other, 1)])
        carried = np.asarray(np.linalg.qr(joined.reshape(-1, joined.shape[2]), mode="r"))
    phase = float(np.angle(-np.vdot(*carried.T))) if up_to_phase else 0.0
    return float(np.linalg.norm(carried @ [np.exp(1j * phase), 1])) + product.lost, phase


def _blocks(multiplexors: Iterable[Multiplexor]) -> Iterator[list[Multiplexor]]:
    """Runs of gates on few qubits, which cost one compression together."""
    block, qubits = list[Multiplexor](), set[int]()
    for piece in (piece for multiplexor in multiplexors for piece in _cnot_by_cnot(multiplexor)):
        if not piece.cnots and piece.target not in qubits:  # it commutes with the block
            yield [piece]
            continue
        qubits |= _qubits_of(piece)
        if len(qubits) > FAR_QUBITS and max(qubits) - min(qubits) >= WINDOW:
            yield block
            block, qubits = [], _qubits_of(piece)
        block.append(piece)
    if block:
        yield block


def _qubits_of(multiplexor: Multiplexor) -> set[int]:
    return {multiplexor.target, *multiplexor.controls.tolist()}


def _cnot_by_cnot(whole: Multiplexor) -> Iterator[Multiplexor]:
    yield Multiplexor(whole.controls[:1], whole.gates[:2], whole.target)
    for cnot in range(1, whole.cnots):
        gates = np.array([IDENTITY, whole.gates[cnot + 1]])
        yield Multiplexor(whole.controls[cnot : cnot + 1], gates, whole.target)


class SiteVector:
    """Sites of the shape (left, 2, right), orthonormal on both sides of the centre."""

    def __init__(self, length: int) -> None:
        self.sites: list[Complexes] = [_ZERO] * length
        self.lost = self.work = 0.0
        self._centre = 0

    def apply(self, block: list[Multiplexor]) -> None:
        """The block is cut into a matrix product operator, whose bonds join ours."""
        places = sorted(set().union(*map(_qubits_of, block)))
        first, last = places[0], places[-1]
        is_wide = max(map(len, self.sites[first : last + 1])) > MAX_BLOCK_BOND
        if len(block) > 1 and last > first + 1 and is_wide:
            for piece in block:
                self.apply([piece])
            return
        matrix = matrix_of(block, places[::-1])
        if first == last:
            self.sites[first] = matrix @ self.sites[first]
            return
        self._move_centre(min(max(self._centre, first), last))
        factors, bond = dict(zip(places, self._factors(matrix, len(places)), strict=True)), 1
        for place in range(first, last + 1):
            site = self.sites[place]
            if place in factors:
                joined = np.tensordot(factors[place], site, (2, 1)).transpose(0, 3, 1, 2, 4)
                bond = joined.shape[3]
            else:
                joined = np.eye(bond)[:, None, None, :, None] * site[:, :, None]
            self.sites[place] = joined.reshape(-1, 2, bond * site.shape[2])
        self._centre = first
        self._move_centre(last)
        self._move_centre(first)

    def _factors(self, matrix: Complexes, count: int) -> Iterator[Complexes]:
        """One for each qubit, with the axes (left, row, column, right)."""
        axes = [axis for qubit in range(count) for axis in (qubit, count + qubit)]
        rest: Array = matrix.reshape((2,) * 2 * count).transpose(axes).reshape(1, -1)
        for _ in range(count - 1):
            left, values, right = singular_vectors(rest.reshape(4 * len(rest), -1))
            rank = int(np.count_nonzero(values > NEGLIGIBLE))
            self.lost += float(np.linalg.norm(values[rank:]))  # no less than the spectral norm
            yield left[:, :rank].reshape(-1, 2, 2, rank)
            rest = values[:rank, None] * right[:rank]
        yield rest.reshape(-1, 2, 2, 1)

    def _move_centre(self, goal: int) -> None:
        sites = self.sites
        for place in range(self._centre, goal):
            basis, rest = np.linalg.qr(sites[place].reshape(-1, sites[place].shape[2]))
            sites[place] = basis.reshape(len(sites[place]), 2, -1)
            sites[place + 1] = np.tensordot(rest, sites[place + 1], 1)
        for place in range(self._centre, goal, -1):
            rest, values, basis = singular_vectors(sites[place].reshape(len(sites[place]), -1))
            self.work += 100 * MICROSECOND + 3 * len(values) ** 3 * NANOSECOND
            rank = self._rank(values, place)
            self.lost += float(np.linalg.norm(values[rank:]))
            sites[place] = basis[:rank].reshape(rank, 2, -1)
            sites[place - 1] = sites[place - 1] @ (rest[:, :rank] * values[:rank])
        self._centre = goal

    def _rank(self, values: Floats, place: int) -> int:
        """How many Schmidt values to keep of the bond before this place."""
        rank = int(np.count_nonzero(values > NEGLIGIBLE))
        if rank > MAX_BOND or self.work > MAX_WORK * (1 + len(self.sites) // 256):
            raise InputError(
                "the circuit is too long or too entangled to verify in compact form; "
                "use a smaller state, or another method"
            )
        return rank


class TruncatedSiteVector(SiteVector):
    """Each cut of a bond drops a norm of `tail`, or more where `max_bond` would be passed."""

    def __init__(self, length: int, tail: float, max_bond: int) -> None:
        super().__init__(length)
        self._tail, self._max_bond = max(tail, NEGLIGIBLE), max_bond
        self._values: list[Floats] = [np.ones(1)] * length

    def run(self, block: Circuit) -> None:
        """Apply gates on one or two qubits, without their global phase."""
        self.apply(list(multiplexors_of(block)))

    def weight_beyond(self, rank: int) -> float:
        """Of all the bonds, by their Schmidt values as they were last seen."""
        return sum(float((values[rank:] ** 2).sum()) for values in self._values)

    def _rank(self, values: Floats, place: int) -> int:
        self._values[place], tails = values, np.sqrt(np.cumsum(values[::-1] ** 2))
        return int(np.clip(np.count_nonzero(tails > self._tail), 1, self._max_bond))
