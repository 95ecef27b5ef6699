"""Every form in which a user may give a circuit."""

import contextlib
import io
import math
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from qsp_solve.core.circuit import Circuit
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.limits import MAX_QUBITS
from qsp_solve.formats.files import naming, parse_json, read_text
from qsp_solve.formats.results import FORMAT_VERSION

MAX_CLASSICAL_BITS = 100_000
MAX_BRACKETS = 60
_STANDARD_INCLUDES = ("qelib1.inc", "stdgates.inc")


def as_circuit(given: Any) -> Circuit:
    """A `Circuit`, a Qiskit circuit, OpenQASM text, or the path of OpenQASM or a JSON result."""
    if isinstance(given, Circuit):
        return given if given._entangler == "cx" else as_circuit(given.to_qiskit())
    if isinstance(given, os.PathLike):
        with naming(given):
            return _from_text(read_text(Path(given)))
    if isinstance(given, str):
        return _from_text(given.lstrip("\ufeff"))
    from qiskit import QuantumCircuit

    from qsp_solve.interop.qiskit_import import from_qiskit

    if not isinstance(given, QuantumCircuit):
        raise InputError(
            f"cannot read {quoted(given)} as a circuit; "
            "give a Circuit, a Qiskit circuit, OpenQASM text or a Path"
        )
    return from_qiskit(given)


def _from_text(text: str) -> Circuit:
    if not text.lstrip().startswith("{"):
        return as_circuit(_parse_qasm(text))
    stored = parse_json(text)
    if stored.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"result version {quoted(stored['version'])} is unknown; upgrade qsp-solve"
        )
    qasm, phase = stored.get("qasm"), stored.get("global_phase", 0)
    if not isinstance(qasm, str) or not isinstance(phase, int | float) or not abs(phase) < math.inf:
        raise InputError(
            "the JSON holds no circuit; give OpenQASM, or a result written by qsp-solve"
        )
    circuit = as_circuit(_parse_qasm(qasm))
    return replace(circuit, global_phase=circuit.global_phase + phase)


def _parse_qasm(text: str) -> Any:
    # Comments become blanks, so that line numbers stay and only ASCII reaches the parsers.
    code = re.sub(r"//[^\n]*|/\*.*?(\*/|\Z)", lambda m: "\n" * m[0].count("\n"), text, flags=re.S)
    code = code.replace("\xa0", " ")
    if not re.search(r"\b(qreg|qubit)\b|\$\d", code):
        raise InputError("the text declares no qubits; give OpenQASM 2 or 3, or a file as a Path")
    _refuse_excess(code)
    is_version_3 = re.match(r"\s*OPENQASM\s+3", code) or (
        not re.match(r"\s*OPENQASM\s+2", code) and re.search(r"\bqubit\b|stdgates", code)
    )
    from qiskit import qasm2, qasm3

    try:
        if not is_version_3:
            custom = [
                c for c in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if not _is_redefined(c.name, code)
            ]
            return qasm2.loads(code, include_path=(), custom_instructions=custom)
        if "sxdg" in code and not _is_redefined("sxdg", code):  # Cirq takes it for standard
            code = re.sub(r"include[^;]*;", r"\g<0> gate sxdg a { inv @ sx a; }", code, count=1)
        with contextlib.redirect_stderr(io.StringIO()):  # the parser prints its complaints
            return qasm3.loads(code)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the parsers raise many kinds, and Rust panics are no Exception
        raise InputError(f"{_cause(error)}; correct the OpenQASM") from None


def _is_redefined(name: str, code: str) -> bool:
    """A file's own definition wins over Qiskit's gate of the same name."""
    return bool(re.search(rf"\bgate\s+{name}\b", code)) if "gate" in code else False


def _refuse_excess(code: str) -> None:
    for name in re.findall(r"\binclude\s*[\"']([^\"']*)", code):
        if name not in _STANDARD_INCLUDES:
            raise InputError(f"the include {quoted(name)} is not standard; paste its gates in")
    for words, limit in (("qreg|qubit", MAX_QUBITS), ("creg|bit", MAX_CLASSICAL_BITS)):
        sizes = [size.strip() for size in re.findall(rf"\b(?:{words})\b[\s\w]*\[([^\]]*)\]", code)]
        if (
            not all(size.isdecimal() and len(size) < 10 for size in sizes)
            or sum(map(int, sizes)) > limit
        ):
            raise InputError(
                f"a {words.split('|')[0]} is too large; give plain sizes, {limit:,} at most in all"
            )
    for statement in re.findall(rf"[^;]{{{MAX_BRACKETS},}}", code):
        if statement.count("(") > MAX_BRACKETS or len(statement) > 20_000:
            raise InputError(f"the statement {quoted(statement.strip())} is too long; simplify it")


def _cause(error: BaseException) -> str:
    message = str(getattr(error, "message", error)).strip("\"'")
    message = re.sub(r"^(?:<input>:|L)?(\d+)[,:]C?\d+: ", r"line \1: ", message)
    inner = error.__cause__.args[0] if error.__cause__ and error.__cause__.args else None
    if not message and (token := getattr(inner, "offendingToken", None)):
        message = f"line {token.line}: unexpected {quoted(token.text)}"
    return " ".join(message.split())[:200].rstrip(".") or "the text is not valid"
