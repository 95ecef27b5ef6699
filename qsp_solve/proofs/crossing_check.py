"""Where CNOTs must be, for sources to go to their images. In plain numpy.

Gates within the sides keep all Schmidt values, and the overlap of any two reduced states. A CNOT
across the cut at most doubles or halves a Schmidt rank. Each test allows for the circuit's error.
"""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.arrays import Array
from qsp_solve.proofs.rank_check import MARGIN, Facts, Phases, Terms
from qsp_solve.simulator.specifications import Images
from qsp_solve.states.listed import State

NEGLIGIBLE = 1e-11  # a tail of Schmidt values that adds next to nothing to the circuit's error
MOST_TWINS = 4  # patterns of twins for each source; with more, the test is left out


class Influences(Facts):
    """The links that sources which are basis states show."""

    def __init__(self, wanted: Images) -> None:
        super().__init__(wanted.num_qubits, 0.0)
        is_basis = np.count_nonzero(wanted.sources, axis=1) == 1
        indices = np.abs(wanted.sources[is_basis]).argmax(axis=1).tolist()
        self._images = dict(zip(indices, wanted.images[is_basis], strict=True))
        self._last = Terms(State.from_vector(self._images[indices[-1]]), 0.0) if indices else None

    def is_link(self, a: int, b: int, phases: Phases) -> bool:
        """The last image entangles them, or the input on one moves the other."""
        is_entangled = self._last is not None and self._last.is_link(a, b, phases)
        return is_entangled or self._moves(a, b) or self._moves(b, a)

    def _moves(self, flipped: int, seen: int) -> bool:
        for index, image in self._images.items():
            if (other := self._images.get(index ^ 1 << flipped)) is not None:
                halves = _split(np.array([image, other]), [seen])
                first, second = halves @ halves.conj().mT
                if np.abs(first - second).max() > MARGIN:
                    return True
        return False


def crossings_needed(wanted: Images, side: list[int]) -> int:
    """The CNOTs that must cross the cut."""
    before, after = (_split(rows, side) for rows in (wanted.sources, wanted.images))
    needed = _by_values(before, after)
    if wanted.keeps_phases and len(before) > 1:
        needed = max(needed, _with_twins(before, after))
    pairs = zip(_overlaps(before), _overlaps(after), strict=True)
    return needed or int(any(np.abs(old - new).max() > MARGIN for old, new in pairs))


def _split(rows: Array, side: list[int]) -> Array:
    """For each row, the matrix of its amplitudes by the patterns on the two sides."""
    indices = np.arange(rows.shape[1])
    mask = sum(1 << qubit for qubit in side)
    own, other = sorted((indices[indices & ~mask == 0], indices[indices & mask == 0]), key=len)
    return rows[:, own[:, None] + other]


def _by_values(before: Array, after: Array) -> int:
    """Each matrix of `before` is a state that must become the one of `after`."""
    values = np.linalg.svd(np.array([before, after]), compute_uv=False)
    tails = np.sqrt(np.cumsum(values[..., ::-1] ** 2, axis=-1))
    at_least, at_most = ((tails > size).sum(axis=-1).clip(1) for size in (MARGIN, NEGLIGIBLE))
    doublings = int(np.ceil(np.log2((at_least / at_most[::-1]).max())))
    return max(doublings, int(np.abs(values[0] - values[1]).max() > MARGIN))


def _with_twins(before: Array, after: Array) -> int:
    """Give each source a label on each side, which no gate touches, and add them all up.

    Any labels give a true answer. These are the patterns of the source's largest term.
    """
    count, height, width = before.shape
    largest = np.divmod(np.abs(before).reshape(count, -1).argmax(axis=1), width)
    left, right = (np.searchsorted(np.unique(own), own) for own in largest)
    if (left.max() + 1) * (right.max() + 1) > MOST_TWINS * count:
        return 0
    sums = np.zeros((2, left.max() + 1, height, right.max() + 1, width), complex)
    for place, (row, column) in enumerate(np.transpose([left, right])):
        sums[:, row, :, column] += np.array([before[place], after[place]]) / np.sqrt(count)
    return _by_values(*sums.reshape(2, 1, (left.max() + 1) * height, -1))


def _overlaps(matrices: Array) -> Iterator[Array]:
    """The traces of products of two reduced states: on the smaller side, then on the larger."""
    reduced = (matrices @ matrices.conj().mT).reshape(len(matrices), -1)
    yield reduced @ reduced.conj().T
    for matrix in matrices:
        yield np.linalg.norm(matrices @ matrix.conj().T, axis=(1, 2)) ** 2
