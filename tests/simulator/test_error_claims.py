"""The reported error misses nothing: not tiny rotations, nor a fault in the kept gates."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Operator, Statevector
from reference import random_circuit, seeds

import qsp_solve as qs
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.mapping import routing


def creeping(width, angle, count):
    """Rotations too small to see one by one, with CNOTs that keep them from being multiplied."""
    circuit = QuantumCircuit(width)
    circuit.x(1)
    for qubit in range(2, width - 1):
        circuit.cx(qubit, qubit + 1)
    for _ in range(count):
        circuit.ry(angle, 0)
        circuit.cx(0, 2)
        circuit.cx(1, 3)
        circuit.cx(0, 2)
    return circuit


@pytest.mark.parametrize("method", ["auto", "peephole"])
@pytest.mark.parametrize(("angle", "count"), [(2.5e-12, 2000), (1.9e-12, 2000), (1e-12, 100)])
@pytest.mark.slow
def test_tiny_rotations_add_up(method, angle, count):
    circuit = creeping(12, angle, count)
    result = qs.optimize(circuit, method=method, effort="fast")
    wanted = np.zeros(1 << 12)
    wanted[[2, 3]] = math.cos(angle * count / 2), math.sin(angle * count / 2)
    error = np.linalg.norm(Statevector(result.circuit.to_qiskit()).data - wanted)
    assert error - 1e-13 <= result.error <= 1e-9


def test_the_simulator_keeps_what_adds_up():
    state = qs.simulate(as_circuit(creeping(12, 1.9e-12, 4000)))
    assert abs(state[3] - 3.8e-9) < 2e-10


def outgrowing(seed):
    """A Clifford circuit whose state outgrows the simulator, with distant CNOTs after that."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(24)
    circuit.h(range(24))
    for qubit in range(23):
        circuit.cx(qubit, qubit + 1)
    for _ in range(12):
        control, target = rng.choice(24, 2, replace=False).tolist()
        circuit.s(control), circuit.cx(control, target), circuit.h(target)
    return circuit


ONE_WAY_LINE = [(qubit, qubit + 1) for qubit in range(23)]


@pytest.mark.parametrize("step", ["route_verbatim", "oriented_verbatim"])
def test_a_fault_in_routing_the_kept_gates_is_caught(monkeypatch, step):
    honest = getattr(routing, step)

    def without_the_last_cnot(circuit, coupling):
        done = honest(circuit, coupling)
        kept = np.arange(len(done)) != np.flatnonzero(done._controls >= 0)[-1]
        arrays = ("_controls", "_targets", "_angles")
        return replace(done, **{name: getattr(done, name)[kept] for name in arrays})

    monkeypatch.setattr(routing, step, without_the_last_cnot)
    with pytest.raises(qs.VerificationError, match="changed the circuit's unitary"):
        qs.optimize(outgrowing(0), coupling=ONE_WAY_LINE, method="peephole", time_limit=0)


def test_the_kept_gates_are_routed():
    circuit = outgrowing(1)
    result = qs.optimize(circuit, coupling=ONE_WAY_LINE, method="peephole", time_limit=0)
    assert result.kept_cnots
    assert {gate.qubits for gate in result.circuit if gate.name == "cx"} <= set(ONE_WAY_LINE)
    assert Clifford(result.circuit.to_qiskit()) == Clifford(circuit)


@given(seeds)
def test_the_checks_of_routing_agree_with_the_unitary(seed):
    from qsp_solve.mapping.routing import oriented_verbatim, route_verbatim
    from qsp_solve.simulator.equivalence import is_orientation, is_reordering, is_routing

    rng, line = np.random.default_rng(seed), as_coupling([(0, 1), (2, 1), (2, 3)], 4)
    original = as_circuit(random_circuit(4, 6, seed))
    routed = route_verbatim(original, line)
    turned = oriented_verbatim(routed, line)
    assert is_routing(routed, original) and is_orientation(turned, routed)
    assert Operator(turned.to_qiskit()) == Operator(original.to_qiskit())
    for check, circuit, source in (
        (is_routing, routed, original),
        (is_orientation, turned, routed),
        (is_reordering, original, original),
    ):
        order, place = np.arange(len(circuit)), rng.integers(len(circuit) - 1)
        order[[place, place + 1]] = place + 1, place
        arrays = ("_controls", "_targets", "_angles")
        swapped = replace(circuit, **{name: getattr(circuit, name)[order] for name in arrays})
        is_same = Operator(swapped.to_qiskit()) == Operator(source.to_qiskit())
        assert is_same or not check(swapped, source)
