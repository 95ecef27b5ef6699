"""The command for a given circuit: optimize."""

from dataclasses import asdict
from typing import Annotated

import typer

from qsp_solve.cli import options
from qsp_solve.cli.delivery import Delivery
from qsp_solve.cli.terminal import best_so_far, counted, print_table, progress_line


def optimize(
    circuit: options.CircuitFile,
    *,
    delivery: Delivery,
    inputs: options.Inputs = None,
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
            inputs=inputs,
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
