"""What a given circuit may be asked to do, and how far it is from that, up to one global phase.

Qubits beyond a specification's own start in |0>, and must end so.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from qsp_solve.core.arrays import Complexes, to_bits
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError
from qsp_solve.core.limits import MAX_DENSE_QUBITS, MAX_SPARSE_TERMS
from qsp_solve.simulator.check import TOLERANCE, compare_terms, distance, final_state
from qsp_solve.simulator.controlled import controlled_distance
from qsp_solve.simulator.isometry import distance_to_images, images_under
from qsp_solve.simulator.joining import in_turn, undone, with_twins
from qsp_solve.simulator.matrix_product import MAX_BOND, distance_to_diagram
from qsp_solve.simulator.swaps import without_swaps
from qsp_solve.simulator.tableau import stabilizers_of
from qsp_solve.states.diagram import Diagram
from qsp_solve.states.forms import AnyState, terms_of
from qsp_solve.states.gaussian import Gaussian
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.states.positive import positive
from qsp_solve.states.stabilizer import Stabilizer
from qsp_solve.states.vectors import basis_rows, width_of

MAX_ENTRIES = 1 << 22  # of all the vectors that go through a circuit together


class Specification(ABC):
    """`task` says what it asks, as a verb and the rest."""

    task: ClassVar[tuple[str, str]]

    @property
    @abstractmethod
    def num_qubits(self) -> int: ...

    def distance(self, circuit: Circuit, tolerance: float = TOLERANCE) -> float:
        """If it cannot tell on which side of the tolerance the distance is, it refuses."""
        if circuit.num_qubits < self.num_qubits:
            raise InputError(
                f"the circuit has {circuit.num_qubits} qubits, and it takes {self.num_qubits} to "
                f"{' '.join(self.task)}; give a circuit of that width"
            )
        return self._distance(circuit, tolerance)

    @abstractmethod
    def _distance(self, circuit: Circuit, tolerance: float) -> float: ...


@dataclass(frozen=True)
class Plain(Specification):
    state: AnyState
    task = "prepare", "the state"

    @property
    def num_qubits(self) -> int:
        return self.state.num_qubits

    def _distance(self, circuit: Circuit, tolerance: float) -> float:
        return distance(circuit, self.state, up_to_phase=True)


@dataclass(frozen=True)
class Controlled(Plain):
    task = "prepare", "the state under a control"

    @property
    def num_qubits(self) -> int:
        return self.state.num_qubits + 1

    def _distance(self, circuit: Circuit, tolerance: float) -> float:
        return controlled_distance(circuit, self.state, up_to_phase=True)


@dataclass(frozen=True)
class Probabilities(Plain):
    task = "give", "the state's probabilities"

    def _distance(self, circuit: Circuit, tolerance: float) -> float:
        state = self.state
        if state.num_qubits > MAX_DENSE_QUBITS and not isinstance(state, State):
            for own in (
                [state] if isinstance(state, MatrixProduct | Gaussian) else [positive(state), state]
            ):
                if (error := distance(circuit, own, up_to_phase=True)) <= tolerance:
                    return error
        try:
            wanted = positive(terms_of(state))
        except InputError:
            raise InputError(
                "the circuit prepares neither the state nor its positive form, and other phases "
                f"cannot be tried with so many terms; use at most {MAX_DENSE_QUBITS} qubits"
            ) from None
        prepared, lost = final_state(without_swaps(circuit, state.num_qubits))
        return compare_terms(positive(prepared), wanted, up_to_phase=False)[0] + lost


@dataclass(frozen=True)
class FromStart(Plain):
    """A start that is too wide for a vector needs a `preparation`, which is checked too."""

    start: AnyState
    preparation: Circuit | None = None
    task = "take", "the start to the state"

    @property
    def needs_reversing(self) -> bool:
        """Only Clifford gates can be followed to wide generators, so those must be the start."""
        is_mixed = isinstance(self.state, Stabilizer) and not isinstance(self.start, Stabilizer)
        return is_mixed and self.num_qubits > MAX_DENSE_QUBITS

    @property
    def reversed(self) -> "FromStart":
        """What a circuit's inverse does, as closely and with as many CNOTs."""
        return FromStart(state=self.start, start=self.state)

    def _distance(self, circuit: Circuit, tolerance: float) -> float:
        if self.preparation is None:
            _require_room(1, circuit.num_qubits)
            source, image = (terms_of(own).to_vector()[None] for own in (self.start, self.state))
            return Images(source, image).distance(circuit)
        if (first := distance(self.preparation, self.start, up_to_phase=True)) > TOLERANCE:
            raise InputError("the start's own circuit does not prepare it; give another")
        try:
            return first + self._from_all_zeros(in_turn(self.preparation, circuit))
        except InputError as error:
            raise InputError(f"the circuit cannot be simulated from this start: {error}") from None

    def _from_all_zeros(self, circuit: Circuit) -> float:
        """It passes through the start, which may have too many terms where the state has few."""
        state, start = self.state, self.start
        if not (isinstance(start, State | Diagram) and start.num_terms <= MAX_SPARSE_TERMS):
            if isinstance(state, State) and state.num_terms <= MAX_BOND:
                state = Diagram.of(state, np.arange(state.num_qubits))
            if isinstance(state, Diagram):
                return distance_to_diagram(circuit, state, up_to_phase=True)[0]
        return distance(circuit, state, up_to_phase=True)


