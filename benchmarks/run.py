"""Rebuilds the tables and plots of docs/benchmarks.md: all of them, or those named."""

import subprocess
import sys
from importlib import import_module

BENCHMARKS = (
    "states",
    "anytime",
    "speed",
    "release",
    "hidden",
    "matrix_products",
    "molecules",
    "numeric",
    "fitting",
    "segments",
    "esop",
    "circuits",
    "structured",
    "stabilizers",
    "line",
    "devices",
    "limits",
    "kernels",
    "work",
    "summary",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        raise SystemExit(f"unknown benchmark {unknown.pop()}; choose from {', '.join(BENCHMARKS)}")
    if len(names := sys.argv[1:] or BENCHMARKS) == 1:
        import_module(names[0]).main()
    else:
        for name in names:  # in a process each, so that none inherits another's memory or threads
            subprocess.run([sys.executable, __file__, name], check=True)
