"""Infidelity against CNOTs for matrix products, beside three other tools; and long chains."""

import time
from importlib.util import find_spec

import numpy as np
import peers
from pages import DOCS, write_table

import qsp_solve as qs
from qsp_solve.formats.circuits import as_circuit
from qsp_solve.formats.states import read_state
from qsp_solve.simulator.check import distance
from qsp_solve.states.matrix_product import MatrixProduct

LAYERS, QCLIB_LOSSES = (1, 2, 4), (0.1, 0.01)
AQC_ITERATIONS = 20
MOST_PER_QUBIT = 12  # CNOTs that we take, of a larger budget
AQC_TARGET = 0.9999  # it takes its target as a circuit, and is far from so close itself
LISTED_QUBITS = 12  # qclib needs the vector, and AQC-Tensor is slow on more


def ground_state(length, anisotropy):
    import quimb as qu
    import quimb.tensor as qtn

    qu.seed_rand(0)
    dmrg = qtn.DMRG2(qtn.MPO_ham_heis(length, (1, 1, anisotropy)), bond_dims=[8, 16, 20])
    dmrg.opts["local_eig_ham_dense"] = True  # the other way fails with older autoray
    dmrg.solve(tol=1e-7, max_sweeps=8)
    return read_state(dmrg.state, normalize=True).state


def states():
    gaussian = np.exp(-(np.linspace(-4, 4, 1 << 12) ** 2) / 4)
    return {
        "XXZ 50": ground_state(50, 2.5),
        "Heisenberg 12": ground_state(12, 1),
        "Gaussian 12": MatrixProduct.of_vector(gaussian / np.linalg.norm(gaussian)),
    }


def by_mps_to_circuit(state, layers):
    from mps_to_circuit import mps_to_circuit

    first, *inner, last = (site.astype(complex) for site in state.sites)
    arrays = [first[0], *inner, last[..., 0]]
    return mps_to_circuit(arrays, method="approximate", shape="lpr", num_layers=layers)


def by_qclib(state, loss):
    from qclib.state_preparation import BaaLowRankInitialize

    options = {"max_fidelity_loss": loss, "use_low_rank": True}
    return peers.holding(BaaLowRankInitialize(state.to_state().to_vector(), opt_params=options))


def by_aqc_tensor(state, layers):
    """It refits the gates of a circuit that it is given: here, that of mps-to-circuit."""
    from qiskit_addon_aqc_tensor import generate_ansatz_from_circuit
    from qiskit_addon_aqc_tensor.objective import MaximizeStateFidelity
    from qiskit_addon_aqc_tensor.simulation import tensornetwork_from_circuit
    from qiskit_aer import AerSimulator
    from scipy.optimize import minimize

    start = peers.lowered(by_mps_to_circuit(state, layers))
    ansatz, angles = generate_ansatz_from_circuit(start, qubits_initially_zero=True)
    settings = AerSimulator(method="matrix_product_state", max_parallel_threads=1)
    close = qs.prepare(state.sites, fidelity=AQC_TARGET, effort="fast").circuit.to_qiskit()
    objective = MaximizeStateFidelity(tensornetwork_from_circuit(close, settings), ansatz, settings)
    options = {"maxiter": AQC_ITERATIONS}
    found = minimize(objective.loss_function, angles, method="L-BFGS-B", jac=True, options=options)
    return ansatz.assign_parameters(found.x)


def rivals(state):
    is_narrow = state.num_qubits <= LISTED_QUBITS
    if find_spec("mps_to_circuit"):
        for layers in LAYERS:
            yield "mps-to-circuit", f"layers: {layers}", by_mps_to_circuit, layers
        for layers in LAYERS[:1] if is_narrow and find_spec("qiskit_addon_aqc_tensor") else ():
            yield "AQC-Tensor", f"layers: {layers}", by_aqc_tensor, layers
    for loss in QCLIB_LOSSES if is_narrow and peers.HAS_QCLIB else ():
        yield "qclib", f"loss: {loss}", by_qclib, loss


def trade_offs(name, state):
    """Each of the others' circuits, and ours within as many CNOTs."""
    for tool, setting, make, value in rivals(state):
        start = time.perf_counter()
        circuit = as_circuit(peers.lowered(make(state, value)))
        seconds, error = time.perf_counter() - start, distance(circuit, state, up_to_phase=True)
        budget = min(circuit.cnots, MOST_PER_QUBIT * state.num_qubits)
        ours = qs.prepare(state.sites, max_cnots=budget, effort="fast")
        fidelity = (1 - error**2 / 2) ** 2
        yield {
            "state": name,
            "tool": tool,
            "setting": setting,
            "CNOTs": circuit.cnots,
            "infidelity": 1 - fidelity,
            "seconds": seconds,
            "our CNOTs": ours.cnots,
            "our infidelity": 1 - ours.fidelity,
            "our seconds": ours.seconds,
            "ours for as close": qs.prepare(state.sites, fidelity=fidelity, effort="fast").cnots,
        }


def plot(rows, path):
    from matplotlib.figure import Figure

    names = list(dict.fromkeys(row["state"] for row in rows))
    figure = Figure(figsize=(4 * len(names), 3.4), layout="constrained")
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        own = [row for row in rows if row["state"] == name]
        curves = {"qsp-solve, fast": [(row["our CNOTs"], row["our infidelity"]) for row in own]}
        for row in own:
            curves.setdefault(row["tool"], []).append((row["CNOTs"], row["infidelity"]))
        for tool, points in curves.items():
            cnots, infidelities = np.array(sorted(points)).T
            axes.semilogy(cnots, infidelities.clip(1e-12), "o-", label=tool)
        axes.set(title=name, xlabel="CNOTs", ylabel="infidelity")
        axes.legend()
    figure.savefig(path, dpi=90)


def row_of(name, sites, **options):
    result = qs.prepare(sites, **options)
    return {
        "state": name,
        "effort": options.get("effort", "normal"),
        "objective": options.get("objective", "cnots"),
        "fidelity": f"{result.fidelity:.4f}",
        "CNOTs": result.cnots,
        "bound": result.lower_bound,
        "depth": result.depth,
        "seconds": result.seconds,
    }


def random_chain(length):
    """Bond 4, with falling Schmidt values."""
    rng, bonds = np.random.default_rng(0), [1, *[4] * (length - 1), 1]
    arrays = [rng.normal(size=(bonds[q], 2, bonds[q + 1])) for q in range(length)]
    return MatrixProduct.of([array * 0.3 ** np.arange(array.shape[2]) for array in arrays]).sites


def main():
    cases = states()
    qs.prepare(random_chain(20), fidelity=0.99, effort="fast")  # compiles
    small = MatrixProduct.of(random_chain(4))
    for _, _, make, value in rivals(small):  # nor are their imports timed
        make(small, value)
    rows = [row for name, state in cases.items() for row in trade_offs(name, state)]
    write_table("matrix-products", rows)
    plot(rows, DOCS / "matrix-products.png")
    choices = {"effort": "fast"}, {}, {"objective": "depth"}
    rows = [row_of("XXZ 50", cases["XXZ 50"].sites, fidelity=0.99, **own) for own in choices]
    for length in (100, 1000):  # with the same loss for each qubit
        options = {"fidelity": 0.99 ** (length / 100), "effort": "fast"}
        rows.append(row_of(f"random {length:,}", random_chain(length), **options))
    write_table("chains", rows)
