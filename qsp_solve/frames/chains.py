"""Lists the terms of a matrix product state that is sparse behind single-qubit gates.

In a sparse state, a qubit's Bloch vector lies along Z, and so does its covariance with another,
unless two terms differ in those qubits alone. The terms grow site by site, so a state with many
is given up after a few sites, at any length.
"""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from qsp_solve.core.arrays import Array, Complexes, Floats
from qsp_solve.core.matrices import IDENTITY, PAULIS
from qsp_solve.core.tolerances import EXACT
from qsp_solve.frames.frame import Frame
from qsp_solve.frames.moments import bases_along
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct

CLEAR = 1e-3  # a moment; a fainter one gives its axis with too much rounding
FARTHEST = 32  # sites, to a correlated qubit


def sparse_frame(chain: MatrixProduct, most_terms: int) -> Frame[State] | None:
    """The given axes win a tie."""
    given = _listed(chain, [IDENTITY] * chain.num_qubits, most_terms)
    return (
        _listed(chain, _z_axes(chain), given.state.num_terms - 1 if given else most_terms) or given
    )


def _listed(chain: MatrixProduct, gates: Iterable[Complexes], most: int) -> Frame[State] | None:
    """A row stands for the first bits of some terms, and has their norm."""
    rows, used, branches, lost = np.ones((1, 1), complex), [], [], 0.0
    for site, gate in zip(chain.sites, gates, strict=True):
        rows = (gate @ np.tensordot(rows, site, 1)).reshape(2 * len(rows), -1)
        norms = np.linalg.norm(rows, axis=1)
        kept, lost = np.flatnonzero(norms > EXACT), lost + (norms[norms <= EXACT] ** 2).sum()
        if len(kept) > most or lost > EXACT**2:
            return None
        rows = rows[kept]
        used.append(gate)
        branches.append(kept)
    bits, terms = np.empty((len(used), len(rows)), np.uint8), np.arange(len(rows))
    for qubit in reversed(range(len(used))):
        terms, bits[qubit] = np.divmod(branches[qubit][terms], 2)
    return Frame(State(bits, rows.ravel()), np.array(used, complex))


def _z_axes(chain: MatrixProduct) -> Iterator[Complexes]:
    mirrored = None
    for qubit in range(chain.num_qubits):
        moments = _moments(chain, qubit)
        if np.linalg.norm(axis := next(moments)) < CLEAR:
            mirrored = mirrored or chain.mirrored()
            behind = islice(_moments(mirrored, chain.num_qubits - 1 - qubit), 1, None)
            axes = (own for side in (moments, behind) for own in side)
            axis = next((own for own in axes if np.linalg.norm(own) > CLEAR), np.eye(3)[2])
        yield bases_along(axis)


def _moments(chain: MatrixProduct, qubit: int) -> Iterator[Floats]:
    """Its Bloch vector, and then its strongest correlation with each later qubit in turn."""
    weights = np.diag(chain.values[qubit - 1] ** 2 if qubit else [1.0])
    carried = np.tensordot(PAULIS, _through(weights[None], chain.sites[qubit])[0], 2)
    yield np.trace(carried, axis1=1, axis2=2).real
    for site in chain.sites[qubit + 1 : qubit + 1 + FARTHEST]:
        opened = _through(carried, site)
        axes, sizes, _ = np.linalg.svd(np.einsum("mstaa,nst->mn", opened, PAULIS).real)
        yield sizes[0] * axes[:, 0]
        carried = opened[:, 0, 0] + opened[:, 1, 1]


def _through(operators: Array, site: Array) -> Array:
    """Operators moved from a site's left bond to its right, for each bra and ket of its qubit."""
    kets = site.swapaxes(0, 1)
    return np.asarray(kets.conj().swapaxes(1, 2)[:, None] @ (operators[:, None, None] @ kets))
