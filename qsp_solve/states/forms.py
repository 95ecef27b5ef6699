"""The forms in which a state is held, and the way from each to a list of terms."""

from qsp_solve.states.diagram import Diagram, listed
from qsp_solve.states.generators import listed_terms
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.states.stabilizer import Stabilizer

AnyState = State | Stabilizer | MatrixProduct | Diagram


def terms_of(state: AnyState) -> State:
    """It refuses a state that has too many."""
    if isinstance(state, Stabilizer):
        return listed_terms(state)
    return state.to_state() if isinstance(state, MatrixProduct) else listed(state)
