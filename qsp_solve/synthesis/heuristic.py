"""A researcher's own method: a function from a vector to a circuit, which we phase and verify."""

import hashlib
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import Any

from qsp_solve.core.errors import InputError, VerificationError, quoted
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.job import Job
from qsp_solve.job.kinds.listed import LISTED
from qsp_solve.methods.registry import METHODS, PUBLIC
from qsp_solve.notation.settings import parse_settings
from qsp_solve.simulator.check import TOLERANCE, distance_at, in_phase_with
from qsp_solve.states.listed import State
from qsp_solve.synthesis.choice import Choice, choose

Heuristic = Callable[..., Any]
IMPORTED = re.compile(r"\w+(\.\w+)*:\w+(:.*)?")
SETTING = (int, float, str)  # the types of the defaults that text can set


def choice_of(method: str | Heuristic, has_coupling: bool = False) -> Choice:
    """A function is called once for each whole state, wherever that is then placed."""
    if not callable(method):
        return choose(method)
    name = getattr(getattr(method, "func", method), "__name__", type(method).__name__)
    made: dict[bytes, Candidate] = {}

    def run_round(job: Job[State]) -> None:
        if (key := job.goal.bits.tobytes() + job.goal.amplitudes.tobytes()) not in made:
            made[key] = _verified(method, name, job)
        if made[key].gates.num_qubits > job.goal.num_qubits and has_coupling:
            raise InputError(f"{name} uses ancillas that the coupling has no place for; drop it")
        job.attempt(name, lambda _: [made[key]])

    return Choice(name, (LISTED,), run_round, takes_parts=False)


def _verified(heuristic: Heuristic, name: str, job: Job[State]) -> Candidate:
    if (width := job.goal.num_qubits) > MAX_DENSE_QUBITS:
        raise InputError(
            f"{name} would get a vector on {width} qubits; use at most {MAX_DENSE_QUBITS}"
        )
    from qsp_solve.formats.circuits import as_circuit

    returned = heuristic(job.goal.to_vector())
    try:
        circuit = as_circuit(returned)
    except InputError as error:
        raise InputError(f"what {name} returned: {error}") from None
    if circuit.num_qubits < width:
        raise VerificationError(
            f"the circuit from {name} has fewer than the state's {width} qubits"
        )
    circuit, distance = in_phase_with(circuit, job.goal)
    if not distance <= TOLERANCE + distance_at(job.infidelity):
        raise VerificationError(
            f"the circuit from {name} is off by {distance:.1e}, at the fidelity "
            f"{(1 - distance**2 / 2) ** 2:.6g}; check its bit order, or pass a fidelity"
        )
    return Candidate.of(GateList.from_circuit(circuit), name)


@dataclass(frozen=True)
class Imported:
    """The function that "module:function:key=value" names, in a form that workers can be sent.

    `source` is a digest of its file, so that a resumed run notices an edit.
    """

    text: str
    folder: str
    source: str = ""

    @property
    def __name__(self) -> str:
        return self.text

    def __call__(self, vector: Any) -> Any:
        function, settings = self.loaded()
        return function(vector, **settings)

    def loaded(self) -> tuple[Heuristic, dict[str, Any]]:
        module, name, *settings = self.text.split(":", 2)
        sys.path += [] if self.folder in sys.path else [self.folder]
        try:
            function = getattr(import_module(module), name)
            known = signature(function).parameters.values()
        except (ImportError, AttributeError, SyntaxError, TypeError, ValueError) as error:
            raise InputError(
                f"cannot load the method {quoted(self.text)} ({error}); give module:function, "
                f"or one of auto, {', '.join(entry.name for entry in PUBLIC)}"
            ) from None
        defaults = {own.name: own.default for own in known if isinstance(own.default, SETTING)}
        return function, parse_settings(":".join([name, *settings]), defaults)


def method_named(text: str) -> str | Imported:
    """For the command. The module is an installed one, or else is in the current folder."""
    module = text.partition(":")[0]
    if module == "auto" or module in METHODS or not IMPORTED.fullmatch(text):
        return text
    Imported(text, str(Path.cwd())).loaded()
    file = getattr(sys.modules[module], "__file__", None)
    source = hashlib.sha256(Path(file).read_bytes()).hexdigest() if file else ""
    return Imported(text, str(Path.cwd()), source)
