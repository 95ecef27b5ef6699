"""Finds a method by name. A method's module is imported only when it is used."""

from importlib import import_module

from qsp_solve.core.errors import require_known
from qsp_solve.methods.job import Method

METHODS = {
    "auto": "auto:auto",
    "qubit-reduction": "qubit_reduction:qubit_reduction",
    "cardinality-reduction": "cardinality_reduction:cardinality_reduction",
}


def find_method(name: str) -> Method:
    require_known("method", name, METHODS)
    module, attribute = METHODS[name].split(":")
    method: Method = getattr(import_module(f"qsp_solve.methods.{module}"), attribute)
    return method
