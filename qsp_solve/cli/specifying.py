"""The flags for don't cares, and what they ask of a circuit."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from qsp_solve.cli.options import Reading
from qsp_solve.core.errors import InputError, quoted
from qsp_solve.core.options import require_one_freedom

if TYPE_CHECKING:
    from qsp_solve.simulator.specifications import Images, Specification

Phases = Annotated[
    str, Option(help="kept, or free: of each amplitude of a state, or each column of a matrix.")
]
Sources = Annotated[
    list[str] | None,
    Option(
        metavar="LIST",
        help="What goes to each column: indices such as 0,3, files or a name. Repeatable. "
        "Default: 0,1,2,...",
    ),
]


@dataclass(frozen=True)
class Freedom:
    controlled: Annotated[
        bool, Option("--controlled", help="Under a control, which is one more qubit, the last.")
    ] = False
    start: Annotated[
        str | None, Option(metavar="STATE", help="From this state, and not from all zeros.")
    ] = None
    phases: Phases = "kept"

    def __post_init__(self) -> None:
        if self.start == "":  # as from a shell variable that was never set
            raise InputError("the start is empty; name a state, or leave --start out")
        require_one_freedom(self.controlled, self.start, self.phases)

    def keywords(self, reading: Reading) -> dict[str, Any]:
        """Those of `prepare` that were given, with a file read."""
        from qsp_solve.api.prepare_many import with_start_read
        from qsp_solve.formats.sources import state_source

        given = {name: own for name, own in vars(self).items() if own != getattr(Freedom, name)}
        if self.start is not None:
            start = {"start": state_source(self.start)}
            given["start"] = with_start_read(vars(reading) | start)["start"]
        return given


@dataclass(frozen=True)
class Columns:
    isometry: Annotated[
        bool, Option("--isometry", help="The file is a matrix, as for the command isometry.")
    ] = False
    sources: Sources = None

    def are_meant(self, freedom: Freedom, reading: Reading) -> bool:
        if is_matrix := self.isometry or bool(self.sources):
            refuse_beside("a matrix", freedom, reading, but=("phases", "bit_order"))
        return is_matrix


def refuse_beside(subject: str, *groups: Any, but: tuple[str, ...] = ()) -> None:
    for group in groups:
        for name, value in vars(group).items():
            if name not in but and value != getattr(type(group), name):
                raise InputError(f"--{name.replace('_', '-')} is not for {subject}; drop it")


def sources_in(lists: list[str] | None) -> list[int | str | Path] | None:
    """A name may hold commas, so it takes the rest of its list."""
    from qsp_solve.formats.sources import state_source

    found: list[int | str | Path] = []
    for rest in lists or ():
        if re.fullmatch(r"\[?[\d\s,]+]?", rest):
            rest = ",".join(re.findall(r"\d+", rest))
        while not _is_one_state(rest) and "," in rest:
            word, _, rest = (part.strip() for part in rest.partition(","))
            found.append(_index_or_file(word))
        found.append(state_source(rest) if _is_one_state(rest) else _index_or_file(rest))
    return found if lists else None


def _is_one_state(text: str) -> bool:
    from qsp_solve.formats.state.named import looks_like_name

    return looks_like_name(text) or (os.path.isfile(text) and not text.isdecimal())


def _index_or_file(word: str) -> int | Path:
    if re.fullmatch(r"0|-?[1-9][0-9]{0,18}|0b[01]{1,62}", word):
        return int(word, 0)
    if not word or word.isdecimal():
        raise InputError(f"the source {quoted(word)} is no index; write one as 3 or as 0b011")
    return Path(word)


def images_in(matrix: Path, sources: list[str] | None, phases: str, bit_order: str) -> "Images":
    from qsp_solve.formats.isometries import as_isometry
    from qsp_solve.simulator.specifications import Images

    goal = as_isometry(matrix, sources_in(sources), phases, bit_order)
    return Images(goal.sources, goal.images, phases == "kept")


def specification_of(state: Any, chosen: dict[str, Any]) -> tuple["Specification", tuple[str, ...]]:
    """What `prepare` would be asked, for a state that has been read; and notes on a start."""
    from qsp_solve.formats.states import read_start
    from qsp_solve.simulator.specifications import Controlled, FromStart, Plain, Probabilities

    if "start" in chosen:
        orders = chosen["bit_order"], chosen["spin_order"]
        start = read_start(chosen["start"], state.num_qubits, False, False, *orders)
        return FromStart(state, start.state), start.notes
    if "controlled" in chosen:
        return Controlled(state), ()
    return Probabilities(state) if "phases" in chosen else Plain(state), ()


def specified_by(
    argument: str, freedom: Freedom, columns: Columns, reading: Reading
) -> tuple["Specification", tuple[str, ...]]:
    """With the notes on its input."""
    from qsp_solve.formats.sources import state_source
    from qsp_solve.formats.states import read_state

    if columns.are_meant(freedom, reading):
        return images_in(Path(argument), columns.sources, freedom.phases, reading.bit_order), ()
    read = read_state(state_source(argument), **vars(reading))
    wanted, notes = specification_of(read.state, vars(reading) | freedom.keywords(reading))
    return wanted, read.notes + notes
