"""Puts measured tables and plots into the docs."""

import re
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def write_table(name, rows, page=DOCS / "benchmarks.md"):
    """Print the rows, and replace the table of that name in the page."""
    columns = list(rows[0])
    lines = [columns, ["---" if isinstance(rows[0][c], str) else "---:" for c in columns]]
    lines += [[_cell(row.get(column)) for column in columns] for row in rows]
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    print(f"\n{name}\n{table}", flush=True)
    pattern = rf"(<!-- table: {name} -->\n)(\|.*\n)*"
    text, count = re.subn(pattern, lambda match: f"{match[1]}{table}\n", page.read_text("utf-8"))
    if count != 1:
        raise SystemExit(f"{page.name} has no place for the table {name}")
    page.write_text(text, "utf-8")


def read_table(name):
    """The rows of a table in the page, with their cells as text."""
    text = (DOCS / "benchmarks.md").read_text("utf-8")
    table = re.search(rf"<!-- table: {name} -->\n((?:\|.*\n)*)", text)[1]
    columns, _, *lines = ([c.strip() for c in line.split("|")[1:-1]] for line in table.splitlines())
    return [dict(zip(columns, line, strict=True)) for line in lines]


def _cell(value):
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 1 else f"{value:.2g}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else value
