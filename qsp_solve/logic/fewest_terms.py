"""The ESOP with the fewest product terms, by SAT [Mozafari 2023, section 2.4]."""

from collections.abc import Callable
from itertools import count, pairwise
from threading import Event

from pysat.solvers import Solver

from qsp_solve.encodings.clauses import CONFLICTS_PER_SLICE, SOLVERS
from qsp_solve.logic.cubes import Cube, PartialFunction
from qsp_solve.runtime.threads import run_stoppable
from qsp_solve.runtime.work import SAT_CONFLICT, Work, steps_in

CONFLICTS_PER_ROW = 100  # what a quick answer and the row that it adds are charged
ROWS_PER_ROUND = 4
MAX_TERMS = 48


def fewest_terms(
    function: PartialFunction, known: list[Cube], work: Work, expired: Callable[[], bool]
) -> tuple[list[Cube], int]:
    """The shortest ESOP found, and a proven bound. The `work` is for each size."""
    conflicts = steps_in(work, SAT_CONFLICT)
    stop = Event()

    def search() -> tuple[list[Cube], int]:
        best, bound = known, int(function.outputs.any())
        while bound < len(best):  # refute from below, as long as that is affordable
            cubes, is_refuted = _decide(function, bound, conflicts, stop)
            if not is_refuted:
                best = cubes or best
                break
            bound += 1
        while bound + 1 < len(best) <= MAX_TERMS:  # then shorten from above
            cubes, is_refuted = _decide(function, len(best) - 1, conflicts, stop)
            if not cubes:
                return best, len(best) if is_refuted else bound
            best = cubes
        return best, bound

    return run_stoppable(search, stop.set, expired)


def _decide(
    function: PartialFunction, size: int, conflicts: float, stop: Event
) -> tuple[list[Cube] | None, bool]:
    """An ESOP of at most `size` terms, or whether none exists. Rows join as they are violated."""
    with Solver(name=SOLVERS[0]) as solver:
        model = _Model(solver, function.num_variables, size)
        while not stop.is_set() and conflicts > 0:
            solver.conf_budget(CONFLICTS_PER_SLICE)
            answer = solver.solve_limited()
            conflicts -= CONFLICTS_PER_SLICE if answer is None else CONFLICTS_PER_ROW
            if answer is False:
                return None, True
            if answer:
                cubes = model.cubes()
                wrong = function.errors_of(cubes)
                if not len(wrong):
                    return cubes, False
                for row in wrong[:: -(-len(wrong) // ROWS_PER_ROUND)]:
                    model.add_row(int(function.inputs[row]), bool(function.outputs[row]))
    return None, False


class _Model:
    """`needs[j][i][v]`: term j is false unless variable i is v. With both, the term is unused."""

    def __init__(self, solver: Solver, num_variables: int, size: int) -> None:
        self._solver, self._fresh = solver, count(1)
        self._needs = [
            [(next(self._fresh), next(self._fresh)) for _ in range(num_variables)]
            for _ in range(size)
        ]
        for first, second in pairwise(self._needs):
            self._order([v for pair in first for v in pair], [v for pair in second for v in pair])

    def add_row(self, assignment: int, output: bool) -> None:
        add, total = self._solver.add_clause, next(self._fresh)
        add([-total])
        for term in self._needs:
            blockers = [pair[1 - (assignment >> i & 1)] for i, pair in enumerate(term)]
            holds, after = next(self._fresh), next(self._fresh)
            self._solver.append_formula([[holds, *blockers], *([-holds, -b] for b in blockers)])
            for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                add([a * total, b * holds, -a * b * after])
            total = after
        add([total if output else -total])

    def cubes(self) -> list[Cube]:
        true = set(self._solver.get_model())
        cubes: dict[Cube, bool] = {}
        for term in self._needs:
            zeros, ones = (sum((p[v] in true) << i for i, p in enumerate(term)) for v in (0, 1))
            if not zeros & ones:
                cube = Cube(zeros | ones, ones)
                cubes[cube] = not cubes.get(cube)  # equal terms cancel
        return [cube for cube, is_kept in cubes.items() if is_kept]

    def _order(self, first: list[int], second: list[int]) -> None:
        """The terms may be taken in lexicographic order."""
        differed: list[int] = []
        for a, b in zip(first, second, strict=True):
            same = next(self._fresh)
            self._solver.append_formula(
                [[*differed, -a, b], [*differed, -a, same], [*differed, b, same]]
            )
            differed = [-same]
