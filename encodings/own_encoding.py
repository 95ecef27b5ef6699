"""A new encoding: the walk as integer variables, and each witness as lookups in small tables."""

from ortools.sat.python import cp_model

import qsp_solve as qs


class VertexTables:
    name = "vertex-tables"

    def decide(self, problem: qs.SegmentProblem, cnots: int) -> qs.Decision:
        if problem.num_controls > 8:
            return qs.Decision("unknown")  # too large is never "refuted"
        vertices = range(1 << problem.num_controls)
        steps = [(p, i, p ^ 1 << i) for p in vertices for i in range(problem.num_controls)]
        model = cp_model.CpModel()
        walk = [model.new_int_var(0, vertices[-1] if k else 0, f"p{k}") for k in range(cnots + 1)]
        controls = [model.new_int_var(0, problem.num_controls, f"c{k}") for k in range(cnots)]
        flip = model.new_bool_var("flip")
        for k in range(cnots):
            model.add_allowed_assignments([walk[k], controls[k], walk[k + 1]], steps)

        def look_up(index, flags):
            value = model.new_bool_var("")
            model.add_element(index, [int(flag) for flag in flags], value)
            return value

        added = 0
        while not problem.expired():
            # A fitting walk hits each witness somewhere, or escapes it at its end.
            for witness in problem.witnesses[added:]:
                hits = problem.hits(witness, vertices)
                escapes = [e for f in (False, True) for e in problem.escapes(witness, vertices, f)]
                at_end = look_up(walk[-1] + len(vertices) * flip, escapes)
                model.add_bool_or([at_end, *(look_up(vertex, hits) for vertex in walk)])
            added = len(problem.witnesses)
            solver = cp_model.CpSolver()
            solver.parameters.num_workers = 1
            solver.parameters.max_time_in_seconds = 1
            solver.parameters.catch_sigint_signal = False
            status = solver.solve(model)
            if status == cp_model.INFEASIBLE:
                return qs.Decision("refuted", constraints=added)
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            template = [solver.value(control) for control in controls], solver.boolean_value(flip)
            if not problem.refute(*template):  # otherwise, it has added witnesses
                return qs.Decision("found", *template, constraints=added)
        return qs.Decision("unknown")


if __name__ == "__main__":
    rows = {"00": [0, 0], "01": [0, "pi/2"], "10": [0, "3*pi/2"], "11": [0, "pi"]}
    found = qs.solve_segment({"rows": rows}, encoding=VertexTables())
    print(found.cnots, found.status, [attempt.verdict for attempt in found.attempts])
