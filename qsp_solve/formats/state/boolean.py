"""Boolean expressions in users' text, such as "(a & b) | ~c". They are never run as Python."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.limits import require_width

MAX_LENGTH = 20_000
MAX_DEPTH = 200
_SPELLINGS = {"not": "~", "!": "~", "and": "&", "&&": "&", "xor": "^", "or": "|", "||": "|"}
_BINDING = {"(": 0, "|": 1, "^": 2, "&": 3, "~": 4}


@dataclass(frozen=True)
class Formula:
    """`variables` are in natural order (x2 before x10); variable i is qubit i."""

    variables: tuple[str, ...]
    postfix: tuple[str, ...]

    def evaluate(self, values: Sequence[Any], true: Any) -> Any:
        """The formula over any values that have the operators &, | and ~."""
        known = dict(zip(self.variables, values, strict=True)) | {"1": true, "0": ~true}
        stack: list[Any] = []
        for token in self.postfix:
            if token in known:
                stack.append(known[token])
            elif token == "~":
                stack.append(~stack.pop())
            else:
                b, a = stack.pop(), stack.pop()
                stack.append(a & b if token == "&" else a | b if token == "|" else a & ~b | ~a & b)
        return stack[0]


def parse_formula(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression is too long; use at most {MAX_LENGTH:,} characters")
    output: list[str] = []
    waiting: list[str] = []
    wants_value = True
    for word in re.findall(r"\w+|&&|\|\||\S", f"({text})"):
        token = _SPELLINGS.get(word.lower(), word)
        if wants_value and token in ("(", "~"):
            waiting.append(token)
        elif wants_value and re.fullmatch(r"[01]|[A-Za-z_]\w{0,40}", token, re.ASCII):
            output.append(token)
            wants_value = False
        elif not wants_value and token in ("&", "^", "|", ")") and waiting:
            while _BINDING[waiting[-1]] >= _BINDING.get(token, 1):
                output.append(waiting.pop())
            wants_value = token != ")"
            waiting.append(token) if wants_value else waiting.pop()
        else:
            raise _unreadable(text, f"at {quoted(word)}")
        if len(waiting) > MAX_DEPTH + 1:  # the outermost bracket is ours
            raise InputError(f"the expression is nested too deeply; use at most {MAX_DEPTH} levels")
    if waiting:
        raise _unreadable(text, "as a bracket is not closed")
    names = {token for token in output if token not in (*_BINDING, "0", "1")}
    require_width(len(names))
    return Formula(tuple(sorted(names, key=_natural_order)), tuple(output))


def _unreadable(text: str, where: str) -> InputError:
    return InputError(f"cannot read {quoted(text)} {where}; join names with ~ & ^ | and brackets")


def _natural_order(name: str) -> list[Any]:
    return [[int(part) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name]
