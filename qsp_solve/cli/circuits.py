"""The command for a given circuit: optimize."""

import re
from dataclasses import asdict
from typing import Annotated

import typer

from qsp_solve.cli import options
from qsp_solve.cli.delivery import Delivery
from qsp_solve.cli.terminal import best_so_far, counted, print_table, progress_line
from qsp_solve.core.errors import InputError, quoted


def optimize(
    circuit: options.CircuitFile,
    *,
    delivery: Delivery,
    inputs: Annotated[
        str | None,
        typer.Option(
            metavar="Q0,Q1-Q2,...|all",
            help="These qubits may hold anything, and the others start in |0>.",
        ),
    ] = None,
    method: Annotated[str, typer.Option(help="auto or peephole.")] = "auto",
    objective: options.Objective = "cnots",
    search: options.Search,
    device: options.Device = None,
    fidelity: options.Fidelity = None,
    max_cnots: options.MaxCnots = None,
    report: Annotated[bool, typer.Option("--report", help="List the peephole's segments.")] = False,
    verbose: options.Verbose = False,
) -> None:
    """Find a cheaper circuit for the same state.

    Without --inputs, only the state from all zeros is kept, not the unitary.
    """
    from qsp_solve.api.optimize import optimize as optimize_circuit
    from qsp_solve.formats.devices import device_source

    delivery.require_possible()
    with progress_line("Optimising") as show:
        result = optimize_circuit(
            circuit,
            inputs=None if inputs is None else _qubits_in(inputs),
            method=method,
            objective=objective,
            fidelity=fidelity,
            max_cnots=max_cnots,
            device=device_source(device),
            progress=best_so_far(show),
            **search.keywords(),
        )
    if report and result.segments and delivery.is_for_a_person:
        print_table([asdict(segment) for segment in result.segments])
    delivery.result(result, f"input: {counted(result.input_cnots, 'CNOT')}")


def _qubits_in(text: str) -> list[int] | str:
    if text == "all":
        return text
    qubits = list[int]()
    for item in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,4})(?:-([0-9]{1,4}))?\s*", item)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"--inputs holds {quoted(item)}; give qubits such as 0,2,5-8, or all")
        qubits += range(int(match[1]), int(match[2] or match[1]) + 1)
    return qubits
