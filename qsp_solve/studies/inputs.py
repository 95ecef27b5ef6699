"""Gathers the named tables and states that a comparison runs on."""

from pathlib import Path

from qsp_solve.core.errors import InputError
from qsp_solve.core.state import State
from qsp_solve.formats.files import naming, parse_json, read_text
from qsp_solve.formats.sources import expand_folders, state_source
from qsp_solve.formats.states import as_state
from qsp_solve.formats.tables import read_table
from qsp_solve.preparation import prepare
from qsp_solve.segment.definition import PERIODS, Segment
from qsp_solve.segment.table import Table
from qsp_solve.segment.watch import watching_tables


def named_states(arguments: list[str]) -> list[tuple[str, State]]:
    return [
        (name, as_state(state_source(name), normalize=False, pad=False, bit_order="little"))
        for name in expand_folders(arguments)
    ]


def named_tables(arguments: list[str], states: list[str]) -> list[tuple[str, Segment]]:
    """The tables in the files, then those met in preparing the states."""
    tables: list[tuple[str, Segment]] = []
    state_arguments = list(states)
    for name in expand_folders(arguments):
        source = state_source(name)
        if not isinstance(source, Path) or _holds_state(source):
            state_arguments.append(name)
        elif source.suffix.lower() == ".jsonl":
            tables += _read_lines(source)
        else:
            tables.append((name, read_table(source)))
    for name, state in named_states(state_arguments):
        tables += [(f"{name} #{i}", segment) for i, segment in enumerate(segments_met(state), 1)]
    if not tables:
        raise InputError("there is nothing to compare; give table files, or entangled states")
    return tables


def segments_met(state: State) -> list[Segment]:
    """The distinct tables, with two rows or more, that the constructive methods solve."""
    with watching_tables() as tables:
        prepare(state, effort="fast")  # type: ignore[arg-type]
    segments = [_as_segment(table) for table in tables if len(table) > 1]
    return list({repr(segment.to_dict()): segment for segment in segments}.values())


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


def _read_lines(path: Path) -> list[tuple[str, Segment]]:
    """One table on each line, alone or as {"name": ..., "table": ...}."""
    tables = []
    with naming(path):
        for number, line in enumerate(read_text(path).split("\n"), 1):
            if line.strip():
                with naming(f"table {number}"):
                    entry = parse_json(line)
                    table = entry.get("table", entry) if isinstance(entry, dict) else entry
                    segment = Segment.from_dict(table)
                    tables.append((str(entry.get("name", f"{path}:{number}")), segment))
    return tables
