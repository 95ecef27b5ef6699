"""Sources with their images. What the circuit does to other states is free."""

from qsp_solve.bounds.isometry_bound import dependence, isometry_lower_bound
from qsp_solve.bounds.state_bound import distribution_lower_bound
from qsp_solve.bounds.unitary_bound import gate_lower_bound
from qsp_solve.core.circuit import Circuit
from qsp_solve.core.graphs import connected_groups
from qsp_solve.core.options import Effort
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.kinds.listed import routed_preparation
from qsp_solve.job.problem import Kind, Problem
from qsp_solve.mapping.routing import route_operator
from qsp_solve.operators.isometry import Isometry
from qsp_solve.simulator.check import TOLERANCE, distance_at, require_small
from qsp_solve.simulator.isometry import distance_to_images
from qsp_solve.states.listed import State


def _lower_bound(problem: Problem[Isometry]) -> int:
    goal = problem.goal
    if goal.free == "of amplitudes":
        return distribution_lower_bound(State.from_vector(goal.images[0]), problem.infidelity)
    if problem.infidelity:
        return 0
    keeps_phases, expired = goal.free == "none", problem.deadline.expired
    bound = isometry_lower_bound(goal.sources, goal.images, keeps_phases, problem.coupling, expired)
    if goal.indices is None or goal.num_qubits == 1:
        return bound
    if keeps_phases and goal.images.shape == (4, 4):
        return gate_lower_bound(goal.images.T @ goal.sources, "cx", problem.coupling, expired)
    return max(
        bound, goal.num_qubits - len(connected_groups(dependence(goal.indices, goal.images)))
    )


def _routed(problem: Problem[Isometry], found: Candidate, effort: Effort) -> Candidate:
    if problem.goal.indices is not None and not problem.goal.indices.any():
        return routed_preparation(problem, found, effort)
    return found.rerouted(route_operator(found.gates, problem.coupling)[0])


def _verified(
    problem: Problem[Isometry], found: Candidate, circuit: Circuit
) -> tuple[Circuit, float]:
    goal = problem.goal
    error = distance_to_images(circuit, goal.sources, goal.images, goal.phase_group)
    return circuit, require_small(error, found.name, TOLERANCE + distance_at(problem.infidelity))


ISOMETRY = Kind(
    name="isometry", type=Isometry, lower_bound=_lower_bound, routed=_routed, verified=_verified
)
