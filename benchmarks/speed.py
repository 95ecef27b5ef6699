"""Dense states beside Qiskit, and the time that the command takes to start."""

import os
import subprocess
import sys
import tempfile

import cases
import peers
from pages import timed, write_table

import qsp_solve as qs


def seconds_of(arguments, **environment):
    command = [sys.executable, "-m", "qsp_solve", *arguments.split()]
    return timed(
        subprocess.run, command, check=True, capture_output=True, env=os.environ | environment
    )[1]


def main():
    qs.prepare(cases.dense(6), effort="fast")
    rows = []
    for width in (12, 14, 16):
        ours = qs.prepare(cases.dense(width), effort="fast")
        theirs, seconds = timed(peers.qiskit_state, cases.dense(width), level=1)
        row = {"qubits": width, "CNOTs": ours.cnots, "Qiskit's CNOTs": peers.cnots(theirs)}
        rows.append(row | {"seconds": ours.seconds, "times faster": seconds / ours.seconds})
    write_table("speed", rows)
    rows = []
    for arguments in (
        "--help",
        "prepare w:6 --effort fast",
        "prepare w:6",
        "prepare dicke:6,3 --effort fast",
        "prepare dicke:6,3",
    ):
        with tempfile.TemporaryDirectory() as cache:
            first, later = (seconds_of(arguments, NUMBA_CACHE_DIR=cache) for _ in range(2))
        rows.append(
            {"command": f"`qsp-solve {arguments}`", "first run, s": first, "later, s": later}
        )
    write_table("start", rows)
