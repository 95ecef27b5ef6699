"""Gathers the named tables and states that a comparison runs on."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qsp_solve.core.errors import InputError
from qsp_solve.formats.files import naming, parse_json, read_text
from qsp_solve.formats.sources import expand_folders, state_source
from qsp_solve.formats.states import as_state_or_diagram
from qsp_solve.formats.tables import read_table
from qsp_solve.preparation import prepare
from qsp_solve.segment.definition import PERIODS, Segment
from qsp_solve.segment.table import Table
from qsp_solve.segment.watch import watching_tables
from qsp_solve.studies.study import Named


def named_states(arguments: list[str]) -> Named[Any]:
    """Files are read here. A name stays a name, since it may stand for more terms than fit."""
    return [entry for name in expand_folders(arguments) for entry in _or_error(name, _state)]


def named_tables(arguments: list[str], states: list[str]) -> Named[Segment]:
    """The tables in the files, and those met in preparing the states."""
    tables = [entry for name in expand_folders(arguments) for entry in _or_error(name, _tables)]
    tables += [entry for name in expand_folders(states) for entry in _or_error(name, _segments_met)]
    if not tables:
        raise InputError("there is nothing to compare; give table files, or entangled states")
    return tables


def _or_error(name: str, read: Callable[[str], Named[Any]]) -> Named[Any]:
    try:
        return read(name)
    except InputError as error:
        return [(name, error)]


def _state(name: str) -> Named[Any]:
    source = state_source(name)
    state = as_state_or_diagram(source, normalize=False, pad=False, bit_order="little")
    return [(name, state if isinstance(source, Path) else name)]


def _tables(name: str) -> Named[Segment]:
    source = state_source(name)
    if not isinstance(source, Path) or _holds_state(source):
        return _segments_met(name)
    return (
        _read_lines(source) if source.suffix.lower() == ".jsonl" else [(name, read_table(source))]
    )


def _segments_met(name: str) -> Named[Segment]:
    """The distinct tables, with two rows or more, that the constructive methods solve."""
    with watching_tables() as tables:
        prepare(state_source(name), effort="fast")
    segments = [_as_segment(table) for table in tables if len(table) > 1]
    distinct = {repr(segment.to_dict()): segment for segment in segments}.values()
    return [(f"{name} #{number}", segment) for number, segment in enumerate(distinct, 1)]


def _as_segment(table: Table) -> Segment:
    rows = zip(table.patterns.tolist(), table.start.tolist(), table.end.tolist(), strict=True)
    return Segment.from_dict(
        {
            "period": next(name for name, period in PERIODS.items() if period == table.period),
            "rows": {format(x, f"0{table.num_controls}b"): [start, end] for x, start, end in rows},
        }
    )


def _holds_state(path: Path) -> bool:
    with naming(path):
        if path.suffix.lower() == ".json":
            return '"rows"' not in read_text(path)
    return path.suffix.lower() == ".npy"


def _read_lines(path: Path) -> Named[Segment]:
    """One table on each line, alone or as {"name": ..., "table": ...}."""
    tables: Named[Segment] = []
    with naming(path):
        for number, line in enumerate(read_text(path).split("\n"), 1):
            if line.strip():
                with naming(f"table {number}"):
                    entry = parse_json(line)
                    table = entry.get("table", entry) if isinstance(entry, dict) else entry
                    segment = Segment.from_dict(table)
                    tables.append((str(entry.get("name", f"{path}:{number}")), segment))
    return tables
