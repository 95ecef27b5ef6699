"""Finds the frame in which a listed state is plainest: sparse, symmetric, or real."""

from collections.abc import Callable, Iterator

import numpy as np

from qsp_solve.core.arrays import Ints, group_columns, is_real
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.core.matrices import IDENTITY, X, from_entries
from qsp_solve.core.tolerances import EXACT
from qsp_solve.frames.axes import guesses, sharpened
from qsp_solve.frames.frame import Frame
from qsp_solve.frames.phases import flips_for, phases_for, symmetric_phases, with_phases
from qsp_solve.states.bipartition import Bipartition
from qsp_solve.states.listed import State, is_symmetric

ALL_QUBITS_UP_TO = 12  # on more, only those move in which two terms differ alone
MAX_ENTRIES = 1 << MAX_DENSE_QUBITS
SPARSER = 0.8  # of the terms; a frame that saves fewer has hit some zeros by chance


def plainer_frame(
    state: State, should_stop: Callable[[], bool] = lambda: False
) -> Frame[State] | None:
    """None unless one was found, in time, that is plainer than the given one."""
    best, least = None, _plainness(state, state)
    for axes in _z_axes(state, should_stop):
        for frame in _with_flips_and_phases(axes):
            if (rank := _plainness(frame.state, state)) < least:
                best, least = frame, rank
    return best


def _plainness(state: State, given: State) -> tuple[float, ...]:
    """The lower the plainer."""
    filling = state.num_terms / given.num_terms
    is_positive = np.linalg.norm(state.amplitudes - np.abs(state.amplitudes)) < EXACT
    is_uniform = is_positive and np.ptp(state.amplitudes.real) < EXACT
    return (
        1 if SPARSER < filling < 1 / SPARSER else filling,
        not is_symmetric(state),
        not is_real(state.amplitudes),
        not is_uniform,
    )


def _z_axes(state: State, should_stop: Callable[[], bool]) -> Iterator[Frame[State]]:
    """The given ones come first, so that they win a tie."""
    yield Frame(state, identities := np.tile(IDENTITY, (state.num_qubits, 1, 1)))
    if should_stop() or not len(qubits := _movable(state)):
        return
    view = Bipartition.of(state, qubits)
    vector = view.rows.ravel()
    for guess in guesses(vector, len(qubits)):
        gates = identities.copy()
        gates[qubits], moved = sharpened(vector, guess, should_stop)
        if should_stop():
            return
        if np.count_nonzero(np.abs(moved) > EXACT) * SPARSER < state.num_terms:
            turned = view.to_state(moved.reshape(view.rows.shape))
            # Where the amplitudes fade out, cutting their tail as noise would raise the ranks.
            is_fading = np.abs((kept := turned.truncated(EXACT)).amplitudes).min() < 10 * EXACT
            yield Frame(turned.truncated(EXACT / 30) if is_fading else kept, gates)


def _movable(state: State) -> Ints:
    """A gate on any other qubit alone would double the terms."""
    width, qubits = state.num_qubits, np.arange(state.num_qubits)
    if width <= ALL_QUBITS_UP_TO or 2 * state.num_terms > 1 << width:
        return qubits
    halves = state.bits.mean(axis=1) - 0.5  # a turned qubit is 1 in half of the terms, or nearly
    qubits = qubits[np.abs(halves) < 0.25][: 2 * MAX_DENSE_QUBITS]
    others = (np.delete(state.bits, qubit, axis=0) for qubit in qubits)
    qubits = qubits[[len(group_columns(bits)[0]) <= SPARSER * state.num_terms for bits in others]]
    rows = len(group_columns(np.delete(state.bits, qubits, axis=0))[0])
    return np.asarray(qubits if rows << len(qubits) <= MAX_ENTRIES else qubits[:0])


def _with_flips_and_phases(frame: Frame[State]) -> Iterator[Frame[State]]:
    """Flips are kept only where they show a symmetry."""
    state, gates = frame
    if state.num_qubits <= MAX_DENSE_QUBITS and _may_be_symmetric(state):
        flips = flips_for(state)
        flipped = State(state.bits ^ flips[:, None].astype(np.uint8), state.amplitudes)
        turned = Frame(flipped, np.where(flips[:, None, None], X @ gates, gates))
        if is_symmetric((own := _phased(turned, symmetric_phases(flipped))).state):
            frame = own
    if (angles := phases_for(frame.state)) is None:
        yield frame
        return
    real = _phased(frame, angles)
    yield real._replace(state=State(real.state.bits, real.state.amplitudes.real.astype(complex)))
    yield frame


def _may_be_symmetric(state: State) -> bool:
    biases = np.abs(state.bits @ np.abs(state.amplitudes) ** 2 - 0.5)
    return state.num_terms >= state.num_qubits and bool(np.ptp(biases) < 1e-9)


def _phased(frame: Frame[State], angles: np.ndarray) -> Frame[State]:
    phases = np.exp(1j * angles)
    gates = from_entries(np.ones(len(frame.gates)), 0, 0, phases[:-1]) @ frame.gates
    gates[0] *= phases[-1]
    return Frame(State(frame.state.bits, with_phases(frame.state, angles)), gates)
