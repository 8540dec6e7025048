"""General solvers behind one call. Each is set up once, and timed by its own clock."""

import ctypes
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
import osqp
import piqp
from programs import Program
from scipy import sparse
from workloads import Array

# Takes q and the bounds; gives the solution and the seconds that it took.
Solve = Callable[[Array, Array, Array], tuple[Array, float]]
Settings = dict[str, Any]


@contextmanager
def silenced() -> Iterator[None]:
    """Drops what C code prints: OSQP reports on polishing whatever its settings say."""
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


def first_vectors(program: Program) -> tuple[Array, Array, Array]:
    """Data of the right shape to set a solver up with. No step's answer can be learnt from it."""
    lower, upper = program.bounds(np.zeros(program.shift.shape[1]), 1)
    return np.eye(program.size)[0], lower, upper


def make_osqp(program: Program, settings: Settings) -> Solve:
    """Warm-started from the last solution."""
    q, lower, upper = first_vectors(program)
    used = np.isfinite(lower) | np.isfinite(upper)
    rows = sparse.csc_matrix(np.vstack([np.eye(program.size), program.A])[used])
    model = osqp.OSQP()
    model.setup(
        sparse.csc_matrix(program.P), q, rows, lower[used], upper[used], verbose=False, **settings
    )

    def solve(q: Array, lower: Array, upper: Array) -> tuple[Array, float]:
        model.update(q=q, l=lower[used], u=upper[used])
        result = model.solve(raise_error=False)
        return result.x, result.info.solve_time + result.info.polish_time

    return solve


def make_piqp(program: Program, settings: Settings) -> Solve:
    q, lower, upper = first_vectors(program)
    n = program.size
    equal = (lower == upper)[n:]
    dense = settings["dense"]
    model = piqp.DenseSolver() if dense else piqp.SparseSolver()
    model.settings.compute_timings = True
    matrix = np.asfortranarray if dense else sparse.csc_matrix

    def vectors(q: Array, lower: Array, upper: Array) -> dict[str, Array]:
        rows = {"b": upper[n:][equal], "h_l": lower[n:][~equal], "h_u": upper[n:][~equal]}
        return {"c": q, "x_l": lower[:n], "x_u": upper[:n], **rows}

    model.setup(
        P=matrix(program.P),
        A=matrix(program.A[equal]),
        G=matrix(program.A[~equal]),
        **vectors(q, lower, upper),
    )

    def solve(q: Array, lower: Array, upper: Array) -> tuple[Array, float]:
        model.update(**vectors(q, lower, upper))
        model.solve()
        return np.array(model.result.x), model.result.info.solve_time

    return solve


def conic_rows(program: Program) -> tuple[Any, int, Callable[[Array, Array], Array]]:
    """Rows with the equations first, the number of those, and the map to their right side."""
    _, lower, upper = first_vectors(program)
    table = np.vstack([np.eye(program.size), program.A])
    equal = lower == upper
    above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    rows = sparse.csc_matrix(np.vstack([table[equal], table[above], -table[below]]))
    return rows, int(equal.sum()), lambda low, high: np.r_[high[equal], high[above], -low[below]]


def make_clarabel(program: Program, _: Settings) -> Solve:
    q, lower, upper = first_vectors(program)
    rows, equations, right = conic_rows(program)
    options = clarabel.DefaultSettings()
    options.verbose = options.presolve_enable = False
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(rows.shape[0] - equations)]
    model = clarabel.DefaultSolver(
        sparse.csc_matrix(program.P), q, rows, right(lower, upper), cones, options
    )

    def solve(q: Array, lower: Array, upper: Array) -> tuple[Array, float]:
        model.update(q=q, b=right(lower, upper))
        # Its own clock may add the first setup to every solve, so the lesser time counts.
        start = time.perf_counter()
        result = model.solve()
        return np.array(result.x), min(result.solve_time, time.perf_counter() - start)

    return solve


def make_cvxpy(program: Program, _: Settings) -> Solve:
    """A parametrised problem, which is compiled once. The time is Clarabel's alone."""
    import cvxpy  # which takes seconds to import

    rows, equations, right = conic_rows(program)
    x = cvxpy.Variable(program.size)
    cost, side = cvxpy.Parameter(program.size), cvxpy.Parameter(rows.shape[0])
    objective = cost @ x
    weights = program.P.diagonal()
    if weights.any():
        objective += weights[weights > 0] @ cvxpy.square(x[np.flatnonzero(weights)]) / 2
    constraints = [rows[equations:] @ x <= side[equations:]]
    if equations:
        constraints.append(rows[:equations] @ x == side[:equations])
    problem = cvxpy.Problem(cvxpy.Minimize(objective), constraints)

    def solve(q: Array, lower: Array, upper: Array) -> tuple[Array, float]:
        cost.value, side.value = q, right(lower, upper)
        problem.solve(solver=cvxpy.CLARABEL)
        solution = np.full(program.size, np.nan) if x.value is None else x.value
        return solution, problem.solver_stats.solve_time

    return solve


@dataclass
class Peer:
    label: str
    make: Callable[[Program, Settings], Solve]
    choices: list[Settings]  # the best is found for each case


PEERS = {
    "piqp": Peer("PIQP", make_piqp, [{"dense": False}, {"dense": True}]),
    "osqp": Peer(
        "OSQP",
        make_osqp,
        [{"eps_abs": eps, "eps_rel": eps, "polishing": True} for eps in (1e-4, 1e-7)],
    ),
    "clarabel": Peer("Clarabel", make_clarabel, [{}]),
    "cvxpy": Peer("CVXPY with Clarabel", make_cvxpy, [{}]),
}
