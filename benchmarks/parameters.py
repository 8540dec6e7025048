"""Measures plants with parameters, and prints the tables of docs/parameters.md.

Usage, after scripts/test: PYTHONPATH=build/check/python .venv/bin/python benchmarks/parameters.py
"""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import page
import yaml

import setcbf

sys.path.insert(0, str(Path(__file__).resolve().parent / "embedded"))
from generated import TurningMotor, run

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build/check"
TURNING = "examples/pmsm_any_speed.yaml"
FIXED_RPM = 1000  # of examples/pmsm.yaml
HOSTILE_STEPS = 1_000_000
# No invariant set has more, in A^2 at every 500 rpm: a backward recursion over a grid of speeds.
MOST_AREAS = [172_800, 172_800, 170_275, 155_133, 137_556, 123_379, 112_597, 103_966, 97_128]


def read(path: str) -> Any:
    return yaml.load((ROOT / path).read_text(), yaml.SafeLoader)


def timed_design(problem: Any) -> tuple[setcbf.Design, str]:
    start = time.process_time()
    design = setcbf.design(problem)
    return design, f"{time.process_time() - start:.1f}"


def area_at(design: setcbf.Design, rpm: float) -> float:
    """By counting the points that the filter takes for safe, one in each square of a grid."""
    side, count = 480, 1000
    squares = np.indices((count, count)).reshape(2, -1).T
    currents = side * ((squares + np.random.default_rng(0).random(squares.shape)) / count - 0.5)
    points = np.column_stack([currents, np.full(len(currents), rpm)])
    return float(np.mean(design.filter().barrier(points) >= 0)) * side**2


def motor_row(lowest: int, folder: Path) -> list[str]:
    problem = read(TURNING)
    problem["parameters"]["rpm"]["range"][0] = lowest
    design, seconds = timed_design(problem)
    shares = [
        area_at(design, rpm) / MOST_AREAS[abs(rpm) // 500] for rpm in range(lowest, 4001, 500)
    ]
    design.save(folder / "motor.json")
    loops = [
        TurningMotor(BUILD / "setcbf", folder / "motor.json", folder / kind, kind).hostile_loop(
            HOSTILE_STEPS
        )
        for kind in ("double", "float")
    ]
    return [
        f"{lowest:,} to 4,000",
        str(design.summary["cells"]),
        seconds,
        f"{min(shares):.1%} to {max(shares):.1%}",
        ", ".join(str(loop["violations"]) for loop in loops),
        f"{max(loop['peak'] for loop in loops):.2%}",
    ]


def record_loop(problem: str, folder: Path, **scenario: Any) -> None:
    """Writes the filter, the samples of a closed loop, and the same out of order."""
    design = setcbf.design(ROOT / problem)
    folder.mkdir(exist_ok=True)
    design.save(folder / "filter.json")
    loop = design.simulate(steps=4_000, **scenario).filtered[0]
    assert np.all(np.diff(loop.step) == 1)
    measured = [loop.parameters[name][: len(loop.u)] for name in design.parameters]
    rows = np.column_stack([loop.x[: len(loop.u)], *measured, loop.u_des])
    names = [*design.summary["states"], *design.parameters, *design.summary["inputs"]]
    for kind, table in (("loop", rows), ("scattered", np.random.default_rng(0).permutation(rows))):
        np.savetxt(
            folder / f"{kind}.csv", table, delimiter=",", header=",".join(names), comments=""
        )


def step_rows(requests: str, folder: Path) -> list[list[str]]:
    record_loop("examples/pmsm.yaml", folder / "fixed", u_des=requests)
    for name, course in (("held", FIXED_RPM), ("sweeping", "sweep")):
        record_loop(TURNING, folder / name, u_des=requests, parameters={"rpm": course})
    command = [BUILD / "setcbf_benchmarks", "--benchmark_format=json", "fixed", "held", "sweeping"]
    # In turns, so that a busy spell of the machine does not fall on one alone.
    runs = [one for _ in range(20) for one in json.loads(run(*command, cwd=folder))["benchmarks"]]

    def least(name: str, kind: str) -> Any:
        own = [one for one in runs if one["name"].startswith(f"step/{name}/{kind}")]
        return np.min([[one["mean_us"], one["worst_us"]] for one in own], axis=0)

    return [
        [f"`{requests}`", label, page.figure(least(name, kind)[0])]
        + [f"{ratio:.2f}" for ratio in least(name, kind) / least("fixed", kind)]
        for label, name, kind in (
            ("The fixed motor's", "held", "loop"),
            ("Sweeping", "sweeping", "loop"),
            ("Sweeping, samples out of order", "sweeping", "scattered"),
        )
    ]


def gain_rows(name: str) -> list[list[str]]:
    problem = read(f"benchmarks/suite/{name}.yaml")
    exact = setcbf.design(problem).summary["reach"]["median"]
    matrix, rows = problem["system"]["B"], []
    for label, gains in (("One for all inputs", "gggg"), ("One for each", "abcd")):
        problem["parameters"] = {gain: {"range": [0.9, 1.1]} for gain in gains}
        problem["system"]["B"] = [
            [f"{entry} * {gain}" if entry else 0 for entry, gain in zip(row, gains, strict=True)]
            for row in matrix
        ]
        design, seconds = timed_design(problem)
        reach = design.summary["reach"]
        shares = [f"{reach['median'] / exact:.1%}", f"{reach['least']:.1%}"]
        rows.append([f"`{name}`", label, design.summary["guarantee"], seconds, *shares])
    return rows


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        header = ["Speeds, rpm", "Cells", "Design s", "Area", "Violations: double, float", "Peak"]
        print(page.table(header, [motor_row(rpm, Path(scratch)) for rpm in (0, -4000)]), end="\n\n")
        header = [
            "Requests",
            "Speed",
            "Mean step, µs",
            "Over the fixed motor's",
            "Worst step, likewise",
        ]
        rows = [*step_rows("random", Path(scratch)), *step_rows("adversarial", Path(scratch))]
        print(page.table(header, rows), end="\n\n")
    header = ["Plant", "Gains", "Guarantee", "Design s", "Median reach kept", "Least reach"]
    print(page.table(header, [*gain_rows("quadcopter"), *gain_rows("crazyflie")]))
    print(f"\nOn {page.machine()}.")


if __name__ == "__main__":
    main()
