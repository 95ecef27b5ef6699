"""The minimum ESOP size of every function of four variables."""

from collections import Counter
from itertools import permutations

import numpy as np
from pages import timed, write_table

import qsp_solve as qs

KNOWN = (1, 81, 2268, 21744, 37530, 3888, 24)


def classes():
    """One function for each class under reordered and negated inputs, with the class's size."""
    inputs, functions = np.arange(16), np.arange(1 << 16)
    least, values = functions, functions[:, None] >> inputs & 1
    for order in permutations(range(4)):
        moved = sum((inputs >> old & 1) << new for new, old in enumerate(order))
        for negated in range(16):
            least = np.minimum(least, values @ (1 << (moved ^ negated)))
    return Counter(least.tolist())


def main():
    sizes, total = Counter(), 0.0
    for function, count in classes().items():
        found, seconds = timed(qs.minimum_esop, format(function, "016b"))
        if found.status != "optimal":
            raise SystemExit(f"the function {function:016b} was not proved")
        sizes[len(found.cubes)] += count
        total += seconds
    write_table(
        "esop",
        [{"terms": size, "functions": sizes[size], "known": n} for size, n in enumerate(KNOWN)],
    )
    print(f"{total:.1f} s")
