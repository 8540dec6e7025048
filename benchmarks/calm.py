"""Presses plants against their limits, and prints the table of docs/calm.md.

Usage, after scripts/test: PYTHONPATH=build/check/python .venv/bin/python benchmarks/calm.py
"""

from pathlib import Path
from typing import Any

import numpy as np
import page
from numpy.typing import NDArray

import setcbf

ROOT = Path(__file__).resolve().parents[1]
STEPS = {"halfspaces": 6000, "implicit": 2000}
MOST_RIPPLE = 0.005

Floats = NDArray[np.float64]


def axis(dt: float, A: Any, B: Any, lower: Any, upper: Any, most: float) -> dict[str, Any]:
    return {
        "system": {"time": "continuous", "dt": dt, "A": A, "B": B},
        "constraints": {
            "state": {"lower": lower, "upper": upper},
            "input": {"lower": -most, "upper": most},
        },
    }


def problems() -> dict[str, Any]:
    travel = np.array([2.8973, 2.175])
    return {
        "Joint": axis(0.001, np.eye(2, k=1), [0, 1], -travel, travel, 15),
        "Rail": axis(0.02, [[0, 1], [0, -0.5]], [0, 0.25], [0, -2], [0.8, 2], 40),
        "Jerk-limited axis": axis(0.01, np.eye(3, k=1), [0, 0, 1], [-1, -1, -5], [1, 1, 5], 50),
        "Lane": ROOT / "examples/lane_keeping.yaml",
    } | {f"`{file.stem}`": file for file in sorted((ROOT / "benchmarks/suite").glob("*.yaml"))}


def input_limits(design: setcbf.Design) -> Floats:
    """From the equilibrium to the nearer limit of each input."""
    rows, bounds = design.plant.input_limits
    slack = bounds - rows @ design.summary["u_eq"]
    limits: Floats = 1 / np.abs(rows / slack[:, None]).max(axis=0)
    return limits


def requests(inputs: int) -> list[Floats]:
    """As shares of the limits. None is among those that the design itself tries."""
    alone = [1.5 * (-1) ** j * np.eye(inputs)[j] for j in range(min(inputs, 3))]
    mixed = [np.random.default_rng(1).uniform(-2, 2, inputs)] if inputs > 1 else []
    return [*alone, np.full(inputs, -0.67), *mixed]


def row(name: str, problem: Any) -> list[str]:
    design = setcbf.design(problem)
    summary, limits = design.summary, input_limits(design)
    rows, bounds = design.plant.state_limits
    slack = bounds - rows @ summary["x_eq"]
    steps = STEPS[summary["representation"]]
    ripples, travels = [], []
    for share in requests(len(limits)):
        request = summary["u_eq"] + share * limits
        for run in design.simulate([0.05, 0.5, 1], u_des=list(request), steps=steps).filtered:
            x, u = run.x[-steps // 4 :], run.u[-steps // 4 :]
            ripples.append(np.max(np.ptp(u, axis=0) / limits))
            # Only a run that ends on the edge of the set is pressed against it.
            if run.h[-1] < 0.02:
                travels.append(np.min(np.max((x - summary["x_eq"]) @ rows.T / slack, axis=1)))
    cure = next((note for note in summary["notes"] if note.startswith("For a calm")), "")
    return [
        name,
        cure.split("That costs ")[1].split()[0] if cure else "",
        f"{max(ripples):.2%}",
        f"{sum(ripple > MOST_RIPPLE for ripple in ripples)} of {len(ripples)}",
        f"{np.floor(1e3 * min(travels)) / 1e3:.1%}" if travels else "not pressed",
    ]


def main() -> None:
    header = ["Plant", "Cost of its cure", "Worst ripple", "Runs above 0.5%", "Least travel"]
    print(page.table(header, [row(name, problem) for name, problem in problems().items()]))


if __name__ == "__main__":
    main()
