"""The commands for isometries, controlled states, starts and free phases."""

import json
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator, Statevector
from reference import dicke, planted_circuit, random_vector

import qsp_solve as qs
from qsp_solve.cli.specifying import sources_in

FAST = "--effort", "fast"


def write(circuit, name="c.qasm"):
    Path(name).write_text(qasm2.dumps(circuit))
    return name


def matrix_of(name):
    return Operator(qasm2.load(name, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)).data


def test_an_isometry_from_indices_files_and_names(command):
    np.save("s.npy", np.eye(4)[1])
    sources = np.array([np.eye(4)[2], np.eye(4)[1], np.sqrt([0.5, 0, 0, 0.5])]).T
    np.savetxt("m.csv", images := Operator(planted_circuit(2, 1)).data @ sources, delimiter=",")
    flags = "--sources", "0b10,s.npy", "--sources", "ghz:2"
    status, out, _ = command("isometry", "m.csv", *flags, *FAST, "-o", "c.qasm")
    assert status == 0 and "1 CNOT on 2 qubits: optimal" in out and "drops the global phase" in out
    assert abs(np.vdot(matrix_of("c.qasm") @ sources, images)) == pytest.approx(3)
    assert command("verify", "c.qasm", "m.csv", *flags)[0] == 0
    assert command("verify", "c.qasm", "m.csv", "--isometry")[0] == 1


def test_an_empty_column_does_not_shift_the_others(command):
    Path("m.csv").write_text("a,b,c\n1,,0\n0,,0\n0,,0\n0,,1\n")
    status, _, errors = command("isometry", "m.csv")
    assert status == 2 and "the column 'b' is empty" in errors


def test_a_name_takes_the_rest_of_its_list():
    found = sources_in(["0, 3,a.npy,dicke:4,2", "[5 6]"])
    assert found == [0, 3, Path("a.npy"), "dicke:4,2", 5, 6]


def test_a_placed_controlled_state_is_verified_by_its_layout(command):
    flags = "ghz:3", "--controlled"
    out = command("prepare", *flags, "--device", "line:6", *FAST, "-o", "c.json")[1]
    layout = json.loads(Path("c.json").read_text())["layout"]
    assert f"control: wire {layout[3]}" in out and "start and end" in out
    assert command("verify", "c.json", *flags, "--layout", layout)[0] == 0
    assert command("verify", "c.json", *flags, "--layout", layout[::-1])[0] == 1


def test_the_control_keeps_the_phase(command):
    (circuit := QuantumCircuit(2, global_phase=1)).cry(1, 1, 0)
    np.save("s.npy", [np.cos(0.5), np.sin(0.5)])
    assert command("verify", write(circuit), "s.npy", "--controlled")[0] == 0
    circuit.p(1e-6, 1)
    status, out, _ = command("verify", write(circuit), "s.npy", "--controlled")
    assert status == 1 and "does not prepare the state under a control" in out
    (circuit := QuantumCircuit(2)).cy(1, 0)
    status, _, errors = command("verify", write(circuit), "paulis:-Z", "--controlled")
    assert status == 0 and "was not checked" in errors


def test_free_phases_of_a_state_and_of_columns(command):
    name = write(circuit := planted_circuit(3, 3))
    np.save("s.npy", abs(Statevector(circuit).data))
    np.save("m.npy", Operator(circuit).data[:, :2] * [1, 1j])
    for flags in (["s.npy"], ["m.npy", "--isometry"]):
        assert command("verify", name, *flags, "--phases", "free")[0] == 0
        assert command("verify", name, *flags)[0] == 1
    assert command("verify", name, "w:3", "--phases", "free")[0] == 1
    assert "almost every" not in command("prepare", "s.npy", "--phases", "free", *FAST)[1]


@pytest.mark.parametrize("width", [3, 30])
def test_a_start_at_any_width(command, width):
    (circuit := QuantumCircuit(width)).cx(0, range(1, width))
    flags = write(circuit), f"ghz:{width}", "--start"
    assert command("verify", *flags, f"range:{width},0,1")[0] == 0
    assert command("verify", *flags, f"range:{width},0,3")[0] == 1


@pytest.mark.slow
@pytest.mark.parametrize("pair", [("w:25", "cluster:5,5"), ("cluster:5,5", "w:25")])
def test_a_wide_start_between_generators_and_terms(command, pair):
    flags = pair[0], "--start", pair[1]
    assert command("prepare", *flags, *FAST, "-o", "c.qasm", "--proof", "p.json")[0] == 0
    assert command("verify", "c.qasm", *flags)[0] == 0


