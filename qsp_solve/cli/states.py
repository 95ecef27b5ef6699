"""The commands for states: prepare and verify."""

from pathlib import Path
from typing import Annotated

import typer

from qsp_solve.cli import options
from qsp_solve.cli.terminal import best_so_far, counted, progress_line

STATE_HELP = (
    "A file (JSON, .npy, text or CSV) or a name: ghz:N, w:N, dicke:N,K, cyclic:N,K, "
    "range:N,FIRST,LAST, truth:N,HEX, logic:EXPRESSION."
)


def prepare(
    state: Annotated[str, typer.Argument(metavar="STATE", help=STATE_HELP)],
    output: options.Output = None,
    output_format: options.Format = None,
    as_json: options.Json = False,
    draw: options.Draw = False,
    method: Annotated[str, typer.Option(help="auto, or one method by name.")] = "auto",
    effort: options.Effort = "normal",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    coupling: options.Coupling = None,
    fidelity: Annotated[
        float | None, typer.Option(help="Approximate, to at least this fidelity.")
    ] = None,
    normalize: options.Normalize = False,
    pad: options.Pad = False,
    bit_order: options.BitOrder = "little",
) -> None:
    """Find a circuit for a state."""
    from qsp_solve import preparation
    from qsp_solve.cli.delivery import Delivery
    from qsp_solve.formats.sources import coupling_source, state_source

    delivery = Delivery(output, output_format, as_json, draw)
    with progress_line("Preparing") as show:
        result = preparation.prepare(
            state_source(state),
            method=method,
            effort=effort,
            time_limit=time_limit,
            seed=seed,
            coupling=coupling_source(coupling),
            fidelity=fidelity,
            normalize=normalize,
            pad=pad,
            bit_order=bit_order,
            progress=best_so_far(show),
        )
    delivery.result(result)


def verify(
    circuit: Annotated[Path, typer.Argument(metavar="CIRCUIT", help="OpenQASM, or a JSON result.")],
    state: Annotated[str, typer.Argument(metavar="STATE", help=STATE_HELP)],
    tolerance: Annotated[float, typer.Option(min=0, help="The largest error that passes.")] = 1e-9,
    as_json: options.Json = False,
    normalize: options.Normalize = False,
    pad: options.Pad = False,
    bit_order: options.BitOrder = "little",
) -> None:
    """Check that a circuit prepares a state, up to a global phase."""
    from qsp_solve.formats.circuits import as_circuit
    from qsp_solve.formats.results import FORMAT_VERSION, to_json
    from qsp_solve.formats.sources import state_source
    from qsp_solve.formats.states import as_state_or_diagram
    from qsp_solve.simulator.check import distance

    with progress_line("Simulating"):
        wanted = as_state_or_diagram(
            state_source(state), normalize=normalize, pad=pad, bit_order=bit_order
        )
        given = as_circuit(circuit)
        error = distance(given, wanted, up_to_phase=True)
    passes = error <= tolerance
    if as_json:
        fields = {"format": "qsp-solve verification", "version": FORMAT_VERSION, "prepares": passes}
        print(to_json(fields | {"error": error, "cnots": given.cnots}), end="")
    else:
        verdict = "yes: the circuit prepares" if passes else "no: the circuit does not prepare"
        print(f"{verdict} the state (error {error:.1e}, {counted(given.cnots, 'CNOT')})")
    if not passes:
        raise typer.Exit(options.CHECK_FAILED)
