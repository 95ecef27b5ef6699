"""The kinds of goal, and the methods with the kinds that each takes."""

from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from qsp_solve.methods.job import Kind, Method
from qsp_solve.methods.kinds.diagram import DIAGRAM
from qsp_solve.methods.kinds.listed import LISTED
from qsp_solve.methods.kinds.matrix_product import MATRIX_PRODUCT
from qsp_solve.methods.kinds.permutation import PERMUTATION
from qsp_solve.methods.kinds.stabilizer import STABILIZER
from qsp_solve.methods.kinds.unitary import UNITARY
from qsp_solve.notation.settings import parse_settings

STATE_KINDS: tuple[Kind[Any], ...] = (LISTED, DIAGRAM, STABILIZER, MATRIX_PRODUCT)
KINDS: tuple[Kind[Any], ...] = (*STATE_KINDS, UNITARY, PERMUTATION)


@dataclass(frozen=True)
class Entry:
    """A method: the function of this name in the module of this name, with `_` for `-`.

    Attributes:
        takes: The kinds of goal. Any other is converted to one of them, if it can be.
        refines: It goes on from the constructions' circuit.
        uses_ancilla: Its circuits have one more qubit than the goal.
        is_public: Users may choose it by name. Otherwise only `auto` runs it.
    """

    name: str
    takes: tuple[Kind[Any], ...]
    refines: bool = False
    uses_ancilla: bool = False
    is_public: bool = True

    def load(self, text: str = "") -> Method:
        """Its keyword arguments are its settings, as in "astar:prices=paper"."""
        identifier = self.name.replace("-", "_")
        # Imported on use, since several need scipy or a solver.
        function = getattr(import_module(f"qsp_solve.methods.{identifier}"), identifier)
        return partial(function, **parse_settings(text, function.__kwdefaults__ or {}))


_ENTRIES = (
    Entry("qubit-reduction", (LISTED,)),
    Entry("cardinality-reduction", (LISTED,)),
    Entry("beam", (LISTED,)),
    Entry("steiner", (LISTED,)),
    Entry("compression", (LISTED,)),
    Entry("astar", (LISTED,)),
    Entry("dependency", (LISTED,)),
    Entry("numeric", (LISTED,), refines=True),
    Entry("random", (LISTED, UNITARY)),
    Entry("peel", (LISTED,), refines=True),
    Entry("phase-polynomial", (LISTED,)),
    Entry("entropy", (LISTED,), is_public=False),
    Entry("stabilizer", (LISTED, STABILIZER)),
    Entry("stabilizer-windows", (STABILIZER,), refines=True),
    Entry("stabilizer-sat", (STABILIZER,), refines=True),
    Entry("quaternion", (LISTED,)),
    Entry("tapering", (LISTED,), refines=True),
    Entry("mirroring", (LISTED,), is_public=False),
    Entry("excitations", (LISTED,), refines=True),
    Entry("adaptive", (LISTED,), refines=True),
    Entry("schmidt", (LISTED,)),
    Entry("schmidt-split", (LISTED,), is_public=False),
    Entry("staircase", (LISTED, DIAGRAM, MATRIX_PRODUCT)),
    Entry("sweeps", (LISTED, DIAGRAM, MATRIX_PRODUCT)),
    Entry("family", (LISTED, DIAGRAM)),
    Entry("bdd", (LISTED, DIAGRAM)),
    Entry("paths", (LISTED, DIAGRAM), uses_ancilla=True),
    Entry("rank-skeletons", (LISTED, STABILIZER), is_public=False),
    Entry("affine", (DIAGRAM,), is_public=False),
    Entry("fitted-dicke", (DIAGRAM,), is_public=False),
    Entry("structured-unitary", (UNITARY,), is_public=False),
    Entry("peel-unitary", (UNITARY,), is_public=False),
    Entry("shannon", (UNITARY,), is_public=False),
    Entry("fitted-leaves", (UNITARY,), is_public=False),
    Entry("fitted-unitary", (UNITARY,), is_public=False),
    Entry("young", (PERMUTATION,), is_public=False),
    Entry("fitted-permutation", (PERMUTATION,), is_public=False),
)
METHODS = {entry.name: entry for entry in _ENTRIES}


def kind_of(goal_type: type) -> Kind[Any]:
    return next(kind for kind in KINDS if kind.type is goal_type)
