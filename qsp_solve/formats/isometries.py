"""Every form in which a user may give sources with their images."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from qsp_solve.core.arrays import Complexes
from qsp_solve.core.errors import InputError, quoted, require_known
from qsp_solve.core.limits import MAX_ISOMETRY_ENTRIES, MAX_ISOMETRY_QUBITS
from qsp_solve.core.options import PHASES
from qsp_solve.formats.matrices import index_order, read_matrix
from qsp_solve.formats.precision import NORM_SLACK
from qsp_solve.formats.states import as_state
from qsp_solve.operators.isometry import NOISE, Isometry
from qsp_solve.states.vectors import basis_rows, width_of


def as_isometry(matrix: Any, sources: Any, phases: str, bit_order: str) -> Isometry:
    """Images within single precision of fitting their sources are moved so that they do."""
    require_known("choice of phases", phases, PHASES)
    columns, bit_order = read_matrix(matrix, bit_order, _require_shape)
    order = index_order(width_of(columns), bit_order)
    images = np.ascontiguousarray(columns.reshape(len(order), -1)[order].T, complex)
    if sources is None and len(images) > len(order):
        raise InputError(
            f"the matrix has the shape {columns.shape}; give one image in each column, not each row"
        )
    given = range(len(images)) if sources is None else _listed(sources, images.shape)
    rows = np.array([_source(own, place, order, bit_order) for place, own in enumerate(given)])
    goal = Isometry(rows, images, "of images" if phases == "free" else "none")
    return _consistent(goal, are_named=sources is not None)


def _require_shape(shape: tuple[int, ...]) -> None:
    rows, entries = int(shape[0]) if shape else 0, int(np.prod(shape, dtype=object))
    is_register = 1 < rows <= 1 << MAX_ISOMETRY_QUBITS and rows.bit_count() == 1
    if len(shape) > 2 or not is_register or not 0 < entries <= MAX_ISOMETRY_ENTRIES:
        raise InputError(
            f"the matrix has the shape {shape}; give one image in each column, with 2^n rows, "
            f"n <= {MAX_ISOMETRY_QUBITS}, and at most {MAX_ISOMETRY_ENTRIES:,} entries"
        )


def _listed(sources: Any, shape: tuple[int, ...]) -> list[Any]:
    if isinstance(sources, str | os.PathLike | Mapping | set) or not isinstance(sources, Iterable):
        raise InputError(f"sources is {quoted(sources)}; give a list of indices or states")
    if isinstance(sources, np.ndarray) and sources.ndim == 2 and sources.shape[::-1] == shape:
        if shape[0] == shape[1]:
            raise InputError("a square array of sources may mean rows or columns; give a list")
        sources = sources.T
    found = [own for own, _ in zip(sources, range(shape[0] + 1), strict=False)]
    if len(found) != shape[0]:
        raise InputError(
            f"the matrix has {shape[0]} columns, and there are "
            f"{len(found) if len(found) < shape[0] else 'more'} sources; give one for each column"
        )
    return found


def _source(given: Any, place: int, order: np.ndarray, bit_order: str) -> Complexes:
    width = width_of(order)
    if isinstance(given, Integral) and not isinstance(given, bool):
        if not 0 <= int(given) < len(order):
            raise InputError(f"source {place} is {given}; give an index from 0 to {len(order) - 1}")
        return np.asarray(basis_rows(order[[int(given)]], len(order))[0])
    try:
        state = as_state(given, bit_order=bit_order)
    except InputError as error:
        raise InputError(f"source {place}: {error}") from None
    if state.num_qubits != width:
        raise InputError(
            f"source {place} has {state.num_qubits} qubits and the images have {width}; "
            "give it on all of them"
        )
    return state.to_vector()


def _consistent(goal: Isometry, are_named: bool) -> Isometry:
    before = goal.sources.conj() @ goal.sources.T
    goal = _rephased(goal, before) if goal.free != "none" else goal
    after = goal.images.conj() @ goal.images.T
    gaps = np.abs(before - after)
    if gaps.diagonal().max() > 2 * NORM_SLACK:
        column = int(gaps.diagonal().argmax())
        norm = np.sqrt(after[column, column].real)
        raise InputError(f"column {column} has the norm {norm:.7g}; scale it to 1")
    if gaps.max() <= NORM_SLACK and (fitting := _nearest(goal, gaps.max())):
        return fitting
    np.fill_diagonal(gaps, -1)
    first, second = sorted(divmod(int(gaps.argmax()), len(gaps)))
    raise InputError(
        f"the {'sources' if are_named else 'basis states'} {first} and {second} have the inner "
        f"product {before[first, second]:.7g}, but the columns {first} and {second} have "
        f"{after[first, second]:.7g}; a circuit keeps inner products, so check them, or give more "
        "digits"
    )


def _rephased(goal: Isometry, overlaps: Complexes) -> Isometry:
    """Sources that overlap tie their images' phases together. The largest overlaps decide."""
    images, is_done = goal.images.copy(), np.zeros(len(overlaps), bool)
    pulls, parents = np.zeros(len(overlaps)), np.zeros(len(overlaps), np.int64)
    while not is_done.all():
        row = int(np.where(is_done, -1, pulls).argmax())
        if pulls[row] > NOISE:
            theirs = np.vdot(images[parents[row]], images[row])
            images[row] *= np.exp(1j * np.angle(overlaps[parents[row], row] * theirs.conjugate()))
        is_done[row], sizes = True, np.abs(overlaps[row])
        parents[sizes > pulls], pulls = row, np.maximum(pulls, sizes)
    return replace(goal, images=images)


def _nearest(goal: Isometry, gap: float) -> Isometry | None:
    """Each new image is a sum of the given ones, so that amplitudes which all lack stay zero."""
    if goal.indices is not None and gap < NOISE / 10:
        return goal
    support = np.flatnonzero(goal.images.any(axis=0))
    left, values, _ = np.linalg.svd(goal.sources, full_matrices=False)
    weighted = left[:, values > NOISE] * values[values > NOISE]
    u, _, v = np.linalg.svd(weighted.conj().T @ goal.images[:, support], full_matrices=False)
    images = np.zeros_like(goal.images)
    images[:, support] = weighted @ u @ v
    if (moved := np.abs(images - goal.images).max()) > NORM_SLACK or len(u) > len(support):
        return None
    return replace(goal, images=images) if moved > NOISE / 10 else goal
