"""Prints the table of emulated instruction counts in docs/deployment.md.

Usage: python benchmarks/embedded/measure.py [PATH/TO/setcbf]
"""

import sys
import tempfile
from pathlib import Path

from generated import HERE, Generated, TurningMotor, run

ROOT = HERE.parents[1]
STEPS = 20_000
CASES = {"Motor": "halfspaces", "Lane": "predictive", "Cart-pole": "vertices", "Chain": "zonotope"}


def print_row(
    label: str,
    command: Path,
    file: Path,
    loop_only: bool = False,
    kind: type[Generated] = Generated,
) -> None:
    code = kind(command, file, file.with_suffix(""), "float")
    counts = code.count_instructions(STEPS, loop_only) | {"tables": code.summary["constant_bytes"]}
    keys = ("mean", "worst", "flash", "tables", "workspace", "stack")
    print(f"| {label} | {' | '.join(f'{counts[key]:,}' for key in keys)} |", flush=True)


def main() -> None:
    command = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "build/release/setcbf").resolve()
    print("| Filter | Mean instructions | Worst | Flash, bytes | Its tables | Workspace | Stack |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def designed(problem: Path, name: str) -> Path:
            run(command, "design", problem, "-o", f"{name}.json", cwd=folder)
            return folder / f"{name}.json"

        for label, case in CASES.items():
            file = designed(ROOT / "tests/data/cases" / case / "problem.yaml", case)
            print_row(label, command, file)
        run(command, "explicit", "halfspaces.json", "-o", "law.json", cwd=folder)
        print_row("Motor, explicit law", command, folder / "law.json")
        turning = designed(ROOT / "examples/pmsm_any_speed.yaml", "turning")
        print_row("Motor at any speed", command, turning, kind=TurningMotor)
        crazyflie = designed(ROOT / "benchmarks/suite/crazyflie.yaml", "crazyflie")
        print_row("Crazyflie, hostile loop only", command, crazyflie, loop_only=True)


if __name__ == "__main__":
    main()
