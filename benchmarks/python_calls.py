"""Times the motor's filter from Python beside DAQP, and a batch beside the same loop in C++.

Usage: PYTHONPATH=build/check/python python benchmarks/python_calls.py build/check/python/plain_loop
Each figure is the least processor time over the passes.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import daqp
import numpy as np
import yaml

import setcbf

CASE = Path(__file__).parents[1] / "tests/data/cases/halfspaces"
PASSES = 30
REPEATS = 200  # of the log, in a batch


def least_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(PASSES))


def programs(
    design: setcbf.Design, x: np.ndarray, u_des: np.ndarray
) -> list[tuple[np.ndarray, ...]]:
    """Each step's QP, laid out beforehand so that only DAQP's call is timed."""
    given = yaml.safe_load((CASE / "problem.yaml").read_text())["safe_set"]
    rows = np.array(given["H"], dtype=float) / np.array(given["h"], dtype=float)[:, None]
    plant, s = design.plant, design.filter().s
    limits, bounds = plant.input_limits
    matrix = np.vstack([rows @ plant.B, limits])
    level = 1 - (1 - s) * (1 - (x @ rows.T).max(axis=1))
    room = level[:, None] - (x @ plant.A.T + plant.offset) @ rows.T
    return [(np.eye(2), -u, matrix, np.append(r, bounds)) for u, r in zip(u_des, room, strict=True)]


def main(plain_loop: str) -> None:
    design = setcbf.design(CASE / "problem.yaml")
    log = np.loadtxt(CASE / "loop.csv", delimiter=",", skiprows=1)
    x, u_des = log[:, :2].copy(), log[:, 2:].copy()
    safety, steps, qps = (
        design.filter(),
        list(zip(x, u_des, strict=True)),
        programs(design, x, u_des),
    )
    np.testing.assert_allclose([daqp.solve(*qp)[0] for qp in qps], safety(x, u_des).u, atol=1e-3)

    call = least_seconds(lambda: [safety(*step).u for step in steps]) / len(steps)
    solver = least_seconds(lambda: [daqp.solve(*qp)[0] for qp in qps]) / len(steps)
    many = np.tile(x, (REPEATS, 1)), np.tile(u_des, (REPEATS, 1))
    batch = least_seconds(lambda: safety(*many)) / len(many[0])
    with tempfile.NamedTemporaryFile(suffix=".json") as file:
        design.save(file.name)
        command = [plain_loop, file.name, CASE / "loop.csv", str(REPEATS), str(PASSES)]
        native = json.loads(subprocess.check_output(list(map(str, command))))

    print(f"one call  {1e9 * call:7.0f} ns, {call / solver:.2f} of DAQP's {1e9 * solver:.0f} ns")
    print(f"batch row {1e9 * batch:7.0f} ns, {batch / native:.2f} of C++'s {1e9 * native:.0f} ns")
    if call >= solver or batch > 1.2 * native:
        sys.exit("A call must cost less than DAQP's, and a batch at most 1.2 times C++.")


if __name__ == "__main__":
    main(sys.argv[1])
