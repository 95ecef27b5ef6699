"""Input past the limits, and fuzzing: every reader answers with a value or an InputError."""

import contextlib
import tracemalloc

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from reference import EXAMPLES
from test_files import FORMS

import qsp_solve as qs
from qsp_solve.core.expression import complex_value, exact_value, real_value
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.formats.matrices import as_unitary
from qsp_solve.formats.permutations import as_permutation
from qsp_solve.formats.states import as_state_or_diagram
from qsp_solve.formats.tables import read_table

QASM = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'
QASM_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\n'


def doubling(header, depth):
    gates = "".join(f"gate g{i + 1}(t) a {{ g{i}(t+1) a; g{i}(t*2) a; }}\n" for i in range(depth))
    return f"{header}gate g0(t) a {{ rx(t) a; }}\n{gates}g{depth}(1) q[0];"


@pytest.mark.parametrize(
    "call",
    [
        lambda: qs.prepare("dicke:500,250"),
        lambda: qs.prepare("ghz:1000000000"),
        lambda: qs.prepare("range:60,0,99999999999", method="beam"),
        lambda: qs.prepare("truth:900," + "f" * 100_000),
        lambda: qs.prepare("logic:" + "(" * 5000 + "a" + ")" * 5000),
        lambda: qs.prepare("logic:" + "a&" * 1_000_000 + "a"),
        lambda: qs.prepare({"1" * 100_000: 1}),
        lambda: qs.prepare(np.broadcast_to(1.0, 1 << 40)),
        lambda: qs.prepare(range(1 << 40)),
        lambda: qs.solve_segment({"rows": {"0": [0, "(" * 10_000 + "1" + ")" * 10_000]}}),
        lambda: qs.solve_segment({"rows": {"0": [0, "((1/3)^1000)^1000"]}}),
        lambda: qs.minimum_esop("01" * (1 << 20)),
        lambda: qs.synthesize_unitary(np.broadcast_to(0.0, (1 << 15, 1 << 15))),
        lambda: qs.synthesize_permutation(range(1 << 40)),
        lambda: qs.optimize(doubling(QASM, 60)),
        lambda: qs.optimize(doubling(QASM, 500)),
        lambda: qs.optimize(doubling(QASM_3, 60)),
        lambda: qs.optimize(QASM + "gate g a { g a; }\ng q[0];"),
        lambda: qs.optimize(QASM + "qreg r[2000000000];"),
        lambda: qs.optimize(QASM + "rx(" + "(" * 50_000 + "1" + ")" * 50_000 + ") q[0];"),
        lambda: qs.optimize(QASM_3 + "for int i in [0:100000000000] { x q[0]; }"),
        lambda: qs.optimize(QASM_3 + "pow(100000000000) @ x q[0];\nctrl(99) @ x q[0], q[1];"),
        lambda: qs.optimize(QASM_3 + "x $2000000000;"),
    ],
)
def test_past_a_limit_nothing_large_is_allocated(call):
    qs.optimize(QASM), qs.optimize(QASM_3)  # imports are not what is measured
    tracemalloc.start()
    try:
        with pytest.raises(qs.InputError):
            call()
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


SAMPLES = [*FORMS, *(path.read_text() for path in sorted(EXAMPLES.glob("*.[cj]s*"))), "0 1\n1 0"]
PIECES = [
    *"0179.,;:|<>()[]{}\"'#/*^+-=eij \t\n",
    "pi",
    "nan",
    "1e999",
    "null",
    "true",
    "sqrt",
    "²",
    "٣",
    "9" * 400,
]
fragments = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(text)))
        text = text[:place] + draw(fragments) + text[place + draw(st.integers(0, 6)) :]
    return text


READERS = [
    lambda path: as_state_or_diagram(path, normalize=True, pad=True, bit_order="little"),
    lambda path: as_unitary(path, "little"),
    lambda path: as_permutation(path, "little"),
    lambda path: as_coupling(path, 4),
    read_table,
    as_circuit,
]


@given(text=damaged() | fragments)
@settings(max_examples=500)
def test_fuzzed_files(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "fuzzed.txt").write_text(text)
    for reader in READERS:
        try:
            assert reader(path) is not None
        except qs.InputError as error:
            assert "\n" not in str(error)


@given(fragments)
@example("1e5pi")
@settings(max_examples=500)
def test_fuzzed_expressions_agree_with_their_exact_value(text):
    with contextlib.suppress(qs.InputError):
        complex_value(text)
    with contextlib.suppress(qs.InputError):
        assert real_value(text) == pytest.approx(float(exact_value(text)))


@given(
    st.sampled_from(["logic", "dicke", "range", "truth", "w"]),
    st.text("ab01279,&|^~()- x_", max_size=12),
)
@settings(max_examples=300)
def test_fuzzed_names(family, rest):
    with contextlib.suppress(qs.InputError):
        assert as_state_or_diagram(
            f"{family}:{rest}", normalize=False, pad=False, bit_order="little"
        ).num_terms
