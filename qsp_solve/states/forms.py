"""The forms in which a state is held, and the way from each to a list of terms."""

from qsp_solve.states.diagram import Diagram, listed
from qsp_solve.states.gaussian import Gaussian, gaussian_terms
from qsp_solve.states.generators import listed_terms
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.states.stabilizer import Stabilizer

AnyState = State | Stabilizer | MatrixProduct | Diagram | Gaussian


def terms_of(state: AnyState) -> State:
    """It refuses a state that has too many."""
    if isinstance(state, Stabilizer):
        return listed_terms(state)
    if isinstance(state, Gaussian):
        return gaussian_terms(state)
    return state.to_state() if isinstance(state, MatrixProduct) else listed(state)


def has_a_phase(state: AnyState) -> bool:
    """Generators and annihilators fix none."""
    return not (state.has_pairing if isinstance(state, Gaussian) else isinstance(state, Stabilizer))
