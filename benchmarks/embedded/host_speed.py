"""Prints the table of generated code beside the library in docs/deployment.md.

Usage: python benchmarks/embedded/host_speed.py BUILD_FOLDER
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from generated import HERE, Generated, run

CASES = HERE.parents[1] / "tests" / "data" / "cases"


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    print("| Case | `-O2 -mavx2 -mfma` | `-O2` |")
    print("|---|--:|--:|")
    for case in ("halfspaces", "vertices", "zonotope", "predictive"):
        with tempfile.TemporaryDirectory() as scratch:
            folder, file = Path(scratch), Path(scratch) / "filter.json"
            run(build / "setcbf", "design", CASES / case / "problem.yaml", "-o", file, cwd=folder)
            Generated(build / "setcbf", file, folder, "double")
            rows = np.loadtxt(CASES / case / "loop.csv", delimiter=",", skiprows=1)
            s = json.loads(file.read_text())["problem"]["filter"]["s"]
            np.column_stack([rows, np.full(len(rows), s)]).tofile(folder / "samples.bin")
            library = run(
                build / "setcbf_benchmarks", "--benchmark_format=json", CASES / case, cwd=folder
            )
            library_us = json.loads(library)["benchmarks"][1]["mean_us"]
            ratios = []
            for flags in (["-mavx2", "-mfma"], []):
                run(
                    "gcc",
                    "-O2",
                    *flags,
                    "-I.",
                    HERE / "time_steps.c",
                    "safety.cpp",
                    "-lm",
                    cwd=folder,
                )
                ratios.append(float(run(folder / "a.out", 25, cwd=folder).split()[0]) / library_us)
        print(f"| `{case}` | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |", flush=True)


if __name__ == "__main__":
    main()
