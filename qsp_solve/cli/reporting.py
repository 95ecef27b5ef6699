"""Runs a study with progress, and reports it as a table, CSV, JSON or a plot."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import typer

from qsp_solve.cli.options import INTERRUPTED
from qsp_solve.cli.terminal import print_table, progress_line
from qsp_solve.core.errors import InputError, require_known
from qsp_solve.core.extras import import_extra
from qsp_solve.formats.files import require_writable, write_whole
from qsp_solve.formats.reports import report_csv, report_json
from qsp_solve.studies.plots import PLOT_FORMATS, plot
from qsp_solve.studies.study import Row, Study


@dataclass(frozen=True)
class Reporting:
    output: Path | None
    as_json: bool
    as_csv: bool
    plot: Path | None

    def __post_init__(self) -> None:
        if self.as_json and self.as_csv:
            raise InputError("--json and --csv each need standard output; choose one")
        for path, kinds in ((self.output, ("csv", "json")), (self.plot, PLOT_FORMATS)):
            if path:
                require_known("file type", _kind(path), kinds)
                require_writable(path)
        if self.plot:
            import_extra("matplotlib", "plot")

    def run(self, make_study: Callable[[], Study]) -> None:
        rows: list[Row] = []
        status = 0
        with progress_line("Comparing") as show:
            study = make_study()
            try:
                for done, (_, task) in enumerate(study.tasks):
                    show(f"{done} of {len(study.tasks)} done")
                    rows += task()
            except KeyboardInterrupt:
                status = INTERRUPTED
        if rows:
            self._report(study, rows)
        elif not status:
            raise InputError(f"the inputs have no {study.kind} to compare; try others")
        raise typer.Exit(status)

    def _report(self, study: Study, rows: list[Row]) -> None:
        summary = study.summarise(rows)
        texts = {"csv": report_csv(rows), "json": report_json(study.kind, rows, summary)}
        if self.output:
            write_whole(self.output, texts[_kind(self.output)])
        if self.plot:
            write_whole(self.plot, plot(study.kind, rows, _kind(self.plot)))
        if self.as_json or self.as_csv:
            sys.stdout.write(texts["json" if self.as_json else "csv"])
            return
        print_table([_with_gaps_inline(row) for row in rows])
        if summary:
            print()
            print_table(summary)


def _with_gaps_inline(row: Row) -> Row:
    """Show a count and its gap in one cell, so that the table fits a terminal."""
    return {
        column: value if row.get(f"{column}_gap") is None else f"{value} (+{row[f'{column}_gap']})"
        for column, value in row.items()
        if not column.endswith("_gap")
    }


def _kind(path: Path) -> str:
    return path.suffix[1:].lower()
