"""Who gets the work of a round, shown with made-up methods; and the textbook at `fast`."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import UniformSuperpositionGate
from reference import assert_prepares, random_vector

import qsp_solve as qs
from qsp_solve.core.gatelist import GateList
from qsp_solve.job.candidate import Candidate
from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.runtime.work import by_effort
from qsp_solve.states.listed import State
from qsp_solve.synthesis.choice import AUTO
from qsp_solve.synthesis.competition import Entrant, compete, refine, run
from qsp_solve.synthesis.driver import first_round


def circuit_of(cnots, name):
    (gates := GateList(6)).cx([0] * cnots, 1)
    return Candidate.of(gates, name)


@pytest.fixture
def job():
    goal, options = State.from_vector(random_vector(6)), Options.checked("normal", 0, None)
    job = first_round(AUTO.problem_for(goal, options, Coupling.complete(6))).in_round("normal")
    job.take(circuit_of(100, "first"))
    return job


def test_a_rival_that_trails_in_the_heat_may_win_the_final(job):
    calls = []

    def rival(name, **counts):
        def method(lane):
            calls.append((name, lane.effort))
            yield circuit_of(counts[lane.effort], name)

        return Entrant(name, method, job)

    rivals = [rival("far", fast=140, normal=10), rival("quick", fast=60, normal=58)]
    compete(job, [*rivals, rival("slow", fast=80, normal=40)])
    assert job.fewest_cnots == 40 and job.shortest.name == "slow"
    assert ("far", "fast") in calls and ("far", "normal") not in calls


def test_a_construction_keeps_its_circuit_as_its_heat(job):
    efforts = []

    def method(lane):
        efforts.append(lane.effort)
        yield circuit_of(90, "built")

    run(Entrant("built", method, job.in_round("fast")))
    compete(job, [Entrant("built", method, job)])
    assert efforts == ["fast", "normal"]


@pytest.mark.parametrize(("cnots", "expected"), [(100, ["normal"]), (20, ["fast"]), (6, [])])
def test_a_dear_method_gets_the_work_that_the_gap_to_the_bound_is_worth(job, cnots, expected):
    efforts = []
    job.take(circuit_of(cnots, "best"))
    price = by_effort(fast=1, normal=20, high=200)
    run(Entrant("dear", lambda own: efforts.append(own.effort) or (), job, price))
    assert efforts == expected


@pytest.mark.parametrize(("refined", "last"), [(70, "second+refined"), (85, "best")])
def test_a_runner_up_is_refined_too_and_may_take_the_lead(job, refined, last):
    calls = []

    def refiner(lane):
        start = lane.shortest
        calls.append((start.name, lane.effort))
        if start.name == "second":
            yield start.then(circuit_of(refined, "").gates, "refined")

    for name, cnots in {"third": 100, "second": 90, "best": 75}.items():
        run(Entrant(name, lambda _, found=(cnots, name): [circuit_of(*found)], job))
    refine(Entrant("refiner", refiner, job))
    assert calls == [("second", "fast"), (last, "normal")]


@pytest.mark.parametrize("size", [3, 11, 100, 683, 5000, 2**20 - 1, 123_456_789])
def test_the_first_integers_cost_no_more_than_in_qiskit(size):
    width = (size - 1).bit_length()
    circuit = QuantumCircuit(width)
    circuit.append(UniformSuperpositionGate(size, width), range(width))
    known = transpile(circuit, basis_gates=["u", "cx"], optimization_level=3).count_ops()["cx"]
    last = 2**width - 1
    for name in (f"range:{width},0,{size - 1}", f"range:{width},{last - size + 1},{last}"):
        assert qs.prepare(name, effort="fast").cnots <= known
    if width < 11:
        vector = (np.arange(last + 1) < size) / size**0.5
        assert_prepares(result := qs.prepare(vector, effort="fast"), vector)
        assert result.cnots <= known


@pytest.mark.parametrize("function", [lambda x: x + 0.3, lambda x: np.sin(11 * x + 1)])
def test_rank_two_takes_two_cnots_a_qubit_at_fast(function):
    vector = function(np.arange(512) / 512)
    vector /= np.linalg.norm(vector)
    assert_prepares(result := qs.prepare(vector, effort="fast"), vector)
    assert result.cnots <= 2 * 8
