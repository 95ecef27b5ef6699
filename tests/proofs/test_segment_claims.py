"""No claim about a segment is false: not a certificate's, nor a refutation's."""

import json
import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import EXAMPLES, assert_fits, planted_table, seeds

import qsp_solve as qs
from qsp_solve.encodings.cnf import WalkCnf
from qsp_solve.proofs import certificate as certificates
from qsp_solve.proofs.certificate import certify
from qsp_solve.proofs.claim import Rejected, digest
from qsp_solve.proofs.proof_check import check_certificate
from qsp_solve.runtime.deadline import Deadline


def overclaimed(table):
    """A certificate for two CNOTs more than the table needs. Its last proofs are to be forged."""
    forged = json.loads(json.dumps(certify(qs.solve_segment(table), Deadline())))
    forged["solution"]["controls"] += [0, 0]
    forged["solution"]["angles"] += [0, 0]
    for cnots in (forged["cnots"], forged["cnots"] + 1):
        known = len(forged["witnesses"])
        forged["refutations"].append({"cnots": cnots, "num_witnesses": known, "drat": ["0"]})
    forged["cnots"] += 2
    return forged


def assert_rejected(forged):
    with pytest.raises(Rejected):
        check_certificate(forged | {"sha256": digest(forged)})


def test_a_unit_whose_reason_was_deleted_proves_nothing():
    table = {"rows": {"0": [0, 0], "1": [0, 0]}}
    forged = overclaimed(table)
    for refutation in forged["refutations"]:
        cnf = WalkCnf(qs.Segment.from_dict(table)._table, refutation["cnots"])
        fresh, is_false = len(cnf.names) + 1, cnf.names.index("P_0_0") + 1
        # The first step makes the fresh variable true. Once it is deleted, RAT allows the opposite.
        clause = f"{fresh} {is_false} 0"
        refutation["drat"] = [clause, f"d {clause}", f"-{fresh} 0", "0"]
    assert_rejected(forged)


@given(seeds)
def test_no_made_up_witness_refutes_a_template_that_fits(seed):
    """Whatever the weights, their clause holds for a walk that fits, even with large angles."""
    from pysat.solvers import Solver

    from qsp_solve.segment.witness import Witness

    rng = np.random.default_rng(seed)
    table = replace(qs.Segment.from_dict(at_the_edge(seed, 1))._table, refuted_miss=1)
    cnf = WalkCnf(table, 2)
    for _ in range(60):
        weights = rng.integers(-1, 2, len(table)) * rng.choice([1, 1 << 20])
        weights[-1] -= weights.sum()
        if len(rows := np.flatnonzero(weights)):
            cnf.add_witness(Witness(tuple(rows.tolist()), tuple(weights[rows].tolist())))
    with Solver(bootstrap_with=cnf.clauses) as solver:
        assert solver.solve()


def test_proof_checks_its_own_certificate(command, monkeypatch):
    monkeypatch.setattr(certificates, "_drat_proof", lambda *_: ["0"])
    Path("t.json").write_text(json.dumps(planted_table(4, 12, 5, seed=2)))
    status, _, errors = command("segment", "t.json", "--proof", "p.json")
    assert (status, Path("p.json").exists()) == (1, False)
    assert "fails its check" in errors


def test_without_the_checker_a_certificate_is_written_and_called_unchecked(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "dratify", None)
    status, _, errors = command("segment", EXAMPLES / "table.json", "--proof", "p.json")
    assert (status, Path("p.json").exists()) == (0, True)
    assert "not checked" in errors


def at_the_edge(seed, tolerances):
    """Two CNOTs miss every row by this many tolerances, at angles where doubles are coarse."""
    rng = np.random.default_rng(seed)
    rows = planted_table(3, 7, 2, seed=3 * seed, period="2*pi")["rows"]
    for row in rows.values():
        row[0] += 2 * math.pi * int(rng.integers(-700, 700))
        row[1] += tolerances * 1e-10 * float(rng.choice([-1, 1]))
    return {"num_controls": 3, "period": "2*pi", "rows": rows}


@pytest.mark.parametrize("encoding", ["search", "sat", "enumerate"])
@given(seeds)
def test_rounding_refutes_nothing(encoding, seed):
    found = qs.solve_segment(table := at_the_edge(seed, 1), encoding=encoding)
    assert_fits(found, table)
    assert found.lower_bound == found.cnots <= 2


@pytest.mark.slow
@given(seeds, st.floats(1, 30))
@settings(max_examples=80)
def test_no_encoding_refutes_what_another_returns(seed, tolerances):
    table = at_the_edge(seed, tolerances)
    results = [
        qs.solve_segment(table, encoding=encoding, symmetry_breaking=breaking)
        for encoding in ("search", "sat", "enumerate")
        for breaking in (True, False)
    ]
    assert max(found.lower_bound for found in results) <= min(found.cnots for found in results)
