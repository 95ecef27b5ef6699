"""Reads and writes Stim's circuit format, as far as it prepares one state."""

import re
from dataclasses import dataclass, field
from operator import eq

import numpy as np

from qsp_solve.core.circuit import NO_CONTROL, Circuit
from qsp_solve.core.clifford_circuit import is_clifford, spelled_out
from qsp_solve.core.cliffords import ANGLES
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.gates import Readout
from qsp_solve.core.limits import MAX_GATES, require_width
from qsp_solve.formats.files import naming
from qsp_solve.formats.stabilizer.stim_gates import FORWARD, ONE_QUBIT, RESETS, TWO_QUBIT

_LINE = re.compile(r"(\w++)(?:\[[^\]]*+\])?(\([^)]*+\))?([^#]*+)(?:#.*)?")
_TARGETS = re.compile(r"(?:[0-9]{1,9}+(?:\s++|$))*+")
_NAMES = "|".join([*ONE_QUBIT, *TWO_QUBIT, *RESETS])
_OPENING = re.compile(
    rf"(?:\s*+#.*+)*+\s*+(?:TICK\b|QUBIT_COORDS\(|REPEAT \d++ *+\{{"
    rf"|(?:{_NAMES})(?:\[.*?\])?(?:[ \t]++\d++)++[ \t]*+(?:#|$))",
    re.MULTILINE,
)
_NOTES = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")  # they do nothing to the state
_KINDS = ["cx", *ANGLES]
RECORD = "rec"  # the register for measurements, as Stim calls it


def is_stim(text: str) -> bool:
    return bool(_OPENING.match(text[:10_000]))


def write_stim(circuit: Circuit) -> str:
    """Stim holds no global phase, and numbers its measurements in their order."""
    if not is_clifford(circuit):
        raise InputError(
            "the circuit has gates that are not Clifford gates, which Stim cannot hold; "
            "use another format, or give the state as generators"
        )
    gates = [(gate.name.upper(), gate.qubits) for gate in spelled_out(circuit)]
    if all(circuit.num_qubits - 1 not in qubits for _, qubits in gates):
        gates.insert(0, ("I", (circuit.num_qubits - 1,)))  # Stim's width is its highest qubit
    lines: list[list[str]] = []
    for name, qubits in gates + [("M", (qubit,)) for qubit, *_ in circuit._readout.measurements]:
        if not lines or lines[-1][0] != name:
            lines.append([name])
        lines[-1] += map(str, qubits)
    return "".join(" ".join(line) + "\n" for line in lines)


def read_stim(text: str) -> Circuit:
    """Clifford gates, with resets before them and measurements after them."""
    _require_size(text.count("\n"))
    reader = _Reader()
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and not line.startswith("#"):
            with naming(f"line {number}"):
                reader.read(line)
    if reader.blocks:
        raise InputError("a REPEAT block is not closed; add its }")
    if not reader.width:
        raise InputError("the Stim circuit has no qubits; give one with gates")
    controls, targets, kinds = np.array(reader.gates, np.int64).reshape(-1, 3).T.copy()
    angles = np.array([(0.0, 0.0, 0.0), *ANGLES.values()])[kinds]
    measured = tuple((qubit, RECORD, bit) for bit, qubit in enumerate(reader.measured))
    readout = Readout(((RECORD, len(measured)),), measured) if measured else Readout()
    return Circuit(reader.width, 0.0, controls, targets, angles, readout)


@dataclass
class _Reader:
    width: int = 0
    gates: list[tuple[int, int, int]] = field(default_factory=list)  # control, target and kind
    blocks: list[tuple[int, int]] = field(default_factory=list)  # first gate and repetitions
    used: set[int] = field(default_factory=set)
    measured: dict[int, None] = field(default_factory=dict)

    def read(self, line: str) -> None:
        if line.partition("#")[0].strip() == "}" and self.blocks:
            first, times = self.blocks.pop()
            _require_size(first + (len(self.gates) - first) * times)
            self.gates += self.gates[first:] * (times - 1)
            return
        if not (match := _LINE.fullmatch(line)):
            raise InputError(f"cannot read {quoted(line)}; write a gate and its qubits")
        name, rest = match[1].upper(), match[3].strip()
        if name == "REPEAT" and (repeat := re.fullmatch(r"([1-9][0-9]{0,17}) *\{", rest)):
            self.blocks.append((len(self.gates), int(repeat[1])))
            return
        is_edge = (name in RESETS or name in ("M", "MZ")) and not self.blocks
        is_known = (name in ONE_QUBIT or name in TWO_QUBIT or is_edge) and not match[2]
        if not (is_known or name in _NOTES) or not _TARGETS.fullmatch(rest):
            raise InputError(
                f"{quoted(line)} is no Clifford gate on one or two qubits; remove noise, detectors "
                "and feedback, and keep resets at the start and M at the end"
            )
        size = 2 if name in TWO_QUBIT else 1
        targets = rest.split(maxsplit=size * (MAX_GATES + 1))
        _require_size(len(self.gates) + len(targets) // size)
        qubits = list(map(int, targets))
        self.width = max(self.width, max(qubits, default=-1) + 1)
        require_width(max(self.width, 1))
        if name not in _NOTES:
            self._apply(name, qubits, size)

    def _apply(self, name: str, qubits: list[int], size: int) -> None:
        if len(qubits) % size or (size == 2 and any(map(eq, qubits[::2], qubits[1::2]))):
            raise InputError(f"{name} needs pairs of different qubits; correct its targets")
        for group in zip(*[iter(qubits)] * size, strict=True):
            if any(q in self.measured or (name in RESETS and q in self.used) for q in group):
                raise InputError(
                    f"{name} on qubit {group[0]} follows a measurement, or resets a qubit in use; "
                    "keep resets at the start and M at the end"
                )
            self.used.update(group)
            if size == 2:
                self._add_pair(name, *group)
            elif name in ("M", "MZ"):
                self.measured[group[0]] = None
            else:
                self._add_word(group[0], RESETS[name] if name in RESETS else ONE_QUBIT[name])
            _require_size(len(self.gates))

    def _add_pair(self, name: str, a: int, b: int) -> None:
        for step in TWO_QUBIT[name]:
            if isinstance(step, str):
                self.gates.append((a, b, 0) if step == FORWARD else (b, a, 0))
            else:
                self._add_word(a, step[0])
                self._add_word(b, step[1])

    def _add_word(self, qubit: int, word: str) -> None:
        self.gates += [(NO_CONTROL, qubit, _KINDS.index(name)) for name in word]


def _require_size(gates: int) -> None:
    if gates > MAX_GATES:
        raise InputError(f"the circuit has over {MAX_GATES:,} gates; give a shorter one")
