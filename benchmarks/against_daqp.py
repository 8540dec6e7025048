"""setcbf beside DAQP, both called from one C++ driver (daqp/main.cpp) on the same form of a set."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml
from page import figure, machine, table
from sweeps import dense_plant
from workloads import CASES, FILES, ROOT, Problem, copy_case, unlisted

# The least ratios of DAQP's step to ours: of the mean on each file, and of the worst.
Target = tuple[float, float]
SUITE_TARGET: Target = (5, 3)  # as geometric means
LEAST_ON_A_PLANT = 2


@dataclass
class Contest:
    """The driver's output for one filter."""

    result: dict[str, Any]

    def means(self, who: str) -> list[float]:
        return [self.result[file][who]["mean"] for file in FILES]

    def worst(self, who: str) -> float:
        return float(max(self.result[file][who]["worst"] for file in FILES))

    def ratios(self) -> list[float]:
        """Of the mean on each file, and of the worst step of both."""
        means = [a / b for a, b in zip(self.means("daqp"), self.means("ours"), strict=True)]
        return [*means, self.worst("daqp") / self.worst("ours")]

    def cells(self) -> list[str]:
        differing = max(self.result[file]["daqp"]["differing"] for file in FILES)
        return [
            self.result["form"],
            " / ".join(map(figure, [*self.means("ours"), self.worst("ours")])),
            *(figure(float(f"{ratio:.2g}")) for ratio in self.ratios()),
            f"{differing:.0%}" if differing >= 0.005 else "",
        ]


HEADER = ["Form", "setcbf, µs: `loop` / `scattered` / worst"]
HEADER += ["Times faster: `loop`", "`scattered`", "Worst step", "DAQP differs"]


def timed(build: Path, folder: Path, *options: str) -> Contest:
    """Times the folder's filter.json."""
    driver = [str(build / "setcbf_against_daqp"), *options, str(folder)]
    return Contest(json.loads(subprocess.run(driver, capture_output=True, check=True).stdout))


def contest(build: Path, folder: Path, faults: list[str], *options: str) -> Contest:
    """Designs the folder's problem.yaml, and times it."""
    design = [str(build.resolve() / "setcbf"), "design", "problem.yaml", "-o", "filter.json"]
    subprocess.run(design, cwd=folder, capture_output=True, check=True)
    found = timed(build, folder, *options)
    print(folder.name, *found.cells(), sep=" | ", file=sys.stderr, flush=True)
    if any(found.result[file]["ours"]["solver_limits"] for file in FILES):
        faults.append(f"{folder.name}: some steps ended in solver_limit")
    return found


def require(name: str, ratios: list[float], target: Target, faults: list[str]) -> None:
    if min(ratios[:2]) < target[0] or ratios[2] < target[1]:
        found = ", ".join(map(figure, ratios))
        faults.append(f"{name}: the ratios to DAQP are {found}, and must be {target} (mean, worst)")


def stamp(found: Contest) -> str:
    return f"\n\nOn {machine()}; kernels: {found.result['kernels']}; DAQP {version('daqp')}."


def example(name: str) -> Problem:
    problem: Problem = yaml.safe_load((ROOT / f"examples/{name}.yaml").read_text())
    return problem


def cases(build: Path, faults: list[str]) -> dict[str, str]:
    stored: dict[str, tuple[str, bool, Target]] = {
        "Motor": ("halfspaces", True, (6, 3)),
        "Cart-pole": ("vertices", True, (6, 3)),
        "Lane": ("predictive", True, (6, 3)),
        "Chain": ("zonotope", True, (2, 1.5)),
        "Lane, unlisted": ("predictive", False, (15, 10)),
        "Chain, unlisted": ("zonotope", False, (15, 10)),
    }
    drawn = {
        "Lane example, unlisted": unlisted(example("lane_keeping")),
        "Chain example, unlisted": unlisted(example("pendulum_chain")),
        "Dense zonotope, 10 states": dense_plant(10),
    }
    found: dict[str, Contest] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, (case, listed, target) in stored.items():
            folder = Path(scratch) / name
            copy_case(CASES / case, folder, listed)
            found[name] = contest(build, folder, faults)
            require(name, found[name].ratios(), target, faults)
        for name, problem in drawn.items():
            folder = Path(scratch) / name
            folder.mkdir()
            (folder / "problem.yaml").write_text(yaml.safe_dump(problem))
            found[name] = contest(build, folder, faults)

    def gains(name: str, who: str) -> str:
        pairs = zip(found[f"{name}, unlisted"].means(who), found[name].means(who), strict=True)
        return " / ".join(figure(float(f"{slow / quick:.2g}")) for slow, quick in pairs)

    listing = [[name, gains(name, "ours"), gains(name, "daqp")] for name in ("Lane", "Chain")]
    rows = [[name, *each.cells()] for name, each in found.items()]
    return {
        "headline": table(["Case", *HEADER], rows) + stamp(found["Motor"]),
        "listing": table(["Case", "setcbf: `loop` / `scattered`", "DAQP"], listing),
    }


def suite(build: Path, faults: list[str]) -> str:
    rows, ratios = [], []
    for problem in sorted((ROOT / "benchmarks/suite").glob("*.yaml")):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch) / problem.stem
            folder.mkdir()
            shutil.copy(problem, folder / "problem.yaml")
            found = contest(build, folder, faults, "--predictive")
        peer = found.result["predictive"]
        ratios.append([*found.ratios(), peer["loop"]["mean"] / found.means("ours")[0]])
        require(problem.stem, ratios[-1], (LEAST_ON_A_PLANT, 0), faults)
        plan = f"{peer['moves']}, {peer['reach']:.2f}"
        if peer["loop"]["failed"] >= 0.005:
            plan += f"; fails {peer['loop']['failed']:.0%}"
        rows.append(
            [f"`{problem.stem}`", *found.cells(), plan, figure(float(f"{ratios[-1][3]:.2g}"))]
        )
    means = [statistics.geometric_mean(column) for column in zip(*ratios, strict=True)]
    require("The suite", means, SUITE_TARGET, faults)
    cells = [f"{mean:.1f}" for mean in means]
    rows.append(["Geometric mean", "", "", *cells[:3], "", "", cells[3]])
    header = ["Plant", *HEADER, "Predictive filter: moves, reach", "Times faster than that"]
    return table(header, rows) + stamp(found)