@dataclass(frozen=True)
class Images(Specification):
    """Each row of `sources` goes to that of `images`. The distance is in the spectral norm."""

    sources: Complexes
    images: Complexes
    keeps_phases: bool = True
    task = "take", "the sources to the images"

    @property
    def num_qubits(self) -> int:
        return width_of(self.sources[0])

    def _distance(self, circuit: Circuit, tolerance: float) -> float:
        _require_room(len(self.sources), circuit.num_qubits)
        more = (0, 0), (0, (1 << circuit.num_qubits) - self.sources.shape[1])
        sources, images = np.pad(self.sources, more), np.pad(self.images, more)
        phase_group = images.size if self.keeps_phases else images.shape[1]
        return distance_to_images(circuit, sources, images, phase_group)


@dataclass(frozen=True)
class SameAs(Specification):
    """The `inputs` may hold anything, and the other qubits start in |0>."""

    other: Circuit
    inputs: tuple[int, ...]
    task = "act", "as the other one on these inputs"

    @property
    def num_qubits(self) -> int:
        return self.other.num_qubits

    def _distance(self, circuit: Circuit, tolerance: float) -> float:
        inputs, count, width = np.array(self.inputs, int), len(self.inputs), circuit.num_qubits
        if 1 << count + width <= MAX_ENTRIES:
            indices = (1 << inputs) @ to_bits(np.arange(1 << count), count)
            sources = basis_rows(indices, 1 << self.num_qubits)
            return Images(sources, images_under(self.other, sources)).distance(circuit)
        # With a twin for each input, one state gives the root mean square of the errors.
        other = replace(self.other, num_qubits=width)
        whole = in_turn(with_twins(circuit, inputs), undone(with_twins(other, inputs)))
        z = np.eye(whole.num_qubits, dtype=np.uint8)
        mean = distance(whole, Stabilizer(0 * z, z, 0 * z[0]))
        is_clifford = stabilizers_of(whole)[1] < TOLERANCE  # then the error is all or nothing
        if mean > tolerance or is_clifford:
            return mean
        if (largest := mean * 2.0 ** (count / 2)) > tolerance:
            raise InputError(
                f"the mean error is {mean:.1e}, but with {count} inputs the largest may be "
                f"{largest:.1e}; give fewer inputs, or a larger tolerance"
            )
        return float(largest)


def _require_room(count: int, width: int) -> None:
    if count << width > MAX_ENTRIES:
        raise InputError(
            f"the simulation needs {count:,} x 2^{width} amplitudes, which is over "
            f"{MAX_ENTRIES:,}; give a circuit with fewer qubits"
        )
