"""Certificates for isometries, controlled states, starts and free phases: true ones and forged."""

import json
import random
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from forging import UNIT, break_a_type, copied, donors, fanned, sealed
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Operator, Statevector
from reference import planted_circuit, random_vector

import qsp_solve as qs
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.formats.states import read_state
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.operators.isometry import Isometry
from qsp_solve.proofs.claim import Rejected
from qsp_solve.proofs.crossing_check import crossings_needed
from qsp_solve.proofs.dont_care_certificate import certify_dont_cares
from qsp_solve.proofs.dont_care_check import check_dont_care_certificate
from qsp_solve.proofs.dont_care_format import ARGUMENTS
from qsp_solve.runtime.deadline import Deadline
from qsp_solve.simulator.specifications import Controlled, FromStart, Images, Probabilities
from qsp_solve.states.listed import State
from qsp_solve.states.matrix_product import MatrixProduct
from qsp_solve.synthesis.dont_cares.isometry import IsometryRequest

FAST = "--effort", "fast"


@pytest.mark.parametrize(
    ("state", "flags", "cnots", "argument"),
    [
        pytest.param("ghz:12", ["--controlled"], 12, "moved qubits", marks=pytest.mark.slow),
        ("ghz:30", ["--controlled"], 30, "moved qubits"),
        ("ghz:4", ["--phases", "free"], 3, "plain"),
        ("ghz:3", ["--start", "paulis:IIX,IZI,ZII"], 2, "crossings"),
        ("ghz:24", ["--start", "range:24,0,7"], 23, "plain"),
        ("range:24,0,7", ["--start", "ghz:24"], 23, "plain"),
    ],
)
def test_an_optimal_count_is_certified(command, state, flags, cnots, argument):
    status, _, errors = command("prepare", state, *flags, *FAST, "--proof", "p.json")
    assert (status, errors) == (0, "")
    assert json.loads(Path("p.json").read_text())["argument"] == argument
    status, out, _ = command("check-proof", "p.json", state, *flags)
    assert status == 0 and f"fewer than {cnots}: optimal" in out and "own" not in out
    assert "the certificate's own" in command("check-proof", "p.json")[1]
    assert command("check-proof", "p.json", state)[0] == 1  # it says nothing of the plain state


def test_a_wide_truth_table_is_certified_by_what_its_qubits_depend_on(command):
    np.save("parity.npy", np.eye(32)[:, [x | x.bit_count() % 2 << 4 for x in range(16)]])
    assert command("isometry", "parity.npy", *FAST, "--proof", "p.json")[0] == 0
    assert json.loads(Path("p.json").read_text())["argument"] == "dependence"
    assert "fewer than 4: optimal" in command("check-proof", "p.json")[1]


def test_a_certificate_is_for_one_matrix_and_its_sources(command):
    np.save("swap.npy", np.eye(4)[:, [0, 2, 1, 3]])
    assert command("isometry", "swap.npy", *FAST, "--proof", "p.json")[0] == 0
    assert "fewer than 2" in command("check-proof", "p.json", "swap.npy", "--isometry")[1]
    for flags in (["--sources", "0,2,1,3"], ["--isometry", "--phases", "free"]):
        assert command("check-proof", "p.json", "swap.npy", *flags)[0] == 1
    assert command("check-proof", "p.json", "--isometry")[0] == 2
    assert command("prepare", "ghz:2", "--proof", "plain.json")[0] == 0
    assert command("check-proof", "plain.json", "ghz:2", "--phases", "free")[0] == 1


def linked_qubits(width, is_line=False):
    gaps = np.abs(np.arange(width) - np.arange(width)[:, None])
    return gaps == 1 if is_line else gaps > 0


def certificate_for(wanted, circuit, is_line=False, infidelity=0.0, bound=None):
    ours, linked = as_circuit(circuit), linked_qubits(circuit.num_qubits, is_line)
    bound = ours.cnots if bound is None else bound
    return copied(certify_dont_cares(wanted, linked, infidelity, ours, bound, Deadline()))


def planted_images(circuit, seed):
    rng, width = np.random.default_rng(seed), circuit.num_qubits
    sources = np.eye(1 << width, dtype=complex)[rng.permutation(1 << width)[: 1 + seed % 7]]
    if seed % 3 == 0:
        sources[0] = random_vector(width, seed)
    phases = np.exp(1j * (seed % 2) * rng.uniform(0, 6, (len(sources), 1)))
    return Images(sources, phases * sources @ Operator(circuit).data.T, seed % 2 == 0)


