"""Product terms, partial functions, and a quick exclusive sum of products (ESOP) for one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsp_solve.core.arrays import Bools, Ints

MAX_COFACTORS = 3000  # past this, only the Shannon expansion is tried


class Cube(NamedTuple):
    """True where the variables in `mask` have the bits of `values`."""

    mask: int
    values: int

    @property
    def size(self) -> int:
        return self.mask.bit_count()

    def holds_on(self, inputs: Ints) -> Bools:
        holds: Bools = inputs & self.mask == self.values
        return holds

    def condition(self) -> dict[int, int]:
        variables = (i for i in range(self.mask.bit_length()) if self.mask >> i & 1)
        return {i: self.values >> i & 1 for i in variables}

    def text(self, num_variables: int) -> str:
        """With variable 0 on the right, and "-" for a variable that is absent."""
        return "".join(
            str(self.values >> i & 1) if self.mask >> i & 1 else "-"
            for i in reversed(range(num_variables))
        )


@dataclass(frozen=True, eq=False)
class PartialFunction:
    """The value on each input that matters."""

    num_variables: int
    inputs: Ints
    outputs: Bools

    def errors_of(self, cubes: Iterable[Cube]) -> Ints:
        """The rows on which the exclusive sum of the cubes is wrong."""
        wrong = self.outputs.copy()
        for cube in cubes:
            wrong ^= cube.holds_on(self.inputs)
        return np.flatnonzero(wrong)


def first_cnots(size: int) -> int:
    """A NOT with this many controls, on a target known to be |0> [Mozafari 2023, (6.15)]."""
    return size if size < 2 else 1 << size


def later_cnots(size: int) -> int:
    """A NOT with this many controls, on any target [Mozafari 2023, (6.17)]."""
    return size if size < 2 else (2 << size) - 2


def esop_cnots(cubes: Iterable[Cube]) -> int:
    """The CNOTs of one multi-controlled NOT for each cube, the largest going first."""
    sizes = sorted(cube.size for cube in cubes)
    return sum(map(later_cnots, sizes[:-1])) + sum(map(first_cnots, sizes[-1:]))


def quick_esop(function: PartialFunction) -> list[Cube]:
    """Expand on one variable after another, each time by the two smallest of three cofactors."""
    known: dict[bytes, list[Cube]] = {}

    def expand(inputs: Ints, outputs: Bools) -> list[Cube]:
        if outputs.all() or not outputs.any():
            return [Cube(0, 0)] if outputs.any() else []
        key = inputs.tobytes() + outputs.tobytes()
        if key not in known:
            highest_difference = int(inputs[0] ^ inputs[-1]).bit_length() - 1
            known[key] = split(inputs, outputs, 1 << highest_difference)
        return known[key]

    def split(inputs: Ints, outputs: Bools, bit: int) -> list[Cube]:
        low, high = (
            PartialFunction(0, inputs[side] & bit - 1, outputs[side])
            for side in (inputs & bit == 0, inputs & bit != 0)
        )
        shared, in_low, in_high = np.intersect1d(low.inputs, high.inputs, return_indices=True)
        if (low.outputs[in_low] == high.outputs[in_high]).all():  # the variable is not needed
            merged, rows = np.unique(inputs & bit - 1, return_index=True)
            return expand(merged, outputs[rows])
        on_low, on_high = expand(low.inputs, low.outputs), expand(high.inputs, high.outputs)
        options = [_under(on_low, bit, 0) + _under(on_high, bit, bit)]
        for base, other, value in ((on_low, high, bit), (on_high, low, 0)):
            if len(known) < MAX_COFACTORS and len(shared):
                wrong = np.isin(np.arange(len(other.inputs)), other.errors_of(base))
                options.append(base + _under(expand(other.inputs, wrong), bit, value))
        return min(options, key=lambda cubes: (len(cubes), esop_cnots(cubes)))

    order = np.argsort(function.inputs)
    return expand(function.inputs[order], function.outputs[order])


def _under(cubes: list[Cube], bit: int, value: int) -> list[Cube]:
    return [Cube(cube.mask | bit, cube.values | value) for cube in cubes]
