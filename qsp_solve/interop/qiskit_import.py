"""Expands a Qiskit circuit into single-qubit gates and CNOTs."""

from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp, Gate

from qsp_solve.core.circuit import NO_CONTROL, Circuit, Readout
from qsp_solve.core.errors import InputError
from qsp_solve.core.gatelist import GateList
from qsp_solve.core.limits import MAX_GATES, require_width
from qsp_solve.core.matrices import X

IGNORED = ("barrier", "delay")
MAX_NESTING = 100


def from_qiskit(circuit: QuantumCircuit) -> Circuit:
    """The same gates, with the final measurements and their registers kept."""
    require_width(circuit.num_qubits)
    if circuit.parameters:
        name = next((i.name for i in circuit.data if i.is_parameterized()), "the global phase")
        raise InputError(
            f"{name} has the unbound parameter {circuit.parameters[0]}; assign it a value"
        )
    if _count_gates(circuit, {}, 0) > MAX_GATES:
        raise InputError(
            f"the circuit expands to more than {MAX_GATES:,} gates; give a smaller one"
        )
    expansion = _Expansion(circuit.num_qubits)
    expansion.add_all(circuit, list(range(circuit.num_qubits)), list(range(circuit.num_clbits)))
    gates = GateList(circuit.num_qubits, expansion.phase)
    controls, targets = np.array(expansion.wires, np.int64).reshape(-1, 2).T
    matrices = np.array(expansion.matrices, complex).reshape(-1, 2, 2)
    if not np.isfinite(matrices).all():
        raise InputError("a gate's angle is NaN or infinite; give finite angles")
    gates.add(controls, targets, matrices)
    return replace(gates.to_circuit(), _readout=_readout(circuit, expansion.measurements))


class _Expansion:
    def __init__(self, num_qubits: int) -> None:
        self.wires: list[tuple[int, int]] = []
        self.matrices: list[Any] = []
        self.phase = 0.0
        self.measurements: list[tuple[int, int]] = []
        self._touched, self._measured = [False] * num_qubits, [False] * num_qubits

    def add_all(self, circuit: QuantumCircuit, qubits: list[int], clbits: list[int]) -> None:
        self.phase += float(circuit.global_phase)
        place = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
        for item in circuit.data:
            self._add(item, [place[q] for q in item.qubits], [place[c] for c in item.clbits])

    def _add(self, item: Any, qubits: list[int], clbits: list[int]) -> None:
        name, is_standard = item.name, item.is_standard_gate()
        if name in IGNORED:
            return
        if name == "measure":
            self.measurements.append((qubits[0], clbits[0]))
            self._measured[qubits[0]] = True
        elif name == "reset":
            if self._touched[qubits[0]]:
                raise InputError(
                    f"reset on qubit {qubits[0]} comes after a gate; keep only opening resets"
                )
        elif is_standard and name == "cx":
            self._add_gate(name, qubits[0], qubits[1], X)
        elif is_standard and len(qubits) == 1:
            self._add_gate(name, NO_CONTROL, qubits[0], item.matrix)
        else:
            for qubit in qubits:
                if isinstance(item.operation, Gate):
                    self._require_unmeasured(name, qubit)
            self.add_all(_definition(item.operation), qubits, clbits)

    def _add_gate(self, name: str, control: int, target: int, matrix: Any) -> None:
        for qubit in {control, target} - {NO_CONTROL}:
            self._require_unmeasured(name, qubit)
            self._touched[qubit] = True
        self.wires.append((control, target))
        self.matrices.append(matrix)

    def _require_unmeasured(self, name: str, qubit: int) -> None:
        if self._measured[qubit]:
            raise InputError(
                f"measure on qubit {qubit} is followed by {name}; "
                "move every measurement to the end of the circuit"
            )


def _definition(operation: Any) -> QuantumCircuit:
    if isinstance(operation, ControlFlowOp):
        raise InputError(
            f"the instruction {operation.name} depends on classical control; "
            "give a circuit without conditions or loops"
        )
    try:
        definition = getattr(operation, "definition", None) or _synthesised(operation)
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"the gate {operation.name} fails ({error}); check its angles") from None
    if definition is None:
        raise InputError(
            f"the instruction {operation.name} has no definition; replace it with gates"
        )
    return definition


def _synthesised(operation: Any) -> QuantumCircuit | None:
    """An empty definition, or what Qiskit makes of a Clifford, permutation or annotated gate."""
    if getattr(operation, "definition", None) is not None:
        return operation.definition
    from qiskit.transpiler import TranspilerError
    from qiskit.transpiler.passes import HighLevelSynthesis

    holder = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    holder.append(operation, holder.qubits, holder.clbits)
    try:
        expanded = HighLevelSynthesis(qubits_initially_zero=False)(holder)
    except TranspilerError:
        return None
    return None if expanded == holder else expanded


def _count_gates(circuit: QuantumCircuit, known: dict[Any, int], depth: int) -> int:
    """Count without expanding. A gate that OpenQASM text defines is counted once, by its name."""
    if depth > MAX_NESTING:
        raise InputError(f"gate definitions are nested over {MAX_NESTING} deep; flatten them")
    total = 0
    for item in circuit.data:
        if item.is_standard_gate() or item.name in (*IGNORED, "measure", "reset"):
            total += len(item.qubits) ** 2 // 2 or 1
            continue
        key = (item.name, len(item.qubits))
        if key not in known:
            known[key] = 1 + _count_gates(_definition(item.operation), known, depth + 1)
        total += known[key]
    return total


def _readout(circuit: QuantumCircuit, measurements: list[tuple[int, int]]) -> Readout:
    registers = []
    places: dict[int, tuple[str, int]] = {}
    for register in circuit.cregs:
        registers.append((register.name, register.size))
        for offset, bit in enumerate(register):
            places.setdefault(circuit.find_bit(bit).index, (register.name, offset))
    if loose := [index for index in range(circuit.num_clbits) if index not in places]:
        name = "bits" + "_" * max((len(name) for name, _ in registers if "bits" in name), default=0)
        registers.append((name, len(loose)))
        places |= {index: (name, offset) for offset, index in enumerate(loose)}
    return Readout(tuple(registers), tuple((qubit, *places[bit]) for qubit, bit in measurements))
