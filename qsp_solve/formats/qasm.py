"""Hands OpenQASM text to Qiskit's parsers, after refusing what would exhaust them."""

import contextlib
import io
import re
from typing import Any

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.expression import real_value
from qsp_solve.core.limits import MAX_QUBITS

MAX_CLASSICAL_BITS = 100_000
MAX_BRACKETS = 60
FEW_STATEMENTS = 300
_STANDARD_INCLUDES = ("qelib1.inc", "stdgates.inc")
_VERSION_2_SPELLINGS = (
    (r"OPENQASM\s+3[.\d]*", "OPENQASM 2.0"),
    (r"stdgates\.inc", "qelib1.inc"),
    (r"\bqubit\s*(\[\d+\])\s*(\w+)", r"qreg \2\1"),
    (r"\bbit\s*(\[\d+\])\s*(\w+)", r"creg \2\1"),
    (r"\b(\w+(?:\[\d+\])?)\s*=\s*measure\s+([^;]+)", r"measure \2 -> \1"),
    (r"\bgphase\s*\([^;]*;", ""),
    (r"\b(_gate_q_\d+|_gate_p_\d+)", r"a\1"),
    ("π", "pi"),
)


def parse_qasm(text: str) -> Any:
    """A Qiskit circuit."""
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

    if is_version_3 and code.count(";") > FEW_STATEMENTS and (lowered := _as_version_2(code)):
        with contextlib.suppress(InputError):  # then the full parser has the last word
            circuit = parse_qasm(lowered[0])
            circuit.global_phase = lowered[1]
            return circuit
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


def _as_version_2(code: str) -> tuple[str, float] | None:
    """Plain version 3 text and its phase, for the parser that is far faster.

    None where the text uses anything on which the versions differ, such as 1/2.
    """
    if re.search(r"[@^$]|\*\*|(?<![\w.])\d+ */ *\d+(?![\d.])|\{[^}]*gphase", code):
        return None
    try:
        phase = sum(real_value(angle) for angle in re.findall(r"\bgphase\s*\(([^;]*)\)\s*;", code))
    except InputError:
        return None
    for name in set(re.findall(r"\bgate\s+(\w+)", code)):  # qelib1.inc may have that name too
        code = re.sub(rf"\b{name}\b", f"own_{name}", code)
    for pattern, replacement in _VERSION_2_SPELLINGS:
        code = re.sub(pattern, replacement, code)
    return (code, phase) if re.match(r"\s*OPENQASM 2", code) else None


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