@pytest.mark.parametrize("count", [24, pytest.param(1500, marks=pytest.mark.slow)])
def test_no_cut_demands_more_than_a_planted_circuit_has_across_it(count):
    tight = 0
    for seed in range(count):
        angles = ("generic", "tiny", "clifford", "real")[seed % 4]
        circuit = planted_circuit(width := 2 + seed % 3, cnots := seed % 5, seed, angles)
        wanted, pairs = planted_images(circuit, seed // 4), circuit.get_instructions("cx")
        for mask in range(1, 1 << width - 1):
            side = [q for q in range(width) if mask >> q & 1]
            across = sum(sum(q._index in side for q in pair.qubits) == 1 for pair in pairs)
            needed = crossings_needed(wanted, side)
            assert needed <= across
            tight += needed == across > 0
        goal = Isometry(
            wanted.sources, wanted.images, "none" if wanted.keeps_phases else "of images"
        )
        options = Options("fast", 0, Deadline())
        bound = IsometryRequest(options, Coupling.complete(width), goal=goal).lower_bound()
        proved = certificate_for(wanted, circuit, bound=bound)["lower_bound"]
        assert max(bound, proved) <= cnots
        assert bound <= proved or wanted.images.shape == (4, 4)  # a whole gate's is by its spectrum
    assert tight > count / 2


def under_a_control(inner, flipped):
    """Without the control, the second half undoes the first."""
    width = inner.num_qubits
    circuit = QuantumCircuit(width + 1).compose(inner)
    for qubit in flipped:
        circuit.cx(width, qubit)
    circuit.compose(inner.inverse(), inplace=True)
    return circuit, Statevector.from_int(1 << width, 2 << width).evolve(circuit).data[1 << width :]


def state_of(vector):
    return State.from_vector(np.where(abs(vector) > 1e-14, vector, 0))


def generators_of(circuit):
    return read_state(Clifford(circuit).to_labels(mode="S")).state


def planted_goals():
    """Each on four qubits, with its circuit."""
    for seed in range(6):
        angles, is_line = ("generic", "tiny", "clifford")[seed % 3], seed % 2
        circuit = planted_circuit(4, seed % 4, seed, angles, is_line)
        yield planted_images(circuit, seed + 2), circuit, is_line
        phases = np.exp(1j * np.arange(16) ** 2)
        yield Probabilities(state_of(Statevector(circuit).data * phases)), circuit, is_line
        first = planted_circuit(4, seed // 2, seed + 9, angles, is_line)
        form = generators_of if angles == "clifford" else lambda c: state_of(Statevector(c).data)
        yield FromStart(form(first.compose(circuit)), form(first)), circuit, is_line
        circuit, vector = under_a_control(planted_circuit(3, 0, seed, angles), range(seed % 3))
        form = MatrixProduct.of_vector if seed % 2 else state_of
        yield Controlled(form(vector)), circuit, False
    yield Controlled(read_state("paulis:ZII,IZI,-IIZ").state), *fanned_from_the_control()


def fanned_from_the_control():
    return under_a_control(QuantumCircuit(3), [0])[0], False


@cache
def false_claims():
    """Each lacks only an argument for one CNOT more than its planted circuit has."""
    found = []
    for wanted, circuit, is_line in planted_goals():
        honest = certificate_for(wanted, circuit, is_line)
        planted = honest["cnots"]
        honest |= {"qasm": honest["qasm"] + "cx q[0],q[1];\n" * 4, "cnots": planted + 4}
        assert check_dont_care_certificate(sealed(honest))
        found.append(honest | {"lower_bound": planted + 1})
    return found


def set_argument(certificate, name, **own):
    for key in ARGUMENTS[certificate["argument"]]:
        del certificate[key]
    certificate |= copied({"argument": name} | own)


def claim_moved_qubits(rng, certificate):
    set_argument(certificate, "moved qubits")


def make_up_crossings(rng, certificate):
    demands = dict(certificate.get("demands", []))
    demands |= {rng.randint(1, 14): rng.choice([1, 1, 2, 4]) for _ in range(rng.randint(0, 3))}
    weights = [[cut, rng.choice([UNIT // 2, UNIT, 3 * UNIT])] for cut in range(len(demands))]
    set_argument(certificate, "crossings", demands=[*demands.items()], steps=[{"weights": weights}])


def make_up_links(rng, certificate):
    pairs = {tuple(sorted(rng.sample(range(4), 2))) for _ in range(rng.randint(1, 3))}
    links = sorted(pairs | {tuple(pair) for pair in certificate.get("links", [])})
    set_argument(certificate, "dependence", links=links, phases=[[0.3, 1, 2, 3]])


def borrow_a_reasoning(rng, certificate):
    donor = rng.choice(donors(4))
    common = {"format", "version", "state", "edges", "infidelity", "qasm", "cnots", "sha256"}
    reasoning = {key: value for key, value in donor.items() if key not in common}
    if rng.random() < 0.6:
        links = [pair for pair in ([0, 1], [0, 2], [1, 2]) if rng.random() < 0.6]
        reasoning = {"argument": rng.choice(["links", "small cuts"]), "links": links, "phases": []}
    reasoning["lower_bound"] = certificate["lower_bound"] + rng.randrange(2)
    set_argument(certificate, "plain", listed=rng.random() < 0.5, reasoning=reasoning)


def make_up_a_preparation(rng, certificate):
    if certificate["goal"]["kind"] == "start":
        qasm = as_circuit(rng.choice([fanned(4), QuantumCircuit(4)])).to_qasm()
        certificate["preparation"] = {"of": rng.choice(["start", "state"]), "qasm": qasm}


def change_the_scope(rng, certificate):
    certificate |= rng.choice([{"edges": None}, {"infidelity": rng.choice([1e-30, 0.1, 0.6])}])


MUTATIONS = [claim_moved_qubits, make_up_links, make_up_crossings, borrow_a_reasoning]


@pytest.mark.parametrize("count", [150, pytest.param(10_000, marks=pytest.mark.slow)])
def test_mutated_certificates_of_false_claims_are_all_rejected(count):
    rng, reasoned = random.Random(0), 0
    for _ in range(count):
        forged = copied(original := rng.choice(false_claims()))
        for mutate in rng.choices([*MUTATIONS, make_up_a_preparation, change_the_scope], k=3):
            mutate(rng, forged)
        if rng.random() < 0.4:
            break_a_type(rng, forged, [key for key in forged if forged[key] != original.get(key)])
        if isinstance(forged.get("lower_bound"), int | float):
            forged["lower_bound"] = max(forged["lower_bound"], original["lower_bound"])
        with pytest.raises((Rejected, qs.InputError)) as refusal:
            check_dont_care_certificate(sealed(forged))
        reasoned += "malformed" not in str(refusal.value) and "field" not in str(refusal.value)
    assert reasoned > count / 2


def test_a_fidelity_does_not_loosen_the_idle_branch():
    """Half of the rotation, with no CNOT, is close enough for both values of the control."""
    (halfway := QuantumCircuit(2)).ry(0.17, 0)
    wanted = Controlled(state_of(np.sqrt([0.97, 0.03])))
    with pytest.raises(Rejected, match="where the control is 0"):
        check_dont_care_certificate(certificate_for(wanted, halfway, infidelity=0.01))


def test_ranks_of_the_positive_state_prove_nothing_about_other_phases():
    circuit = planted_circuit(4, 3, 3)
    wanted = Probabilities(state_of(abs(Statevector(circuit).data)))
    forged = certificate_for(wanted, circuit.compose(fanned(4, (0, 1))))
    forged["qasm"] = as_circuit(circuit).to_qasm() + "cx q[0],q[1];\n" * 2
    reasoning = {"argument": "small cuts", "links": [], "phases": [], "lower_bound": 4}
    set_argument(forged, "plain", listed=False, reasoning=reasoning)
    with pytest.raises(Rejected, match="all phases"):
        check_dont_care_certificate(sealed(forged | {"cnots": 5, "lower_bound": 4}))


def test_a_circuit_that_resets_its_input_is_rejected():
    certificate = certificate_for(Images(*[np.eye(2, dtype=complex)] * 2), QuantumCircuit(1))
    check_dont_care_certificate(certificate)
    with pytest.raises(Rejected, match="resets"):
        check_dont_care_certificate(
            sealed(certificate | {"qasm": certificate["qasm"] + "reset q;"})
        )
