"""Times the motor's explicit law by setcbf and by PPOPT, in CPU seconds of one run.

setcbf is timed for the whole command: loading, all regions out to any distance, the search trees,
the check and the file. PPOPT is timed for the regions of the nearest input alone, in a small box.
"""

import argparse
import contextlib
import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
import yaml  # noqa: E402
from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp  # noqa: E402
from ppopt.mpqp_program import MPQP_Program  # noqa: E402
from scipy.linalg import expm  # noqa: E402

ROOT = Path(__file__).resolve().parents[1]
PROBLEM = ROOT / "tests" / "data" / "cases" / "halfspaces" / "problem.yaml"
ALGORITHMS = ("geometric", "combinatorial_graph")
TARGET = 10


def motor_program() -> Any:
    """Over the scaled input, with the request, the bound and the state as parameters."""
    problem = yaml.safe_load(PROBLEM.read_text())
    system = problem["system"]
    current = problem["constraints"]["state"]["discs"][0]["radius"]
    disc = problem["constraints"]["input"]["discs"][0]
    voltage, sides = disc["radius"], disc["sides"]
    rates = np.vstack([np.hstack([system["A"], system["B"]]), np.zeros((2, 4))])
    sampled = expm(rates * system["dt"])[:2]
    facets = np.array(problem["safe_set"]["H"])
    angles = (2 * np.arange(sides) + 1) * np.pi / sides
    limits = np.column_stack([np.cos(angles), np.sin(angles)])
    room = np.cos(np.pi / sides) - limits @ problem["equilibrium"]["u"] / voltage

    count = len(facets)
    bounds = np.zeros((count + sides, 5))
    bounds[:count, 2] = 1
    bounds[:count, 3:] = -facets @ sampled[:, :2] * current
    return MPQP_Program(
        A=np.vstack([facets @ sampled[:, 2:] * voltage, limits]),
        b=np.r_[np.zeros(count), room][:, None],
        c=np.zeros((2, 1)),
        H=-np.eye(2, 5),
        Q=np.eye(2),
        A_t=np.vstack([np.eye(5), -np.eye(5)]),
        b_t=np.array([[4, 4, 1.5, 1.5, 1.5, 4, 4, -0.01, 1.5, 1.5]]).T,
        F=bounds,
    )


def time_ppopt(algorithm: str) -> tuple[float, int]:
    with contextlib.redirect_stdout(io.StringIO()):
        program = motor_program()
        start = time.process_time()
        solution = solve_mpqp(program, mpqp_algorithm[algorithm])
    return time.process_time() - start, len(solution.critical_regions)


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_setcbf(command: Path) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as folder:
        online, law = Path(folder) / "online.json", Path(folder) / "law.json"
        subprocess.run([command, "design", PROBLEM, "-o", online], capture_output=True, check=True)
        start = child_seconds()
        done = subprocess.run(
            [command, "explicit", online, "-o", law, "--json"], capture_output=True, check=True
        )
    return child_seconds() - start, json.loads(done.stdout)["explicit_law"]["regions"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path, help="the built setcbf")
    parser.add_argument("--algorithms", nargs="+", default=ALGORITHMS, help="of PPOPT")
    arguments = parser.parse_args()
    ours, regions = time_setcbf(arguments.command)
    print("| Solver | Regions | CPU seconds | Ratio |\n|---|---|---|---|")
    print(f"| setcbf | {regions} | {ours:.2f} | 1 |", flush=True)
    ratios = []
    for algorithm in arguments.algorithms:
        seconds, regions = time_ppopt(algorithm)
        ratios.append(seconds / ours)
        print(f"| PPOPT, {algorithm} | {regions} | {seconds:.1f} | {ratios[-1]:.0f} |", flush=True)
    return 0 if min(ratios) >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
