"""Cyclic states: every rotation of k ones in a row on n qubits.

First the rotation r is written as a thermometer, t[i] = (i >= r), for one CNOT a qubit. Then
qubit i is t[i] xor t[i - k]. Taken along the cycles of the step k, that is one more CNOT a qubit.
"""

import math

import numpy as np

from qsp_solve.core.gatelist import GateList
from qsp_solve.core.matrices import X
from qsp_solve.structured.care import ONE, ZERO, add_segment, angle_for


def cyclic_circuit(width: int, weight: int) -> GateList:
    gates, rotations = GateList(width), np.arange(width)
    add_segment(gates, 0, [], [(0, ZERO, angle_for(width - 1, 1))])
    for qubit in range(1, width):
        angle = angle_for(width - 1 - qubit, 1)
        add_segment(gates, qubit, [qubit - 1], [(0, ZERO, angle), (1, ZERO, ONE)])
    bits = rotations[:, None] >= rotations
    wanted = (rotations[:, None] - rotations) % width < weight
    cycles = math.gcd(width, weight)
    for first in range(width - 1, width - 1 - cycles, -1):
        qubit = first
        for _ in range(width // cycles - 1):
            source = (qubit - weight) % width
            gates.cx(source, qubit)
            bits[qubit] ^= bits[source]
            if bits[qubit, 0] != wanted[qubit, 0]:
                gates.gate(qubit, X)
            bits[qubit], qubit = wanted[qubit], source
        # The cycle's last source was overwritten. Two finished qubits tell what it was.
        controls = sorted({first, width - 1})
        patterns = (1 << np.arange(len(controls))) @ bits[controls]
        starts, ends = (ONE * bits[qubit]).tolist(), (ONE * wanted[qubit]).tolist()
        add_segment(gates, qubit, controls, zip(patterns.tolist(), starts, ends, strict=True))
        bits[qubit] = wanted[qubit]
    return gates
