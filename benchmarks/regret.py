"""Regret: the default's CNOTs over those of the best single method, with its refinement.

Counts are kept in a scratch file as they come, so a run that was stopped goes on where it was.
Delete that file after a change to a method.
"""

import json
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import varied
from pages import write_table

import qsp_solve as qs
from qsp_solve.formats.couplings import as_coupling
from qsp_solve.job.kinds.registry import LISTED
from qsp_solve.job.options import Options
from qsp_solve.methods.registry import METHODS
from qsp_solve.runtime.threads import one_blas_thread
from qsp_solve.states.listed import State
from qsp_solve.synthesis.auto import construct
from qsp_solve.synthesis.choice import AUTO
from qsp_solve.synthesis.driver import first_round

SEEDS = (1, 2, 3)
SCRATCH = Path(tempfile.gettempdir()) / "qsp-solve-regret.json"
LEFT_OUT = {"paths", "bdd", "random", "schmidt-split"}  # an ancilla; or parts of other methods
SINGLES = {name for name, own in METHODS.items() if LISTED in own.takes} - LEFT_OUT - {"numeric"}
DEAR = ("dependency", "compression", "astar")  # at `normal` only if they are near at `fast`
ALL_OR_NOTHING = ("layered", "entropy")  # only if they found none, and a long circuit has all terms
MAX_ASTAR_TERMS = 20
WANTED, NEAR, SLACK, REFINED = 1.5, 1.2, 5, 3


def problem_of(case, seed):
    """In the plainest frame, which a named method would not get."""
    goal, options = (
        State.from_vector(case.vector + 0j).truncated(),
        Options.checked("normal", seed, None),
    )
    coupling = as_coupling(case.coupling, goal.num_qubits)
    problem = AUTO.problem_for(goal, options, coupling, 1 - (case.fidelity or 1))
    frame = problem.kind.plainer_frame(problem)
    return replace(problem, goal=frame.state) if frame else problem


def run(name, job, *efforts):
    for effort in efforts:
        with suppress(qs.InputError):  # it is beyond the method
            list(job.in_round(effort).running(METHODS[name].load()))


def singles(case, seed):
    """Each method's count, whatever its reach and price. `numeric` goes on from the best few."""
    problem = problem_of(case, seed)
    construct(built := first_round(problem))
    goal, best, jobs = problem.goal, built.fewest_cnots, {}
    for name in sorted(SINGLES, key=lambda own: (own in DEAR, own)):
        if name == "astar" and goal.num_terms > MAX_ASTAR_TERMS:
            continue
        run(name, job := first_round(replace(problem, limit=WANTED * built.ceiling + 1)), "fast")
        if name in ALL_OR_NOTHING:
            is_full = goal.num_terms == 1 << goal.num_qubits
            goes_on = not job.shortest and is_full and best > 3 * goal.num_qubits
        else:
            goes_on = name not in DEAR or job.fewest_cnots <= NEAR * best
        run(name, job, *["normal"] * goes_on)
        if job.shortest:
            jobs[name], best = job, min(best, job.fewest_cnots)
    leaders = sorted(jobs.values(), key=lambda own: own.fewest_cnots)[:REFINED]
    for job in (*leaders, built):
        if job.fewest_cnots <= NEAR * best + SLACK:
            run("numeric", job, "fast", "normal")
    return {name: job.fewest_cnots for name, job in (jobs | {"numeric": built}).items()}


def default(case, seed):
    vector = case.vector
    vector = varied.turned(vector, np.random.default_rng(seed)) if case.is_turned else vector
    return qs.prepare(vector, seed=seed, coupling=case.coupling, fidelity=case.fidelity).cnots


def kept(key, measure):
    known = json.loads(SCRATCH.read_text()) if SCRATCH.exists() else {}
    if key not in known:
        with one_blas_thread():
            known[key] = measure()
        SCRATCH.write_text(json.dumps(known))
    return known[key]


def survey(name, case):
    return kept(f"{name}, singles, {SEEDS[0]}", lambda: singles(case, SEEDS[0]))


def regret(name, case, seed):
    best = min(survey(name, case).values())
    return kept(f"{name}, auto, {seed}", lambda: default(case, seed)) / best


def row(label, names, regrets):
    own = {seed: [regrets[name, seed] for name in names] for seed in SEEDS}
    means = {f"seed {seed}": f"{geometric_mean(values):.3f}" for seed, values in own.items()}
    worst = max(map(max, own.values()))
    return {"kind of state": label, "states": len(names), **means, "worst": f"{worst:.2f}"}


def main():
    kinds = varied.cases_by_kind()
    every = {name: case for own in kinds.values() for name, case in own.items()}
    regrets = {(n, seed): regret(n, case, seed) for seed in SEEDS for n, case in every.items()}
    rows = [row(kind, own, regrets) for kind, own in kinds.items()]
    write_table("regret", [*rows, row("**All**", every, regrets)])
    best, alone = Counter(), Counter()
    for counts in (survey(name, case) for name, case in every.items()):
        winners = [method for method, count in counts.items() if count == min(counts.values())]
        best.update(winners)
        alone.update(winners if len(winners) == 1 else [])
    wins = [{"method": f"`{m}`", "best": n, "best alone": alone[m]} for m, n in best.most_common()]
    write_table("winners", wins)
