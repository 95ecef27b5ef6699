"""Finds the windows that begin at a CNOT: all the gates on a few qubits that can be moved up to it.

Two gates commute if, on each qubit that they share, both are diagonal or both are a CNOT's target.
"""

from collections.abc import Iterator

import numpy as np

from qsp_solve.core.circuit import NO_CONTROL, Circuit

LOOKAHEAD = 400  # gates, so that a pass stays linear in time
MOST_PARTNERS = 3  # tried as the next qubit of a window
DIAGONAL, TARGET, OTHER = 1, 2, 3  # as sets of bits: two legs commute if their union is not OTHER


class Frontier:
    """The gates of a circuit that are still waiting, by their places."""

    def __init__(self, circuit: Circuit) -> None:
        self._controls, self._targets = circuit._controls.tolist(), circuit._targets.tolist()
        single = np.where(circuit._angles[:, 0] == 0, DIAGONAL, OTHER)
        self._legs = np.where(circuit._controls == NO_CONTROL, single, TARGET).tolist()
        self._waiting = list(range(len(circuit)))[::-1]

    def __len__(self) -> int:
        return len(self._waiting)

    def up_to_a_cnot(self) -> list[int]:
        """The first gate, and the single-qubit gates that follow it."""
        count = 1
        while count < len(self) and self._controls[self._waiting[-count - 1]] == NO_CONTROL:
            count += 1
        return self._waiting[: -count - 1 : -1]

    def rest(self) -> list[int]:
        return self._waiting[::-1]

    def remove(self, places: list[int]) -> None:
        gone, count = set(places), max(LOOKAHEAD, len(places))
        self._waiting[-count:] = [place for place in self._waiting[-count:] if place not in gone]

    def windows(self, size: int) -> Iterator[list[int]]:
        """Those on at most so many qubits, the narrowest first."""
        first = self._waiting[-1]
        if self._controls[first] == NO_CONTROL:
            return
        sets = [frozenset((self._controls[first], self._targets[first]))]
        for qubits in sets:  # it grows on the way
            places, partners = self._gathered(qubits)
            if len(self.qubits_of(places)) == len(qubits):
                yield places
                wider = (qubits | {partner} for partner in partners[:MOST_PARTNERS])
                sets += [own for own in wider if len(own) <= size and own not in sets]

    def qubits_of(self, places: list[int]) -> list[int]:
        """Those with a CNOT, in the order of their first, so that like windows look alike."""
        pairs = ((self._controls[place], self._targets[place]) for place in places)
        return list(dict.fromkeys(q for pair in pairs if pair[0] != NO_CONTROL for q in pair))

    def trimmed(self, places: list[int]) -> list[int]:
        """Without the single-qubit gates that no CNOT of the window follows."""
        kept, needed = [], set[int]()
        for place in reversed(places):
            if self._controls[place] != NO_CONTROL:
                needed |= {self._controls[place], self._targets[place]}
            if self._targets[place] in needed:
                kept.append(place)
        return kept[::-1]

    def _gathered(self, qubits: frozenset[int]) -> tuple[list[int], list[int]]:
        """The window, and the other qubits of the CNOTs that might join it."""
        places, partners, passed = [], dict[int, None](), dict.fromkeys(qubits, 0)
        for place in self._waiting[: -LOOKAHEAD - 1 : -1]:
            control, target = self._controls[place], self._targets[place]
            if control not in qubits and target not in qubits:
                continue
            legs = {control: DIAGONAL, target: self._legs[place]}
            legs.pop(NO_CONTROL, None)
            own = legs.keys() & qubits
            is_free = all(not passed[q] or passed[q] | legs[q] != OTHER for q in own)
            if is_free and len(own) == len(legs):
                places.append(place)
                continue
            partners |= dict.fromkeys(legs.keys() - own if is_free else ())
            for qubit in own:
                passed[qubit] |= legs[qubit]
            if min(passed.values()) == OTHER:
                break
        return self.trimmed(places), list(partners)
