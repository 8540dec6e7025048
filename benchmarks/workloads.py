"""The benchmark cases as a general solver sees them, worked out without setcbf."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from scipy.linalg import block_diag, expm
from scipy.spatial import ConvexHull

Array = NDArray[np.float64]
Problem = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests/data/cases"
NAMES = ("halfspaces", "vertices", "zonotope", "predictive")
FILES = ("loop", "scattered")


def unlisted(problem: Problem) -> Problem:
    return problem | {"safe_set": problem["safe_set"] | {"max_facets": 0}}


def copy_case(source: Path, folder: Path, listed: bool) -> None:
    shutil.copytree(source, folder)
    if not listed:
        problem = unlisted(yaml.safe_load((source / "problem.yaml").read_text()))
        (folder / "problem.yaml").write_text(yaml.safe_dump(problem))


@dataclass
class Form:
    """y is in gamma * set when some z has gamma * lower <= [z; F y + G z] <= gamma * upper."""

    name: str
    F: Array
    G: Array
    lower: Array
    upper: Array

    @property
    def hidden(self) -> int:
        return int(self.G.shape[1])


@dataclass
class Requests:
    """One step per row, in scaled units, with the expected answers."""

    states: Array
    inputs: Array
    answers: Array
    barriers: Array


def region_rows(region: dict[str, Any], names: list[str]) -> tuple[Array, Array]:
    """The discs of a region as H v <= h."""
    rows, bounds = [np.zeros((0, len(names)))], [np.zeros(0)]
    for disc in region.get("discs", []):
        sides = disc["sides"]
        angles = (np.arange(sides) + 0.5) * 2 * np.pi / sides
        block = np.zeros((sides, len(names)))
        block[:, [names.index(name) for name in disc["of"]]] = np.c_[np.cos(angles), np.sin(angles)]
        rows.append(block)
        bounds.append(np.full(sides, disc["radius"] * np.cos(np.pi / sides)))
    return np.vstack(rows), np.concatenate(bounds)


def half_widths(region: dict[str, Any], size: int) -> Array:
    """Every case has symmetric bounds or one disc."""
    width = region["upper"] if "upper" in region else region["discs"][0]["radius"]
    return np.full(size, width, dtype=np.float64)


def two_sided(rows: Array, bounds: Array) -> tuple[Array, Array, Array]:
    """Joins opposite rows of rows * y <= bounds, and drops repeated ones."""
    lengths = np.linalg.norm(rows, axis=1)
    slabs: dict[tuple[float, ...], tuple[Array, list[float]]] = {}
    for row, bound in zip(rows / lengths[:, None], bounds / lengths, strict=True):
        sign = np.sign(row[np.abs(row) > 1e-6][0])
        _, ends = slabs.setdefault(tuple(np.round(sign * row, 11)), (sign * row, [np.inf] * 2))
        ends[int(sign > 0)] = min(ends[int(sign > 0)], bound)
    normals = np.array([normal for normal, _ in slabs.values()]).reshape(-1, rows.shape[1])
    both = np.array([ends for _, ends in slabs.values()]).reshape(-1, 2)
    return normals, -both[:, 0], both[:, 1]


def listed(rows: Array, bounds: Array) -> Form:
    normals, lower, upper = two_sided(rows, bounds)
    return Form("facets", normals, np.zeros((len(normals), 0)), lower, upper)


class Case:
    """y+ = A y + B v about the equilibrium, with states and inputs scaled by their limits."""

    def __init__(self, name: str) -> None:
        self.name = name
        problem = yaml.safe_load((CASES / name / "problem.yaml").read_text())
        system, limits = problem["system"], problem["constraints"]
        n, m = np.shape(system["B"])
        self.x_eq = np.array(problem.get("equilibrium", {}).get("x", np.zeros(n)), dtype=float)
        self.u_eq = np.array(problem.get("equilibrium", {}).get("u", np.zeros(m)), dtype=float)
        self.x_scale = half_widths(limits["state"], n)
        self.u_scale = half_widths(limits["input"], m)
        rates = np.block([[np.array(system["A"]), np.array(system["B"])], [np.zeros((m, n + m))]])
        step = expm(rates * system["dt"])[:n] / self.x_scale[:, None]
        self.A, self.B = step[:, :n] * self.x_scale, step[:, n:] * self.u_scale
        self.weights = (self.u_scale / self.u_scale.max()) ** 2
        self.input_bound = np.full(m, 1.0 if "upper" in limits["input"] else np.inf)
        rows, bounds = region_rows(limits["input"], system.get("inputs", [""] * m))
        self.input_rows = two_sided(rows * self.u_scale, bounds - rows @ self.u_eq)
        self.s = problem["filter"]["s"]
        self.shrink = problem["filter"].get("shrink", 1)
        self.safe_set = problem["safe_set"]

    def allowed(self, gauge: float) -> float:
        """The largest next gauge that the barrier condition allows."""
        return float(gauge + self.s * (self.shrink - gauge))

    def requests(self, file: str) -> Requests:
        n, m = self.B.shape
        given = np.loadtxt(CASES / self.name / f"{file}.csv", delimiter=",", skiprows=1)
        expected = np.loadtxt(
            CASES / self.name / f"{file}.expected.csv",
            delimiter=",",
            skiprows=1,
            usecols=range(m + 1),
        )
        return Requests(
            (given[:, :n] - self.x_eq) / self.x_scale,
            (given[:, n:] - self.u_eq) / self.u_scale,
            (expected[:, :m] - self.u_eq) / self.u_scale,
            expected[:, m],
        )

    def forms(self) -> list[Form]:
        """The ways to hand the set to a solver."""
        given = self.safe_set
        if "H" in given:
            return [listed(*self._scaled_rows(given))]
        if "vertices" in given:
            hull = ConvexHull((np.array(given["vertices"]) - self.x_eq) / self.x_scale)
            return [listed(hull.equations[:, :-1], -hull.equations[:, -1])]
        if "generators" in given:
            return [self._generator_form()]
        return [self._horizon_form(condensed) for condensed in (True, False)]

    def _scaled_rows(self, region: dict[str, Any]) -> tuple[Array, Array]:
        rows = np.array(region["H"], dtype=float)
        return rows * self.x_scale, np.array(region["h"]) - rows @ self.x_eq

    def _generators(self) -> Array:
        generators: Array = np.array(self.safe_set["generators"]) / self.x_scale[:, None]
        return generators[:, generators.any(axis=0)]

    def _generator_form(self) -> Form:
        generators = self._generators()
        n, count = generators.shape
        upper = np.r_[np.ones(count), np.zeros(n)]
        return Form("generators", -np.eye(n), generators, -upper, upper)

    def _horizon_form(self, condensed: bool) -> Form:
        """The hidden variables are the inputs, and unless condensed also the later states."""
        n, m = self.B.shape
        steps = self.safe_set["horizon"]
        terminal, low, high = two_sided(*self._scaled_rows(self.safe_set["terminal"]))
        if condensed:
            state = np.c_[np.eye(n), np.zeros((n, steps * m))]
            rows = []
            for k in range(steps):
                rows.append(state)
                state = self.A @ state
                state[:, n + k * m : n + (k + 1) * m] = self.B
            table = np.vstack([*rows, terminal @ state])
            ones = np.ones(steps * (m + n))
            return Form(
                "condensed", table[:, :n], table[:, n:], np.r_[-ones, low], np.r_[ones, high]
            )
        dynamics = np.kron(np.eye(steps, steps + 1), self.A) - np.eye(steps * n, (steps + 1) * n, n)
        ends = block_diag(np.eye(n), np.zeros((0, (steps - 1) * n)), terminal)
        states = np.vstack([dynamics, ends])
        inputs = np.vstack([np.kron(np.eye(steps), self.B), np.zeros((len(ends), steps * m))])
        upper = np.r_[
            np.ones(steps * (m + n) - n), np.full(n, np.inf), np.zeros(steps * n), np.ones(n)
        ]
        hidden = np.c_[inputs, states[:, n:]]
        return Form("sparse", states[:, :n], hidden, np.r_[-upper, low], np.r_[upper, high])
