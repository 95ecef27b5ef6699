"""Lets Qiskit's `transpile` use qsp-solve for `StatePreparation` and `Initialize`."""

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import StatePreparation
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

PASSED_ON = ("method", "effort", "time_limit", "seed", "fidelity")


class StatePreparationPlugin(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """The plugin `state_preparation.qsp_solve`. It takes the options in PASSED_ON.

    Our circuit has another unitary than Qiskit's, and agrees with it only on all zeros. So the
    plugin declines, and Qiskit's own synthesis is used, unless the qubits are known to be zero.
    """

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        tracker, inputs = options.get("qubit_tracker"), options.get("input_qubits")
        if not isinstance(high_level_object, StatePreparation) or tracker is None or inputs is None:
            return None
        if not all(tracker.is_qubit_clean(qubit) for qubit in inputs):
            return None
        # A label or an integer has fewer parameters. It is a product state, and takes no CNOT.
        is_vector = len(high_level_object.params) == 1 << high_level_object.num_qubits
        if not is_vector or high_level_object.name != "state_preparation":  # an inverse ends in _dg
            return None
        from qsp_solve.preparation import prepare

        chosen = {name: options[name] for name in PASSED_ON if name in options}
        return prepare([complex(a) for a in high_level_object.params], **chosen).circuit.to_qiskit()
