"""A Slater determinant, or a Gaussian state with pairing. Only a narrow one is ever listed."""

from dataclasses import replace

from qsp_solve.bounds.gaussian_bound import gaussian_connections, gaussian_lower_bound
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.limits import MAX_DENSE_QUBITS
from qsp_solve.fermions.chain import distance_by_a_chain
from qsp_solve.job.candidate import Candidate, Fact
from qsp_solve.job.problem import Conversion, Kind, Problem
from qsp_solve.mapping.routing import kept_on_the_coupling
from qsp_solve.simulator.check import TOLERANCE, distance_at, require_small, verified
from qsp_solve.states.gaussian import Gaussian, gaussian_terms
from qsp_solve.states.listed import State

MAX_LISTED_QUBITS = 10  # on so few, fits find circuits of other gates that are shorter


def needs_a_chain(state: Gaussian, found: Candidate) -> bool:
    """For its check: neither the orbitals nor a vector can follow it."""
    return Fact.MATCHGATES not in found.facts and state.num_qubits > MAX_DENSE_QUBITS


def _verified(
    problem: Problem[Gaussian], found: Candidate, circuit: Circuit
) -> tuple[Circuit, float]:
    """Matchgates are checked on their own line, and only then routed, if the coupling lacks it."""
    goal, distance = problem.goal, distance_at(problem.infidelity)
    if not needs_a_chain(goal, found):
        circuit, error = verified(circuit, goal, found.name, problem.infidelity)
        return kept_on_the_coupling(circuit, problem.coupling), error
    error, phase = distance_by_a_chain(circuit, goal, distance)
    require_small(error, found.name, TOLERANCE + distance)
    return replace(circuit, global_phase=circuit.global_phase + phase), error


GAUSSIAN = Kind(
    name="Gaussian state",
    type=Gaussian,
    lower_bound=lambda problem: gaussian_lower_bound(
        problem.goal, problem.coupling, problem.infidelity
    ),
    routed=lambda problem, found, effort: found,
    verified=_verified,
    conversions=(
        Conversion(State, gaussian_terms, lambda state, _: state.num_qubits <= MAX_LISTED_QUBITS),
    ),
    device_bound=lambda problem: gaussian_connections(problem.goal, problem.infidelity),
)
