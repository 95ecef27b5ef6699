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

# A brace ends a statement, as the end of its line does.
_STATEMENT = re.compile(
    r"\s*+(?:#.*|(?P<close>\})|(?P<name>\w++)(?:\[[^\]]*+\])?(?P<arguments>\([^)]*+\))?"
    r"(?P<targets>[^#{}]*+)(?P<open>\{)?)"
)
_TARGETS = re.compile(r"(?:[0-9]{1,9}+(?:\s++|$))*+")
_NAMES = "|".join([*ONE_QUBIT, *TWO_QUBIT, *RESETS])
_OPENING = re.compile(
    r"(?:\s*+#.*+)*+\s*+(?=(\w++))(?:TICK\b|QUBIT_COORDS\(|REPEAT(?:\[.*?\])?\s++\d++\s*+\{"
    rf"|(?:{_NAMES})(?:\[.*?\])?(?:[ \t]++\d++)++[ \t\r]*+(?:#|$))",
    re.MULTILINE | re.IGNORECASE,
)
_ROW_OF_NUMBERS = re.compile(r"^[ \t]*+[-+.(\[|\d]", re.MULTILINE)
_NOTES = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")  # they do nothing to the state
_MEASUREMENTS = ("M", "MZ")
_KINDS = ["cx", *ANGLES]
_Gate = tuple[int, int, int]  # control, target and kind
RECORD = "rec"  # the register for measurements, as Stim calls it


def is_stim(text: str) -> bool:
    """In lower case, a line such as "x 4" may also be the title of a table."""
    opening = _OPENING.match(head := text[:10_000])
    return opening is not None and (opening[1].isupper() or not _ROW_OF_NUMBERS.search(head))


def write_stim(circuit: Circuit) -> str:
    """Stim holds no global phase, and its record has the measured bits in their order."""
    if not is_clifford(circuit):
        raise InputError(
            "the circuit has gates that are not Clifford gates, which Stim cannot hold; "
            "use another format, or give the state as generators, with no don't cares"
        )
    gates = [(gate.name.upper(), gate.qubits) for gate in spelled_out(circuit)]
    if all(circuit.num_qubits - 1 not in qubits for _, qubits in gates):
        gates.insert(0, ("I", (circuit.num_qubits - 1,)))  # Stim's width is its highest qubit
    lines: list[list[str]] = []
    for name, qubits in gates + [("M", (qubit,)) for qubit in _by_bit(circuit._readout)]:
        if not lines or lines[-1][0] != name:
            lines.append([name])
        lines[-1] += map(str, qubits)
    return "".join(" ".join(line) + "\n" for line in lines)


def _by_bit(readout: Readout) -> list[int]:
    """The qubit that each bit is last set from, register by register."""
    places = {name: place for place, (name, _) in enumerate(readout.registers)}
    sources = {(places[name], bit): qubit for qubit, name, bit in readout.measurements}
    return [sources[bit] for bit in sorted(sources)]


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
    opening = [gate for qubit, word in reader.resets.items() for gate in _gates_of(qubit, word)]
    controls, targets, kinds = np.array(opening + reader.gates, np.int64).reshape(-1, 3).T.copy()
    angles = np.array([(0.0, 0.0, 0.0), *ANGLES.values()])[kinds]
    measured = tuple((qubit, RECORD, bit) for bit, qubit in enumerate(reader.record))
    readout = Readout(((RECORD, len(measured)),), measured) if measured else Readout()
    resets = frozenset(reader.resets)
    return Circuit(reader.width, 0.0, controls, targets, angles, readout, _resets=resets)


@dataclass
class _Reader:
    width: int = 0
    gates: list[_Gate] = field(default_factory=list)
    blocks: list[tuple[int, int]] = field(default_factory=list)  # first gate and repetitions
    resets: dict[int, str] = field(default_factory=dict)  # the word of each qubit's last one
    used: set[int] = field(default_factory=set)
    measured: set[int] = field(default_factory=set)
    record: list[int] = field(default_factory=list)

    def read(self, line: str) -> None:
        position = 0
        while position < len(line):
            match = _STATEMENT.match(line, position)
            if not match or (match["close"] and not self.blocks):
                raise InputError(f"cannot read {quoted(line)}; write a gate and its qubits")
            position = match.end()
            if match["close"]:
                first, times = self.blocks.pop()
                _require_size(first + (len(self.gates) - first) * times)
                self.gates += self.gates[first:] * (times - 1)
            elif match["open"]:
                times_text = re.fullmatch(r"0*+([1-9][0-9]{0,17})", match["targets"].strip())
                if match["name"].upper() != "REPEAT" or match["arguments"] or not times_text:
                    raise InputError(f"cannot read {quoted(line)}; open a block as REPEAT 2 {{")
                self.blocks.append((len(self.gates), int(times_text[1])))
            elif match["name"]:
                self._instruction(match)

    def _instruction(self, match: re.Match[str]) -> None:
        name, rest, line = match["name"].upper(), match["targets"].strip(), match[0].strip()
        is_edge = (name in RESETS or name in _MEASUREMENTS) and not self.blocks
        is_known = (name in ONE_QUBIT or name in TWO_QUBIT or is_edge) and not match["arguments"]
        if not (is_known or name in _NOTES) or not _TARGETS.fullmatch(rest):
            raise InputError(
                f"{quoted(line)} is no Clifford gate on one or two qubits; remove noise, detectors "
                "and feedback, and keep resets at the start and M at the end"
            )
        size = 2 if name in TWO_QUBIT else 1
        targets = rest.split(maxsplit=size * (MAX_GATES + 1))
        _require_size(len(self.gates) + len(self.record) + len(targets) // size)
        qubits = list(map(int, targets))
        self.width = max(self.width, max(qubits, default=-1) + 1)
        require_width(max(self.width, 1))
        if name in _MEASUREMENTS:
            self.record += qubits
            self.measured.update(qubits)
        elif name not in _NOTES:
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
            if name in RESETS:
                self.resets[group[0]] = RESETS[name]
                continue
            gates = _of_pair(name, *group) if size == 2 else _gates_of(group[0], ONE_QUBIT[name])
            if gates:
                self.used.update(group)
                self.gates += gates
                _require_size(len(self.gates))


def _of_pair(name: str, a: int, b: int) -> list[_Gate]:
    gates = []
    for step in TWO_QUBIT[name]:
        if isinstance(step, str):
            gates.append((a, b, 0) if step == FORWARD else (b, a, 0))
        else:
            gates += _gates_of(a, step[0]) + _gates_of(b, step[1])
    return gates


def _gates_of(qubit: int, word: str) -> list[_Gate]:
    return [(NO_CONTROL, qubit, _KINDS.index(name)) for name in word]


def _require_size(gates: int) -> None:
    if gates > MAX_GATES:
        raise InputError(f"the circuit has over {MAX_GATES:,} gates; give a shorter one")
