"""Groups a circuit's gates into blocks on two qubits, in the order of the time that they stand for.

A round is like a Trotter step: it ends where a pair of qubits comes again. Its layers have blocks
on different qubits.
"""

from collections import defaultdict
from dataclasses import dataclass

from qsp_solve.core.circuit import NO_CONTROL, Circuit


@dataclass(frozen=True)
class PairBlock:
    """`places` are those of its gates. A qubit that meets no CNOT has a block to itself."""

    qubits: tuple[int, ...]
    places: list[int]
    round: int = 0
    layer: int = 0


def layers_of(circuit: Circuit) -> list[list[PairBlock]]:
    """Layers run up and down the qubits in turn, as a matrix product state is best updated."""
    layers = defaultdict[tuple[int, int], list[PairBlock]](list)
    for block in blocks_of(circuit):
        layers[block.round, block.layer].append(block)
    return [
        sorted(layers[time], key=lambda block: block.qubits, reverse=number % 2 == 1)
        for number, time in enumerate(sorted(layers))
    ]


def blocks_of(circuit: Circuit) -> list[PairBlock]:
    latest = [PairBlock((qubit,), []) for qubit in range(circuit.num_qubits)]
    blocks, rounds = list[PairBlock](), dict[tuple[int, ...], int]()
    wires = zip(circuit._controls.tolist(), circuit._targets.tolist(), strict=True)
    for place, (control, target) in enumerate(wires):
        if control != NO_CONTROL and latest[control] is not latest[target]:
            pair, before = tuple(sorted((control, target))), (latest[control], latest[target])
            rounds[pair] = max(rounds.get(pair, -1) + 1, *(block.round for block in before))
            opening = [p for block in before if len(block.qubits) == 1 for p in block.places]
            layer = max(block.layer for block in before) + 1
            blocks.append(PairBlock(pair, opening, rounds[pair], layer))
            latest[control] = latest[target] = blocks[-1]
        latest[target].places.append(place)
    return [block for block in latest if len(block.qubits) == 1 and block.places] + blocks
