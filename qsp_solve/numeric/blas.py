"""The BLAS and LAPACK routines that fitting calls from inside its kernels.

numba's `np.dot` has no symmetric product, copies its arguments, and is slow to compile.
"""

from collections.abc import Callable
from typing import Any

import numba
import scipy.linalg  # noqa: F401 (loads its BLAS, so that the threads can be limited)
from llvmlite import binding, ir
from numba.core.cgutils import alloca_once_value, get_or_insert_function
from numba.extending import get_cython_function_address, intrinsic

LOWER, PLAIN, TRANSPOSED = map(ord, "LNT")


def _routine(library: str, name: str) -> Callable[[tuple[Any, ...]], None]:
    """It takes the Fortran arguments as one tuple, and reads matrices by columns.

    All are passed by address, so a 64-bit word also serves as a letter or a shorter integer.
    """
    symbol = f"qsp_solve_{name}"  # found by name, since an address could not be cached
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> None:
        addresses, anything = [], ir.IntType(8).as_pointer()
        for place, kind in enumerate(signature.args[0]):
            value = builder.extract_value(arguments[0], place)
            if isinstance(kind, numba.types.Array):
                address = target.make_array(kind)(target, builder, value).data
            else:
                address = alloca_once_value(builder, value)
            addresses.append(builder.bitcast(address, anything))
        form = ir.FunctionType(ir.VoidType(), [anything] * len(addresses))
        builder.call(get_or_insert_function(builder.module, form, symbol), addresses)

    def typed(_context: Any, arguments: Any) -> Any:
        return numba.void(arguments), generate

    function: Callable[[tuple[Any, ...]], None] = intrinsic(typed)
    return function


dgemm, dsyrk, dgemv, dtrsv = (_routine("blas", n) for n in ("dgemm", "dsyrk", "dgemv", "dtrsv"))
dpotrf = _routine("lapack", "dpotrf")
