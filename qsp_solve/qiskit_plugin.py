"""Lets Qiskit's `transpile` use qsp-solve for `StatePreparation`, `Initialize` and `Isometry`."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import Isometry, StatePreparation
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

from qsp_solve.core.errors import InputError

if TYPE_CHECKING:
    from qsp_solve.core.result import Result

FOR_ISOMETRIES = ("objective", "effort", "time_limit", "seed")
PASSED_ON = (*FOR_ISOMETRIES, "method", "fidelity")


class StatePreparationPlugin(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """The plugin `state_preparation.qsp_solve`. It takes the options in PASSED_ON.

    Our circuit has another unitary than Qiskit's, and agrees with it only on all zeros. So the
    plugin declines, and Qiskit's own synthesis is used, unless the qubits are known to be zero,
    and so is any ancilla that the method needs.
    """

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        if not isinstance(high_level_object, StatePreparation):
            return None
        if not _are_clean(range(high_level_object.num_qubits), options):
            return None
        # A label or an integer has fewer parameters. It is a product state, and takes no CNOT.
        is_vector = len(high_level_object.params) == 1 << high_level_object.num_qubits
        if not is_vector or high_level_object._inverse:  # its name may have been changed
            return None
        from qsp_solve.api.prepare import prepare

        chosen = {name: options[name] for name in PASSED_ON if name in options}
        state = [complex(a) for a in high_level_object.params]
        return _best_fit(partial(prepare, state, **chosen), coupling_map, target, qubits, options)


class IsometryPlugin(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """The plugin `isometry.qsp_solve`. It takes the options in FOR_ISOMETRIES.

    It declines unless the qubits that the isometry adds to its inputs are known to be zero. The
    instruction's ancillas, clean or dirty, are left alone.
    """

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        if not isinstance(high_level_object, Isometry):  # an inverse may have the name too
            return None
        matrix = high_level_object.iso_data
        width, num_inputs = (size.bit_length() - 1 for size in matrix.shape)
        if not _are_clean(range(num_inputs, width), options):
            return None
        from qsp_solve.api.synthesize_isometry import synthesize_isometry
        from qsp_solve.formats.isometries import as_isometry

        try:
            as_isometry(matrix, None, "kept", "little")
        except InputError:  # too large, or only roughly an isometry
            return None
        chosen = {name: options[name] for name in FOR_ISOMETRIES if name in options}
        synthesize = partial(synthesize_isometry, matrix, **chosen)
        found = _best_fit(synthesize, coupling_map, target, qubits and qubits[:width], options)
        whole = QuantumCircuit(high_level_object.num_qubits)
        return None if found is None else whole.compose(found)


def _are_clean(places: range, options: dict[str, Any]) -> bool:
    tracker, inputs = options.get("qubit_tracker"), options.get("input_qubits")
    if tracker is None or inputs is None:
        return False
    return all(tracker.is_qubit_clean(inputs[place]) for place in places)


def _best_fit(
    synthesize: Callable[..., "Result"],
    coupling_map: Any,
    target: Any,
    qubits: Any,
    options: dict[str, Any],
) -> QuantumCircuit | None:
    for edges in _edge_options(coupling_map, target, qubits):
        with suppress(InputError):  # such as a device with no room: Qiskit will say so
            return _unplaced(synthesize(**edges), options, qubits is not None)
    return _unplaced(synthesize(), options, qubits is not None and coupling_map is not None)


def _edge_options(coupling_map: Any, target: Any, qubits: Any) -> Iterator[dict[str, Any]]:
    """Arguments for the synthesis, the most telling first.

    Before its layout, Qiskit gives no `qubits`. We then return a circuit that fits some place, for
    Qiskit's own layout to find again. Afterwards, only the edges among the qubits may be used.
    """
    from qsp_solve.formats.devices import as_device

    if coupling_map is None and target is not None:
        coupling_map = target.build_coupling_map()
    if coupling_map is None:
        return
    if qubits is not None:
        places = {qubit: place for place, qubit in enumerate(qubits)}
        edges = [(a, b) for a, b in coupling_map.get_edges() if a in places and b in places]
        yield {"coupling": [(places[a], places[b]) for a, b in edges]}
        return
    for given in (target, coupling_map):
        try:
            device = as_device(given)
        except InputError:  # no target, or one whose two-qubit gate is not like a CNOT
            continue
        yield {"device": replace(device, lends=False)}


def _unplaced(result: "Result", options: dict[str, Any], is_placed: bool) -> QuantumCircuit | None:
    """The circuit on the state's own qubits, then any ancillas."""
    from qsp_solve.formats.layouts import on_own_qubits

    # Qiskit lends clean qubits first, then dirty ones. Once qubits are placed, it lends them
    # with no regard to the coupling.
    if len(result.ancillas) > (0 if is_placed else options.get("num_clean_ancillas", 0)):
        return None
    circuit = on_own_qubits(result.circuit, result.layout) if result.layout else result.circuit
    return circuit.to_qiskit()
