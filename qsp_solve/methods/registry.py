"""Finds a method by name. A method's module is imported only when it is used."""

from functools import partial
from importlib import import_module

from qsp_solve.core.errors import require_known
from qsp_solve.core.settings import parse_settings
from qsp_solve.methods.job import Method

# Each is the function of that name in the module of that name.
METHODS = (
    "auto",
    "qubit-reduction",
    "cardinality-reduction",
    "beam",
    "astar",
    "dependency",
    "numeric",
    "random",
    "schmidt",
    "staircase",
    "family",
    "bdd",
    "paths",
)


def find_method(text: str) -> Method:
    """The method named by text such as "astar:prices=paper". Its settings are its keywords."""
    name = text.partition(":")[0] if isinstance(text, str) else text
    require_known("method", name, METHODS)
    identifier = name.replace("-", "_")
    function = getattr(import_module(f"qsp_solve.methods.{identifier}"), identifier)
    return partial(function, **parse_settings(text, function.__kwdefaults__ or {}))
