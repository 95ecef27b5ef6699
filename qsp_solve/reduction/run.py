"""A run of gates on one target, together with what it does on each care row."""

from dataclasses import dataclass

import numpy as np

from qsp_solve.core.arrays import Bits, Complexes, Ints
from qsp_solve.core.kernels import kernel


@dataclass(frozen=True, eq=False)
class Run:
    """`gates[0]`, a CNOT from `controls[0]`, `gates[1]`, and so on. On row x it is `action[x]`."""

    controls: Ints
    gates: Complexes
    action: Complexes

    @classmethod
    def on_rows(cls, bits: Bits, controls: Ints, gates: Complexes) -> "Run":
        controls, gates = np.ascontiguousarray(controls), np.ascontiguousarray(gates)
        action = np.empty((bits.shape[1], 2, 2), complex)
        _multiply(np.ascontiguousarray(bits), controls, gates, action)
        return cls(controls, gates, action)

    @property
    def cnots(self) -> int:
        return len(self.controls)

    def then(self, later: "Run") -> "Run":
        joint = later.gates[:1] @ self.gates[-1:]
        return Run(
            np.concatenate([self.controls, later.controls]),
            np.concatenate([self.gates[:-1], joint, later.gates[1:]]),
            later.action @ self.action,
        )

    def applied_to(self, vectors: Complexes) -> Complexes:
        turned: Complexes = np.einsum("xij,xj->xi", self.action, vectors)
        return turned


@kernel
def _multiply(bits: Bits, controls: Ints, gates: Complexes, action: Complexes) -> None:
    for row in range(len(action)):
        a, b, c, d = 1 + 0j, 0j, 0j, 1 + 0j
        for k in range(len(gates)):
            p, q, r, s = gates[k, 0, 0], gates[k, 0, 1], gates[k, 1, 0], gates[k, 1, 1]
            a, b, c, d = p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d
            if k < len(controls) and bits[controls[k], row]:
                a, b, c, d = c, d, a, b
        action[row, 0, 0], action[row, 0, 1], action[row, 1, 0], action[row, 1, 1] = a, b, c, d
