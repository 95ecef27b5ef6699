"""Seeded damage to texts and to Python's values, and the rule that every reader must keep."""

import re
import warnings

import numpy as np

import qsp_solve as qs

ODD_WORDS = [
    *"0129.,;:|<>()[]{}\"'#/*^+-=_ \t\n\0²٣\N{MINUS SIGN}",
    *("", "", "nan", "1e999", "1e-320", "-1", "null", "true", "[]", "{}", "1025", "9" * 400),
]
ODD_VALUES = [
    *(None, True, -1, 0, 1, 2, 0.5, 1j, 10**400, 1e308, float("nan"), "", "a", "01", b"01"),
    *([], [[]], (0, 1), [0, [1]], {}, {0, 1}, {"a": 0, "b": 1}, np.array(1)),
    *(np.eye(2, dtype=int), 10**5000),
]


def pick(rng, items):
    return items[rng.randrange(len(items))]


def damaged_text(rng, text):
    """A few words are replaced or added, or a line is lost or repeated."""
    parts = re.findall(r"(?s)\w+|." if rng.random() < 0.6 else "(?s).", text)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(parts) + 1)
        parts[place : place + rng.randrange(2)] = [pick(rng, pick(rng, [parts, ODD_WORDS]))]
    lines = "".join(parts).split("\n")
    if rng.random() < 0.2:
        place = rng.randrange(len(lines))
        lines[place : place + 1] = [lines[place]] * pick(rng, [0, 2])
    return "\n".join(lines)


def damaged_value(rng, value, odd=ODD_VALUES):
    """A copy in which one part, at any depth, is replaced, lost or repeated."""
    if not isinstance(value, list | tuple | dict) or not value or rng.random() < 0.1:
        return pick(rng, odd)
    items = list(value.items()) if isinstance(value, dict) else list(enumerate(value))
    key, inner = items[place := rng.randrange(len(items))]
    changed = [(key, damaged_value(rng, inner, odd))]
    items[place : place + 1] = pick(rng, [changed] * 6 + [[], [(key, inner)] * 2])
    return dict(items) if isinstance(value, dict) else type(value)(part for _, part in items)


def read_or_refused(read, *arguments, **options):
    """What was read, or None after a short refusal in one line. Nothing else may happen."""
    try:
        with warnings.catch_warnings(action="error"):
            return read(*arguments, **options)
    except qs.InputError as error:
        assert "\n" not in str(error)
        assert len(str(error)) < 700
        return None
