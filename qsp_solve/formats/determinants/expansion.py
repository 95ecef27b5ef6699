"""A sum of determinants, and its amplitudes under the Jordan-Wigner mapping."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qsp_solve.core.arrays import Array, Bits, Complexes
from qsp_solve.core.errors import InputError, quoted, require_known
from qsp_solve.core.limits import MAX_DENSE_QUBITS, MAX_QUBITS, MAX_SPARSE_TERMS

SPIN_ORDERS = ("blocked", "interleaved")
MAX_DETERMINANTS = 200_000  # ten orbitals have fewer, and a wider state may have only a tenth
MAX_ORBITALS = MAX_QUBITS // 2
_LETTERS = str.maketrans("\N{GREEK SMALL LETTER ALPHA}\N{GREEK SMALL LETTER BETA}AB", "abab", " ")


def require_few(determinants: int) -> None:
    if determinants > MAX_DETERMINANTS:
        raise InputError(
            f"there are over {MAX_DETERMINANTS:,} determinants; drop the small ones, or set them "
            f"to 0 in a matrix. On over {MAX_DENSE_QUBITS // 2} orbitals, keep {MAX_SPARSE_TERMS:,}"
        )


@dataclass(frozen=True)
class Expansion:
    """`alpha[i, p]`: determinant i has an alpha electron in orbital p. Likewise `beta`."""

    alpha: Bits
    beta: Bits
    coefficients: Complexes

    @classmethod
    def of_strings(cls, strings: list[str], coefficients: Complexes) -> "Expansion":
        """Such as "2ab0", with orbital 0 on the left."""
        plain = [text.translate(_LETTERS) for text in strings]
        if len(plain[0]) > MAX_ORBITALS:
            raise InputError(f"there are too many orbitals; use at most {MAX_ORBITALS}")
        for text, given in zip(plain, strings, strict=True):
            if set(text) <= set("20ud+-") and set(text) - set("20"):
                raise InputError(
                    f"{quoted(given)} may be a spin-adapted configuration; "
                    "expand it in determinants, written with 2, a, b and 0"
                )
            if not text or set(text) - set("20ab") or len(text) != len(plain[0]):
                raise InputError(
                    f"cannot read {quoted(given)} as a determinant; "
                    f"give one of 2, a, b and 0 for each of the {len(plain[0])} orbitals"
                )
        letters = np.frombuffer("".join(plain).encode(), "S1").reshape(len(plain), -1)
        alpha, beta = (np.isin(letters, [own, b"2"]).astype(np.uint8) for own in (b"a", b"b"))
        return cls(alpha, beta, coefficients)

    @classmethod
    def of_matrix(cls, matrix: Array, orbitals: int, electrons: tuple[int, int]) -> "Expansion":
        """Each spin's occupations come in the order of their bit masks, as in PySCF."""
        rows, columns = np.nonzero(matrix)
        alpha, beta = (_occupations(orbitals, count) for count in electrons)
        return cls(alpha[rows], beta[columns], matrix[rows, columns].astype(complex))

    def amplitudes(self, spin_order: str, source_order: str) -> dict[str, complex]:
        """By bit string. A determinant's creation operators stand in the `source_order`."""
        require_known("spin order", spin_order, SPIN_ORDERS)
        require_known("source order", source_order, SPIN_ORDERS)
        # Between the two orders, each beta operator passes the alpha ones of higher orbitals.
        betas_below = np.cumsum(self.beta, axis=1, dtype=np.int16) - self.beta
        swaps = (self.alpha * betas_below).sum(axis=1) if spin_order != source_order else 0
        values = (self.coefficients * (-1) ** swaps).tolist()
        bits = np.stack([self.alpha, self.beta], axis=1 if spin_order == "blocked" else 2)
        keys = [row.tobytes().decode() for row in bits.reshape(len(bits), -1)[:, ::-1] + ord("0")]
        found: dict[str, complex] = {}
        for number, (key, value) in enumerate(zip(keys, values, strict=True), 1):
            if key in found:
                raise InputError(f"determinant {number} repeats an earlier one; give each once")
            found[key] = value if value.imag else value.real
        return found

    def with_electrons(self, electrons: tuple[int, int] | None) -> "Expansion":
        """Itself, if every determinant has these, or else as many in all as the first."""
        counts = np.stack([spin.sum(axis=1, dtype=int) for spin in (self.alpha, self.beta)], axis=1)
        totals = counts.sum(axis=1)
        is_off = (counts != electrons).any(axis=1) if electrons else totals != totals[0]
        if is_off.any():
            place = int(np.argmax(is_off))
            raise InputError(
                f"determinant {place + 1} has {counts[place, 0]} alpha and {counts[place, 1]} beta "
                f"electrons; give {electrons or f'{totals[0]} in all'} in each"
            )
        return self


def _occupations(orbitals: int, electrons: int) -> Bits:
    chosen = sorted(combinations(range(orbitals), electrons), key=lambda taken: taken[::-1])
    table = np.zeros((len(chosen), orbitals), np.uint8)
    np.put_along_axis(table, np.array(chosen, np.int64).reshape(len(chosen), -1), 1, axis=1)
    return table
