"""The table of docs/learning.md: lane keeping with the exact barrier and with both learned ones.

Step times are on the requests of the predictive case, which has the same plant, beside
DAQP's exact step on the unlisted set, in the same run.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
import yaml  # noqa: E402
from against_daqp import timed  # noqa: E402
from page import figure, machine, table  # noqa: E402
from timing import run_setcbf  # noqa: E402
from workloads import CASES, FILES, ROOT, Array  # noqa: E402

PROBLEM = ROOT / "examples" / "lane_keeping.yaml"
HOSTILE_STEPS = 20_000


class Candidate:
    """A filter in a folder of its own, and what is measured on it."""

    def __init__(self, command: Path, folder: Path, *making: object) -> None:
        self.command, self.folder, self.file = command, folder, folder / "filter.json"
        folder.mkdir()
        for name in FILES:
            shutil.copy(CASES / "predictive" / f"{name}.csv", folder)
        start = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.summary = self.setcbf(*making, "-o", self.file)
        end = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.seconds = end.ru_utime + end.ru_stime - start.ru_utime - start.ru_stime

    def setcbf(self, *arguments: object) -> Any:
        words = [str(word) for word in (self.command, *arguments, "--json")]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if not done.stdout:  # A run that broke a limit exits with 1, and still has its summary.
            raise SystemExit(done.stderr)
        return json.loads(done.stdout)

    def step_means(self, program: Path) -> list[float]:
        run = run_setcbf(program, self.folder)
        return [run[name]["mean_us"] for name in FILES]

    def flash_bytes(self) -> int:
        code = self.setcbf("codegen", self.file, "-o", self.folder / "code", "--name", "lane")
        return int(code["constant_bytes"])

    def worst_constraint(self) -> float:
        """The largest state over its limit, under adversarial and random requests."""
        outcomes = []
        for requests in ("adversarial", "random"):
            options = ["--s", "0.1,1", "--u-des", requests, "--steps", HOSTILE_STEPS]
            outcomes += self.setcbf("simulate", self.file, *options)["filtered"]
        return float(1 - min(outcome["least_margin"] for outcome in outcomes))

    def offsets(self) -> Array:
        """The lateral offset under the study's constant request, at both of its values of s."""
        self.setcbf("simulate", self.file, "--s", "0.05,0.1", "-o", self.folder / "study.csv")
        samples = np.genfromtxt(self.folder / "study.csv", delimiter=",", names=True)
        return np.asarray(samples["offset"][np.isin(samples["s"], (0.05, 0.1))], dtype=float)


def make_candidates(command: Path, scratch: Path) -> dict[str, Candidate]:
    problem = yaml.safe_load(PROBLEM.read_text())
    problem["safe_set"]["max_facets"] = 0
    (scratch / "unlisted.yaml").write_text(json.dumps(problem))
    exact = Candidate(command, scratch / "listed", "design", PROBLEM)
    candidates = {
        "exact": exact,
        "exact, unlisted": Candidate(
            command, scratch / "unlisted", "design", scratch / "unlisted.yaml"
        ),
    }
    for model in ("facets", "mlp"):
        making = ["learn", exact.file, "--model", model]
        candidates[model] = Candidate(command, scratch / model, *making)
    return candidates


def column(
    candidate: Candidate, program: Path, daqp: list[float], exact_offsets: Array
) -> tuple[dict[str, str], bool]:
    """The figures of one filter, and whether it meets its targets."""
    learned = candidate.summary["learned"] or {"model": "", "error": 0, "error_proved": True}
    size = learned.get("size", candidate.summary["size"])
    unit = {"halfspaces": "facets", "predictive": "steps"}[candidate.summary["representation"]]
    means = candidate.step_means(program)
    ratios = [theirs / ours for theirs, ours in zip(daqp, means, strict=True)]
    worst, offsets = candidate.worst_constraint(), candidate.offsets()
    apart, furthest = np.abs(offsets - exact_offsets).max(), np.abs(offsets).max()
    evidence = "proved" if learned["error_proved"] else "sampled"
    figures = {
        "Size": f"{size} {'weights' if learned['model'] == 'mlp' else unit}",
        "Error": f"{100 * learned['error']:.2f}%, {evidence}" if learned["model"] else "none",
        "Guarantee": candidate.summary["guarantee"],
        "CPU seconds to make": figure(candidate.seconds),
        "Times faster than DAQP on the unlisted set, `loop` / `scattered`": " / ".join(
            map(figure, ratios)
        ),
        "Bytes of tables, in double": str(candidate.flash_bytes()),
        "Worst state over its limit, hostile loop": f"{worst:.9f}",
        "Study: largest offset, cm": f"{100 * furthest:.2f}",
        "Study: furthest from the exact offset, cm": f"{100 * apart:.2f}",
    }
    if learned["model"] == "facets":
        proved = learned["error_proved"] and learned["error"] <= 0.01 and size <= 400
        return figures, proved and worst <= 1 and min(ratios) >= 200 and candidate.seconds <= 60
    if learned["model"] == "mlp":
        close = learned["error"] <= 0.03 and apart <= 0.02 and furthest <= 0.3
        return figures, bool(close) and candidate.seconds <= 300
    return figures, worst <= 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path, help="the built setcbf")
    parser.add_argument("program", type=Path, help="the built setcbf_benchmarks")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        candidates = make_candidates(options.command.resolve(), Path(scratch))
        daqp = timed(options.program.parent, candidates["exact, unlisted"].folder).means("daqp")
        exact = candidates["exact"].offsets()
        columns = {name: column(c, options.program, daqp, exact) for name, c in candidates.items()}
    labels = columns["exact"][0]
    rows = [[label, *(figures[label] for figures, _ in columns.values())] for label in labels]
    print(table(["", *columns], rows))
    print(f"\nOn {machine()}.")
    missed = [name for name, (_, met) in columns.items() if not met]
    for name in missed:
        print(f"{name}: misses a target", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
