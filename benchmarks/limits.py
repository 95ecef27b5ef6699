"""Time and memory at the limits, and at ten times the usual size. Each case has its own process."""

import json
import resource
import subprocess
import sys
import time

import cases
import numpy as np
from pages import write_table

import qsp_solve as qs


def long_circuit(width, gates, version):
    rng = np.random.default_rng(0)
    lines = ['OPENQASM 2.0;\ninclude "qelib1.inc";', f"qreg q[{width}];"]
    if version == 3:
        lines = ['OPENQASM 3.0;\ninclude "stdgates.inc";', f"qubit[{width}] q;"]
    for _ in range(gates // 2):
        a, b = rng.choice(width, 2, replace=False)
        lines += [f"ry({rng.normal()}) q[{a}];", f"cx q[{a}],q[{b}];"]
    return "\n".join(lines)


def refusal(name):
    try:
        return qs.prepare(name)
    except qs.InputError:
        return None


CASES = {
    "dense, 16 qubits, fast": lambda: qs.prepare(cases.dense(16), effort="fast"),
    "dense, 20 qubits, fast": lambda: qs.prepare(cases.dense(20), effort="fast"),
    "dense, 16 qubits, normal": lambda: qs.prepare(cases.dense(16)),
    "Gaussian, 20 qubits, normal": lambda: qs.prepare(cases.gaussian(20)),
    "1,000 terms on 30 qubits, fast": lambda: qs.prepare(
        cases.sparse_terms(30, 1000), effort="fast"
    ),
    "1,000 terms on 256 qubits, fast": lambda: qs.prepare(
        cases.sparse_terms(256, 1000), effort="fast"
    ),
    "10,000 terms on 256 qubits, fast": lambda: qs.prepare(
        cases.sparse_terms(256, 10_000), effort="fast"
    ),
    "`dicke:128,24`, fast": lambda: qs.prepare("dicke:128,24", effort="fast"),
    "optimize 20,000 gates on 12 qubits, fast": lambda: qs.optimize(
        long_circuit(12, 20_000, 2), effort="fast"
    ),
    "optimize 200,000 gates on 12 qubits, fast": lambda: qs.optimize(
        long_circuit(12, 200_000, 2), effort="fast"
    ),
    "optimize 200,000 gates on 100 qubits, OpenQASM 3": lambda: qs.optimize(
        long_circuit(100, 200_000, 3), effort="fast"
    ),
    "refuse `dicke:500,250`": lambda: refusal("dicke:500,250"),
}


def measure(name):
    start = time.perf_counter()
    result = CASES[name]()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return {
        "case": name,
        "CNOTs": result and result.cnots,
        "seconds": time.perf_counter() - start,
        "peak MB": peak,
    }


def main():
    rows = [json.loads(subprocess.check_output([sys.executable, __file__, name])) for name in CASES]
    write_table("limits", rows)


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1]))) if sys.argv[1:] else main()
