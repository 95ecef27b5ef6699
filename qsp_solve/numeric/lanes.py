"""A 4 x 4 matrix times four amplitudes, or times four rows of lanes, as explicit SIMD.

The operands lie in one array at offsets known only at run time. The compiler cannot rule out that
they overlap, and so leaves the plain loop scalar, at several times the cost (the benchmark
`kernels`).
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core.cgutils import for_range, get_or_insert_function
from numba.extending import intrinsic

LANES = 16  # derivatives are carried together, in blocks that stay in the cache
_WIDTH = 8
_VECTOR, _WORD = ir.VectorType(ir.DoubleType(), _WIDTH), ir.IntType(64)


class _Code:
    """The instructions that both products are written in. Arrays are taken as plain floats."""

    def __init__(self, target: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.builder, floats = builder, ir.DoubleType().as_pointer()
        self.arrays = [
            builder.bitcast(target.make_array(kind)(target, builder, value).data, floats)
            for kind, value in zip(signature.args, arguments, strict=True)
            if isinstance(kind, numba.types.Array)
        ]
        self._count, self._a, self._b = arguments[-3:]

    def quads(self) -> Any:
        return for_range(self.builder, self._count)

    def corners(self, quad: Any, stride: int) -> list[Any]:
        """Where the four operands of a quad begin: its index, with bits put in for both qubits."""
        builder, a, b = self.builder, self._a, self._b
        is_ordered = builder.icmp_signed("<", a, b)
        for qubit in (builder.select(is_ordered, a, b), builder.select(is_ordered, b, a)):
            quad = builder.add(quad, builder.and_(quad, builder.shl(_WORD(-1), qubit)))
        first, second = (builder.shl(_WORD(stride), qubit) for qubit in (a, b))
        starts = [builder.mul(quad, _WORD(stride))]
        starts.append(builder.add(starts[0], first))
        return starts + [builder.add(start, second) for start in starts]

    def address(self, array: Any, start: Any, offset: int, count: int) -> Any:
        place = self.builder.gep(array, [self.builder.add(start, _WORD(offset))])
        return self.builder.bitcast(place, ir.VectorType(ir.DoubleType(), count).as_pointer())

    def load(self, array: Any, start: Any, offset: int, count: int = _WIDTH) -> Any:
        return self.builder.load(self.address(array, start, offset, count), align=8)

    def spread(self, array: Any, start: Any, offset: int) -> Any:
        return self.picked([0] * _WIDTH, self.load(array, start, offset, 1))

    def picked(self, places: list[int], first: Any, second: Any = None) -> Any:
        mask = ir.VectorType(ir.IntType(32), len(places))(places)
        return self.builder.shuffle_vector(first, second or first, mask)

    def dot(self, factors: list[Any], values: list[Any]) -> Any:
        form, name = ir.FunctionType(_VECTOR, [_VECTOR] * 3), f"llvm.fmuladd.v{_WIDTH}f64"
        multiply_add = get_or_insert_function(self.builder.module, form, name)
        total = self.builder.fmul(factors[0], values[0])
        for factor, value in zip(factors[1:], values[1:], strict=True):
            total = self.builder.call(multiply_add, [factor, value, total])
        return total


def _multiply_amplitudes(
    _context: Any, matrix: Any, old: Any, new: Any, quads: Any, a: Any, b: Any
) -> Any:
    def generate(*context: Any) -> None:
        code = _Code(*context)
        (entries, source, out), factors = code.arrays, []
        whole = code.load(entries, _WORD(0), 0, 32)
        negated = code.builder.fneg(whole)
        for column in range(4):  # each column, and i times it
            reals = [8 * row + 2 * column for row in range(4)]
            factors.append(code.picked([k for r in reals for k in (r, r + 1)], whole))
            factors.append(code.picked([k for r in reals for k in (32 + r + 1, r)], whole, negated))
        with code.quads() as loop:
            starts = code.corners(loop.index, 2)
            values = [code.spread(source, start, part) for start in starts for part in range(2)]
            total = code.dot(factors, values)
            for row, start in enumerate(starts):
                amplitude = code.picked([2 * row, 2 * row + 1], total)
                code.builder.store(amplitude, code.address(out, start, 0, 2), align=8)

    return numba.void(matrix, old, new, numba.int64, numba.int64, numba.int64), generate


def _lane_multiplier(parts: int) -> Callable[..., None]:
    def generate(*context: Any) -> None:
        code = _Code(*context)
        (entries, block), cells = code.arrays, [(r, p) for r in range(4) for p in range(parts)]

        def factor(row: int, part: int, column: int, other: int) -> Any:
            entry = code.spread(entries, _WORD(0), 8 * row + 2 * column + (part ^ other))
            return code.builder.fneg(entry) if other > part else entry

        factors = [[factor(*cell, *other) for other in cells] for cell in cells]
        with code.quads() as loop:
            starts = code.corners(loop.index, parts * LANES)
            for lane in range(0, LANES, _WIDTH):
                places = [
                    code.address(block, starts[r], lane + p * LANES, _WIDTH) for r, p in cells
                ]
                values = [code.builder.load(place, align=8) for place in places]
                for place, row in zip(places, factors, strict=True):
                    code.builder.store(code.dot(row, values), place, align=8)

    def typed(_context: Any, matrix: Any, block: Any, quads: Any, a: Any, b: Any) -> Any:
        return numba.void(matrix, block, numba.int64, numba.int64, numba.int64), generate

    function: Callable[..., None] = intrinsic(typed)
    return function


def _copy_lanes(_context: Any, source: Any, start: Any, out: Any, place: Any) -> Any:
    def generate(*context: Any) -> None:
        code, (_, begin, _, end) = _Code(*context), context[-1]
        lanes = code.load(code.arrays[0], begin, 0, LANES)
        code.builder.store(lanes, code.address(code.arrays[1], end, 0, LANES), align=8)

    return numba.void(source, numba.int64, out, numba.int64), generate


copy_lanes: Callable[..., None] = intrinsic(_copy_lanes)
# The last three arguments of each are a quarter of the amplitudes' number, and the two qubits.
multiply_amplitudes: Callable[..., None] = intrinsic(_multiply_amplitudes)
# In a block, each amplitude has LANES real parts and then, if complex, LANES imaginary parts.
multiply_real_lanes, multiply_complex_lanes = _lane_multiplier(1), _lane_multiplier(2)
