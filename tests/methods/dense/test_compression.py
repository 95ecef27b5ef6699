"""Symmetric states, squeezed into fewer qubits."""

import pytest
from reference import (
    assert_prepares,
    dicke,
)

import qsp_solve as qs
from qsp_solve.structured.dicke import dicke_circuit


@pytest.mark.parametrize("coupling", [None, "line"])
def test_compression(coupling):
    result = qs.prepare("dicke:8,3", method="compression", effort="fast", coupling=coupling)
    assert_prepares(result, dicke(8, 3))
    assert result.cnots < dicke_circuit(8, 3).cnots
