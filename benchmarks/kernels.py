"""The SIMD lanes of fitting, which are written in LLVM, beside the plain loop."""

import timeit

import numba
import numpy as np
from pages import write_table

from qsp_solve.numeric.lanes import LANES, multiply_complex_lanes
from qsp_solve.peeling.entropy import _corner
from qsp_solve.runtime.threads import one_blas_thread

REPEATS = 20  # calls inside one compiled loop, so that Python's own time does not count


@numba.njit
def our_lanes(matrix, block):
    for _ in range(REPEATS):
        multiply_complex_lanes(matrix, block, len(block) // (8 * LANES), 1, 3)


@numba.njit(error_model="numpy")
def plain_lanes(m, block):
    for _ in range(REPEATS):
        for quad in range(len(block) // 4):
            i = _corner(quad, 1, 3)
            rows = block[i], block[i + 2], block[i + 8], block[i + 10]
            for lane in range(LANES):
                w, x, y, z = rows[0][lane], rows[1][lane], rows[2][lane], rows[3][lane]
                for r in range(4):
                    rows[r][lane] = m[r, 0] * w + m[r, 1] * x + m[r, 2] * y + m[r, 3] * z


def microseconds(function, *arguments):
    function(*arguments)
    return min(timeit.repeat(lambda: function(*arguments), number=3, repeat=15)) / 3e-6 / REPEATS


def main():
    rng, rows = np.random.default_rng(0), []

    with one_blas_thread():
        matrix = np.linalg.qr(rng.normal(size=(4, 8)).view(complex))[0].copy()
        for width in (4, 6, 8):
            block = rng.normal(size=(1 << width, 2, LANES))
            plain = block[:, 0] + 1j * block[:, 1]
            our_lanes(matrix, block.ravel()), plain_lanes(matrix, plain)
            assert np.allclose(block[:, 0] + 1j * block[:, 1], plain)
            ours = microseconds(our_lanes, matrix, block.ravel())
            loop = microseconds(plain_lanes, matrix, plain)
            times = {"lanes, µs": ours, "plain loop, µs": loop, "times faster": loop / ours}
            rows.append({"qubits": width} | times)
    write_table("kernels", rows)
