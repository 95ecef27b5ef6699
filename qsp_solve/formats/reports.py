"""The rows of a comparison or a batch, as CSV or JSON."""

import csv
import io
from typing import Any

from qsp_solve.formats.results import to_json

FORMAT_VERSION = 1
Rows = list[dict[str, Any]]


def report_json(kind: str, rows: Rows, summary: Rows, failures: Rows) -> str:
    head = {"format": "qsp-solve report", "version": FORMAT_VERSION, "kind": kind}
    return to_json(head | {"rows": rows, "summary": summary, "failures": failures})


def report_csv(rows: Rows) -> str:
    text = io.StringIO()
    columns = [*dict.fromkeys(column for row in rows for column in row), "format_version"]
    writer = csv.DictWriter(text, columns)
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {c: _as_text(v) for c, v in row.items()} | {"format_version": FORMAT_VERSION}
        )
    return text.getvalue()


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from taking a user's text for a formula."""
    is_risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_risky else value
