"""Reads a rotation table from JSON, or from a text or CSV table."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qsp_solve.core.errors import InputError, quoted
from qsp_solve.formats.cells import bits_in, split_table
from qsp_solve.formats.files import naming, opens_with, parse_json, read_text
from qsp_solve.segment.definition import Segment

_PERIOD = re.compile(r"(?im)^[\s#\"]*period[\"\s:=,;|]+([^\s,;|\"]+(?: *\* *pi)?).*$")
_COLUMNS = ("pattern|control|bits|^row|^x$", "start|before|initial", "end|after|final")
_DONT_CARE = ("", "-", "x", "*", "null", "none")


def as_segment(given: Segment | Mapping[str, Any] | os.PathLike[str]) -> Segment:
    if isinstance(given, Segment):
        return given
    return read_table(Path(given)) if isinstance(given, os.PathLike) else Segment.from_dict(given)


def read_table(path: Path) -> Segment:
    with naming(path):
        text = read_text(path)
        is_json = opens_with(text, "{", "[")
        return Segment.from_dict(parse_json(text) if is_json else _from_text(text))


def _from_text(text: str) -> dict[str, Any]:
    """Lines of pattern, start and end, with an optional line such as `period: 2*pi`."""
    period = _PERIOD.search(text)
    header, lines = split_table(_PERIOD.sub(lambda match: "\n" * match[0].count("\n"), text))
    named = [[i for i, name in enumerate(header) if re.search(role, name)] for role in _COLUMNS]
    places = [found[0] for found in named] if all(len(found) == 1 for found in named) else [0, 1, 2]
    widest = max(len(line.cells) for line in lines)
    rows: dict[str, list[str | None]] = {}
    for number, cells in lines:
        with naming(f"line {number}"):
            if widest != max(len(header), 3) or (widest > 3 and not all(named)):
                raise InputError(f"there are {widest} columns; give a pattern, a start and an end")
            key, start, end = ("".join(cells[place : place + 1]) for place in places)
            pattern = bits_in(key) or key
            if pattern in rows:
                raise InputError(f"the pattern {quoted(pattern)} is repeated; give each one once")
            rows[pattern] = [start, None if end.lower() in _DONT_CARE else end]
            Segment.from_dict({"rows": {pattern: rows[pattern]}})  # so that an error has its line
            if len(pattern) != len(next(iter(rows))):
                raise InputError("the patterns have unequal lengths; keep their leading zeros")
    return {"rows": rows, "period": period[1] if period else "4*pi"}
