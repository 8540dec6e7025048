"""The two programs of a step: the gauge of the state, and the nearest safe input."""

from dataclasses import dataclass

import numpy as np
from workloads import Array, Case, Form


@dataclass
class Program:
    """Minimise x'Px / 2 + q'x with lower <= [x; A x] <= upper. Only vectors change between steps.

    The bounds are `fixed + level * scaled - shift @ y`, for the state y and the allowed gauge.
    """

    P: Array
    A: Array
    fixed: tuple[Array, Array]
    scaled: tuple[Array, Array]
    shift: Array

    @property
    def size(self) -> int:
        return len(self.P)

    def bounds(self, state: Array, level: float) -> tuple[Array, Array]:
        moved = self.shift @ state
        lower, upper = (a + level * b - moved for a, b in zip(self.fixed, self.scaled, strict=True))
        return lower, upper


def gauge_program(form: Form) -> Program:
    """Over [gamma; z]. A bound that grows with gamma is a row here, one for each side."""
    states, hidden = form.F.shape[1], form.hidden
    table = np.block([[np.zeros((hidden, states)), np.eye(hidden)], [form.F, form.G]])
    equal = form.lower == form.upper
    above = np.isfinite(form.upper) & ~equal
    below = np.isfinite(form.lower) & ~equal
    rows = np.vstack([table[equal], table[above], -table[below]])
    growth = np.r_[form.upper[equal], form.upper[above], -form.lower[below]]
    free = np.full(1 + hidden, np.inf)
    lower = np.r_[-free, np.where(np.arange(len(rows)) < equal.sum(), 0, -np.inf)]
    upper = np.r_[free, np.zeros(len(rows))]
    return Program(
        np.zeros((1 + hidden, 1 + hidden)),
        np.c_[-growth, rows[:, states:]],
        (lower, upper),
        (np.zeros(len(lower)), np.zeros(len(lower))),
        np.vstack([np.zeros((1 + hidden, states)), rows[:, :states]]),
    )


def input_program(case: Case, form: Form) -> Program:
    """Over [v; z], with the allowed gauge as a parameter and simple bounds where they apply."""
    n, m = case.B.shape
    rows, low, high = case.input_rows
    before, after = np.zeros(m), np.zeros(len(rows))
    idle = np.zeros(len(form.upper))
    return Program(
        np.diag(np.r_[case.weights, np.zeros(form.hidden)]),
        np.block([[form.F @ case.B, form.G], [rows, np.zeros((len(rows), form.hidden))]]),
        (np.r_[-case.input_bound, idle, low], np.r_[case.input_bound, idle, high]),
        (np.r_[before, form.lower, after], np.r_[before, form.upper, after]),
        np.vstack([np.zeros((m + form.hidden, n)), form.F @ case.A, np.zeros((len(rows), n))]),
    )
