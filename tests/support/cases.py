"""The requests and right answers in tests/data/cases."""

import csv
from dataclasses import dataclass

import numpy as np
from command_line import DATA
from numpy.typing import NDArray

NAMES = ["halfspaces", "vertices", "zonotope", "predictive"]
STATUSES = ["passed", "modified", "best_effort", "bad_request", "bad_state", "solver_limit"]
INPUT_RANGES = {"halfspaces": 120, "vertices": 20, "zonotope": 20, "predictive": 0.4188790204786}


@dataclass
class Answers:
    u: NDArray[np.float64]
    h: NDArray[np.float64]
    h_next: NDArray[np.float64]
    statuses: list[str]


def parse_answers(text: str) -> Answers:
    rows = list(csv.reader(text.splitlines()))[1:]
    numbers = np.array([row[:-1] for row in rows], dtype=float)
    return Answers(numbers[:, :-2], numbers[:, -2], numbers[:, -1], [row[-1] for row in rows])


def requests(case: str, name: str) -> NDArray[np.float64]:
    """Each row is a state followed by a request."""
    return np.loadtxt(DATA / "cases" / case / f"{name}.csv", delimiter=",", skiprows=1)


def expected(case: str, name: str) -> Answers:
    return parse_answers((DATA / "cases" / case / f"{name}.expected.csv").read_text())