@pytest.mark.parametrize("width", [3, 30])
def test_a_circuit_against_another_on_some_inputs(command, width):
    first, second = QuantumCircuit(width), QuantumCircuit(width)
    first.ccx(0, 1, 2)
    second.rccx(0, 1, 2)
    second.sdg(2)  # that mends its phase, if qubit 2 starts in |0>
    names = write(first, "a.qasm"), write(second, "b.qasm")
    assert command("verify", *names, "--inputs", "0,1")[0] == 0
    assert command("verify", *names, "--inputs", "0,1,2")[0] == 1


@pytest.mark.slow
def test_a_batch_reads_its_start_once_and_sees_it_change(command):
    arguments = "prepare", "ghz:2", "w:2", "--start", "s.npy", *FAST, "--jobs", 1, "-o", "out"
    np.save("s.npy", random_vector(2))
    assert command(*arguments)[0] == 0 and "skipped 2" in command(*arguments)[1]
    np.save("s.npy", start := random_vector(2, seed=1))
    assert "skipped" not in command(*arguments)[1]
    assert abs(np.vdot(matrix_of("out/w-2.qasm") @ start, dicke(2, 1))) == pytest.approx(1)

    def states():
        Path("s.npy").unlink()
        yield "ghz:2"

    assert dict(qs.prepare_many(states(), start=Path("s.npy"), effort="fast"))[0].cnots == 1
    assert "the start: s.npy" in str(dict(qs.prepare_many(["w:2"], start=Path("s.npy")))[0])


def test_methods_are_compared_with_dont_cares(command):
    def counts(*arguments):
        status, out, _ = command("compare", "methods", *arguments, *FAST, "--json")
        return status, [row["cnots"] for row in json.loads(out)["rows"]]

    assert counts("ghz:4", "--controlled", "--method", "beam", "--method", "auto") == (0, [4, 4])
    assert counts("ghz:3", "w:2", "--start", "ghz:3", "--method", "auto") == (2, [0])
    np.save("m.npy", np.eye(4)[:, [0, 3]])
    status, found = counts("m.npy", "--isometry", "--method", "segments", "--method", "as-states")
    assert (status, found) == (0, [1, None])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("prepare ghz:3 --controlled -o c.stim", "Clifford"),
        ("prepare ghz:3 --controlled --phases free", "cannot be combined"),
        ("prepare ghz:3 --start ghz:2", "the start has 2 qubits"),
        ("prepare ghz:3 w:3 --start none.npy -o out", "the start: none.npy"),
        ("isometry m.npy --sources 00,01", "no index"),
        ("isometry m.npy --sources 0,0", "sources 0 and 1"),
        ("isometry m.npy --device line:3 --proof p.json", "--coupling"),
        ("verify c.qasm ghz:2 --controlled", "it takes 3"),
        ("verify c.qasm m.npy --isometry --controlled", "--controlled is not for a matrix"),
        ("verify c.qasm c.qasm --inputs 0,2", "below 2"),
        ("verify c.qasm c.qasm --inputs 0 --phases free", "--phases is not for"),
        ("compare methods m.npy --isometry --method beam", "cosine-sine"),
    ],
)
def test_bad_input_is_named_and_leaves_no_file(command, line, cause):
    np.save("m.npy", np.eye(4, 2))
    write(QuantumCircuit(2))
    status, out, errors = command(*line.split())
    assert (status, out, errors.count("\n")) == (2, "", 1) and cause in errors
    assert len(list(Path().iterdir())) == 2


def test_a_circuit_that_erases_its_input_is_not_verified(command):
    (erasing := QuantumCircuit(2)).reset(1)
    erasing.cx(1, 0)
    write(erasing), write(planted_circuit(2, 1), "other.qasm")
    np.save("one.npy", [0, 1])
    for flags in (["one.npy", "--controlled"], ["other.qasm", "--inputs", "1"]):
        status, _, errors = command("verify", "c.qasm", *flags)
        assert status == 2 and "resets qubit 1" in errors
    assert command("verify", "other.qasm", "c.qasm", "--inputs", "1")[0] == 2
    assert command("verify", "c.qasm", "c.qasm", "--inputs", "0")[0] == 0


def test_the_notes_on_a_start_are_kept_and_shown_once(command):
    Path("s.csv").write_text("-0.3,0.2\n0.1,-0.8\n0.7,0.1\n0.2,0\n")
    note = qs.prepare("ghz:2", start=Path("s.csv"), normalize=True, effort="fast").notes[0]
    assert note.startswith("the start: two unnamed columns")
    for words in (["prepare", "-o", "c.qasm", *FAST], ["verify", "c.qasm"]):
        status, out, errors = command(*words, "ghz:2", "--start", "s.csv", "--normalize")
        assert status == 0 and (out + errors).count(note) == 1
