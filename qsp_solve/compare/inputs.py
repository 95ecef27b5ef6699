"""Gathers the named tables and states that a comparison runs on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qsp_solve.api.prepare import prepare
from qsp_solve.batch.study import Named
from qsp_solve.core.errors import InputError
from qsp_solve.formats.files import naming, parse_json, read_text, without_comments
from qsp_solve.formats.isometries import as_isometry
from qsp_solve.formats.sources import expand_folders, state_source
from qsp_solve.formats.states import read_start, read_state
from qsp_solve.formats.tables import read_table
from qsp_solve.segment.definition import PERIODS, Segment
from qsp_solve.segment.table import Table
from qsp_solve.segment.watch import watching_tables


def named_states(
    arguments: list[str], probabilities: bool = False, start: Any = None
) -> Named[Any]:
    """Files are read here. A name stays a name, since it may stand for more terms than fit."""
    return _gathered(arguments, lambda name: [(name, _read_or_named(name, probabilities, start))])


def named_isometries(arguments: list[str], sources: Any, phases: str) -> Named[Any]:
    read = partial(as_isometry, sources=sources, phases=phases, bit_order="little")
    return _gathered(arguments, lambda name: [(name, read(Path(name)))])


def named_tables(
    arguments: list[str], states: list[str], probabilities: bool = False
) -> Named[Segment]:
    """The tables in the files, and those met in preparing the states."""
    tables = _gathered(arguments, partial(_tables, probabilities=probabilities))
    tables += _gathered(states, partial(_segments_met, probabilities=probabilities))
    if not tables:
        raise InputError("there is nothing to compare; give table files, or entangled states")
    return tables


def _gathered(arguments: list[str], read: Callable[[str], Named[Any]]) -> Named[Any]:
    entries: Named[Any] = []
    for name in expand_folders(arguments):
        try:
            entries += read(name)
        except InputError as error:
            entries.append((name, error))
    return entries


def _read_or_named(name: str, probabilities: bool, start: Any = None) -> Any:
    source = state_source(name)
    state = read_state(source, probabilities=probabilities).state
    if start is not None:  # one that does not fit is a failure, and no method's fault
        read_start(start, state.num_qubits, False, False, "little", "blocked")
    return state if isinstance(source, Path) else name


def _tables(name: str, probabilities: bool) -> Named[Segment]:
    source = state_source(name)
    if not isinstance(source, Path) or _holds_state(source):
        return _segments_met(name, probabilities)
    return (
        _read_lines(source) if source.suffix.lower() == ".jsonl" else [(name, read_table(source))]
    )


def _segments_met(name: str, probabilities: bool) -> Named[Segment]:
    """The distinct tables, with two rows or more, that the constructive methods solve."""
    with watching_tables() as tables:
        prepare(_read_or_named(name, probabilities), effort="fast")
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
    return path.suffix.lower() in (".npy", ".npz")


def _read_lines(path: Path) -> Named[Segment]:
    """One table on each line, alone or as {"name": ..., "table": ...}."""
    tables: Named[Segment] = []
    with naming(path):
        for number, line in enumerate(without_comments(read_text(path)).split("\n"), 1):
            if line.strip():
                with naming(f"table {number}"):
                    entry = parse_json(line)
                    table = entry.get("table", entry) if isinstance(entry, dict) else entry
                    segment = Segment.from_dict(table)
                    tables.append((str(entry.get("name", f"{path}:{number}")), segment))
    return tables
