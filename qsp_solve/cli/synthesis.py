"""The commands for the other synthesis jobs."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from qsp_solve.cli import options, proofs
from qsp_solve.cli.delivery import Delivery, claim
from qsp_solve.cli.specifying import Phases, Sources, images_in, sources_in
from qsp_solve.cli.terminal import best_so_far, counted, progress_line

Matrix = Annotated[
    Path, typer.Argument(metavar="MATRIX", help="A .npy, .npz, JSON, text or CSV file.")
]


def isometry(
    matrix: Matrix,
    *,
    delivery: Delivery,
    sources: Sources = None,
    phases: Phases = "kept",
    objective: options.Objective = "cnots",
    search: options.Search,
    device: options.Device = None,
    proof: options.Proof = None,
    bit_order: options.BitOrder = "little",
    verbose: options.Verbose = False,
) -> None:
    """Find a circuit that takes some states to a matrix's columns.

    What it does to other states is free.
    """
    from qsp_solve.api.synthesize_isometry import synthesize_isometry
    from qsp_solve.formats.devices import device_source

    delivery.require_possible()
    chosen = search.keywords()
    if proof:
        proofs.require_provable(proof, device)
        wanted = images_in(matrix, sources, phases, bit_order)
        to_prove = proofs.ToProve.on(wanted, chosen["coupling"])
    with progress_line("Synthesising") as show:
        result = synthesize_isometry(
            matrix,
            sources=sources_in(sources),
            bit_order=bit_order,
            phases=phases,
            objective=objective,
            device=device_source(device),
            progress=best_so_far(show),
            **chosen,
        )
    delivery.with_dont_cares(result)
    if proof:
        proofs.write_proof(result, to_prove, proof, search.time_limit)


def unitary(
    matrix: Matrix,
    *,
    delivery: Delivery,
    gate: Annotated[str, typer.Option(help="The two-qubit gate: cx or b.")] = "cx",
    method: Annotated[
        str, typer.Option(help="auto, or random for random skeletons alone.")
    ] = "auto",
    search: options.Search,
    bit_order: options.BitOrder = "little",
    verbose: options.Verbose = False,
) -> None:
    """Find a circuit for a whole unitary."""
    from qsp_solve.api.synthesize_unitary import synthesize_unitary

    delivery.require_possible()
    with progress_line("Synthesising") as show:
        result = synthesize_unitary(
            matrix,
            gate=gate,
            method=method,
            bit_order=bit_order,
            progress=best_so_far(show),
            **search.keywords(),
        )
    delivery.result(result)


def permutation(
    images: Annotated[
        str,
        typer.Argument(metavar="LIST", help="Such as 0,2,3,1, for |x> to |LIST[x]>; or a file."),
    ],
    *,
    delivery: Delivery,
    rewire: Annotated[
        bool, typer.Option("--rewire", help="Let qubits end on other wires.")
    ] = False,
    search: options.Search,
    bit_order: options.BitOrder = "little",
    verbose: options.Verbose = False,
) -> None:
    """Find a circuit for a permutation of the basis states."""
    from qsp_solve.api.synthesize_permutation import synthesize_permutation

    delivery.require_possible()
    is_list = not images.strip("0123456789,[] ") and not os.path.exists(images)
    with progress_line("Synthesising") as show:
        result = synthesize_permutation(
            images if is_list else Path(images),
            rewire=rewire,
            bit_order=bit_order,
            progress=best_so_far(show),
            **search.keywords(),
        )
    delivery.result(result)


def esop(
    table: Annotated[
        str,
        typer.Argument(
            metavar="TRUTH_TABLE",
            help="Character i is the value on input i, and - is a don't care; or a file that "
            "holds this. Put -- before a table that begins with -.",
        ),
    ],
    cost: Annotated[str, typer.Option(help="What to minimise: terms or cnots.")] = "terms",
    effort: options.Effort = "normal",
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> None:
    """Find the smallest exclusive sum of products."""
    from qsp_solve.api.minimum_esop import minimum_esop
    from qsp_solve.formats.results import FORMAT_VERSION, to_json
    from qsp_solve.formats.truth_tables import read_truth_table

    if table.strip("01- ") and os.path.exists(table):
        table = read_truth_table(Path(table))
    with progress_line("Minimising"):
        found = minimum_esop(table, cost=cost, effort=effort, time_limit=time_limit)
    if as_json:
        head = {"format": "qsp-solve esop", "version": FORMAT_VERSION, "status": found.status}
        print(to_json(head | asdict(found)), end="")
    else:
        sizes = [counted(len(found.cubes), "term"), counted(found.cnots, "CNOT")]
        first, second = sizes if cost == "terms" else sizes[::-1]
        print(f"{first}: {claim(found)} ({second})")
        print("f =", " ^ ".join(map(_product, found.cubes)) or "0")
    if found.interrupted:
        raise typer.Exit(options.INTERRUPTED)


def _product(cube: str) -> str:
    literals = [f"{'~' * (c == '0')}x{i}" for i, c in enumerate(reversed(cube)) if c != "-"]
    return f"({' & '.join(literals)})" if len(literals) > 1 else "".join(literals) or "1"
