"""The stored skeletons are fitted and placed for each request."""

from itertools import pairwise

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from reference import assert_prepares, dicke

import qsp_solve as qs
from qsp_solve.methods.families.stored_dicke import TABLE, fitted, parsed
from qsp_solve.runtime.deadline import Deadline


@pytest.mark.parametrize(("width", "weight", "known"), [(4, 2, 5), (8, 4, 24), (10, 8, 31)])
def test_fast_is_level_with_quicke_states(width, weight, known):
    result = qs.prepare(vector := 1j * dicke(width, weight), effort="fast")
    assert result.cnots <= known
    assert_prepares(result, vector)


def test_a_skeleton_finds_its_place_on_a_coupling_and_on_a_device():
    order = [3, 0, 6, 1, 7, 4, 2, 5]
    edges = [pair for a, b in pairwise(order) for pair in ((a, b), (b, a))]
    result = qs.prepare(dicke(8, 4), coupling=edges, effort="fast")
    assert result.cnots <= 25
    assert_prepares(result, dicke(8, 4))
    assert qs.prepare(dicke(8, 4), device="grid:4,4", effort="fast").cnots <= 24


@pytest.mark.slow
def test_every_skeleton_can_be_fitted():
    for (width, weight), start in map(parsed, TABLE.read_text("utf-8").splitlines()[1:]):
        circuit = fitted(start, weight, Deadline()).to_circuit()
        assert np.allclose(Statevector(circuit.to_qiskit()).data, dicke(width, weight))
