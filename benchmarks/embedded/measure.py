"""Prints the table of emulated instruction counts in docs/deployment.md.

Usage: python benchmarks/embedded/measure.py [PATH/TO/setcbf]
"""

import sys
import tempfile
from pathlib import Path

from generated import HERE, Generated, run

ROOT = HERE.parents[1]
STEPS = 20_000


def main() -> None:
    command = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "build/release/setcbf").resolve()
    print("| Filter | Mean instructions | Worst | Flash, bytes | Workspace | Stack |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for case in ("halfspaces", "vertices", "zonotope", "predictive"):
            files = {f"`{case}`, online": folder / f"{case}.json"}
            run(
                command,
                "design",
                ROOT / "tests/data/cases" / case / "problem.yaml",
                "-o",
                f"{case}.json",
                cwd=folder,
            )
            if case == "halfspaces":
                run(command, "explicit", f"{case}.json", "-o", "law.json", cwd=folder)
                files[f"`{case}`, explicit"] = folder / "law.json"
            for label, file in files.items():
                counts = Generated(command, file, folder / file.stem, "float").count_instructions(
                    STEPS
                )
                cells = [
                    f"{counts[key]:,}" for key in ("mean", "worst", "flash", "workspace", "stack")
                ]
                print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
