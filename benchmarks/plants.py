"""The published plants of benchmarks/suite, designed with the defaults and judged from outside.

NAME.rays.csv holds an outer bound that a general solver found: on each row a direction from the
equilibrium of the first line, then how far along it some inputs keep every limit for the stated
number of steps.
"""

import ctypes
import json
import resource
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import page
from workloads import ROOT

sys.path.insert(0, str(ROOT / "benchmarks/embedded"))
from generated import HERE, Generated, run  # noqa: E402
from plant_header import Floats  # noqa: E402

SUITE = ROOT / "benchmarks/suite"
STEPS = 20_000
# Seconds for the design and for the worst step, where they are not 30 and 2 ms.
ALLOWANCES = {"masses100": (60.0, 20e-3)}


@dataclass
class Score:
    name: str
    cells: list[str] = field(default_factory=list)
    short: list[str] = field(default_factory=list)

    def require(self, measure: str, met: bool) -> None:
        if not met and measure not in self.short:
            self.short.append(measure)


class Barrier:
    """h at a state, from generated code that starts afresh each time."""

    def __init__(self, code: Generated, u_eq: Floats) -> None:
        run("gcc", "-shared", *code.objects(), "-lm", "-o", "safety.so", cwd=code.folder)
        self._library = ctypes.CDLL(str(code.folder / "safety.so"))
        self._workspace = np.zeros(code.summary["workspace_bytes"] // 8 + 2)
        self._request = u_eq

    def __call__(self, x: Floats) -> float:
        u, h = np.zeros_like(self._request), ctypes.c_double()
        work = self._workspace.ctypes
        self._library.safety_init(work)
        self._library.safety_step(
            work, x.ctypes, self._request.ctypes, ctypes.c_double(1), u.ctypes, ctypes.byref(h)
        )
        return h.value


def share_inside(barrier: Barrier, start: Floats, way: Floats) -> float:
    low, high = 0.0, 1.0
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if barrier(start + middle * way) >= 0 else (low, middle)
    return low


def judge_size(score: Score, code: Generated, rays: Path) -> None:
    start = json.loads(rays.read_text().split("\n")[0][1:])
    x_eq, table = np.array(start["x_eq"], float), np.loadtxt(rays, delimiter=",")
    barrier = Barrier(code, np.array(start["u_eq"], float))
    ended = table[np.isfinite(table[:, -1])]
    shares = [share_inside(barrier, x_eq, ray[:-1] * ray[-1]) for ray in ended]
    median, least = float(np.median(shares)), min(shares)
    score.cells.append(f"{median:.2f} / {least:.2f}")
    score.require("size", median >= 0.9 and least >= 0.5)


def judge_loop(score: Score, code: Generated) -> None:
    """Leaves the samples of the loop in samples.bin."""
    outcome = code.hostile_loop(STEPS, code.folder / "samples.bin")
    score.require("safe", outcome["violations"] == 0)
    score.require("solved", outcome["solver_limits"] <= STEPS / 1000)


def judge_time(score: Score, code: Generated, allowed: float) -> None:
    timer = HERE / "time_steps.c"
    run("gcc", "-O2", "-march=native", "-I.", timer, *code.sources, "-lm", cwd=code.folder)
    mean, worst = map(float, run(code.folder / "a.out", 3, cwd=code.folder).split())
    score.cells.append(f"{page.figure(mean)} / {page.figure(worst)}")
    score.require("time", worst <= 1e6 * allowed)


def score_plant(command: Path, problem: Path, folder: Path) -> Score:
    score, file = Score(problem.stem), folder / "filter.json"
    design_seconds, step_seconds = ALLOWANCES.get(score.name, (30.0, 2e-3))
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    summary = json.loads(run(command, "design", problem, "-o", file, "--json", cwd=folder))
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    score.require("design", summary["guarantee"] == "proved" and seconds <= design_seconds)
    dt = json.loads(file.read_text())["problem"]["system"]["dt"]
    unit = "hidden" if summary["representation"] == "implicit" else "facets"
    score.cells = [
        f"{len(summary['states'])}, {len(summary['inputs'])}",
        page.figure(1e3 * dt),
        f"{summary['size']:,} {unit}",
        f"{seconds:.1f}",
    ]
    double = Generated(command, file, folder / "double", "double")
    judge_size(score, double, problem.with_suffix(".rays.csv"))
    judge_loop(score, double)
    judge_time(score, double, min(dt / 4, step_seconds))
    try:
        single = Generated(command, file, folder / "float", "float")
    except RuntimeError:
        score.cells.append("refused")
        score.require("float", False)
        return score
    judge_loop(score, single)
    score.cells.append(single.summary["guarantee"].replace("_", " "))
    return score


def plants(command: Path, faults: list[str]) -> str:
    rows = []
    for problem in sorted(SUITE.glob("*.yaml")):
        with tempfile.TemporaryDirectory() as scratch:
            score = score_plant(command.resolve(), problem, Path(scratch))
        if score.short:
            faults.append(f"{score.name} is short of: {', '.join(score.short)}")
        rows.append([f"`{score.name}`", *score.cells, ", ".join(score.short) or "ok"])
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    header = ["Plant", "States, inputs", "Period, ms", "Set", "Design s", "Reach: median / least"]
    header += ["Step µs: mean / worst", "In float", "Verdict"]
    return f"{page.table(header, rows)}\n\nOn {page.machine()}."
