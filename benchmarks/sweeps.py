"""Design time, step time and memory against the size of the plant and of the set."""

import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml
from page import figure, machine, size, table
from timing import run_setcbf
from workloads import CASES, FILES, ROOT, Array, Problem, unlisted


def pendulum_chain(states: int) -> Problem:
    """examples/pendulum_chain.yaml at another length, with ten generators for each pendulum."""
    count = states // 2
    links = np.eye(count, k=1) + np.eye(count, k=-1)
    coupling = np.kron(links - np.diag(links.sum(axis=1)), [[0, 0], [1, 0.3]])
    problem: Problem = yaml.safe_load((ROOT / "examples/pendulum_chain.yaml").read_text())
    problem["system"]["A"] = (np.kron(np.eye(count), [[0, 1], [9.81, 0]]) + coupling).tolist()
    problem["system"]["B"] = np.kron(np.eye(count), [[0], [10]]).tolist()
    problem["safe_set"].update(size=5 * states, include=[[-9.9, 9.9] + [0] * (states - 2)])
    del problem["simulation"]
    return problem


def boxed(A: Array, B: Array, safe_set: Problem) -> Problem:
    box = {"lower": -1, "upper": 1}
    return {
        "system": {"A": A.tolist(), "B": B.tolist()},
        "constraints": {"state": box, "input": box},
        "safe_set": safe_set,
    }


def dense_plant(states: int) -> Problem:
    """A random unstable plant in which every state drives every other."""
    random = np.random.default_rng(states)
    A = np.eye(states) + 0.2 * random.normal(size=(states, states)) / np.sqrt(states)
    return boxed(A, 0.2 * random.normal(size=(states, max(states // 4, 1))), {"method": "zonotope"})


def on_sphere(count: int, states: int) -> tuple[Array, Array, Array]:
    """A plant that turns and shrinks its state, with two strong inputs, and unit vectors."""
    random = np.random.default_rng(0)
    rotation = np.linalg.qr(random.normal(size=(states, states)))[0]
    B = 0.5 * random.normal(size=(states, 2))
    points = random.normal(size=(count, states))
    return 0.3 * rotation, B, points / np.linalg.norm(points, axis=1, keepdims=True)


def given_generators(count: int) -> Problem:
    A, B, points = on_sphere(count, 6)
    generators = 0.99 * points.T / np.abs(points).sum(axis=0).max()
    return boxed(A, B, {"method": "given", "generators": generators.tolist()})


def given_vertices(count: int) -> Problem:
    A, B, points = on_sphere(count, 8)
    return boxed(A, B, {"method": "given", "vertices": points.tolist()})


def lane_keeping(horizon: int) -> Problem:
    problem: Problem = yaml.safe_load((CASES / "predictive/problem.yaml").read_text())
    problem["safe_set"]["horizon"] = horizon
    return problem


def lane_keeping_unlisted(horizon: int) -> Problem:
    return unlisted(lane_keeping(horizon))


# By section of the page: the heading of the first column, the problems and their sizes.
SWEEPS: dict[str, tuple[str, Callable[[int], Problem], tuple[int, ...]]] = {
    "chain": ("States", pendulum_chain, (2, 4, 10, 20, 50)),
    "dense": ("States", dense_plant, (5, 10, 20)),
    "generators": ("Generators", given_generators, (50, 150, 500)),
    "vertices": ("Vertices", given_vertices, (100, 1000, 10000)),
    "horizon": ("Horizon", lane_keeping, (8, 80, 800)),
    "unlisted": ("Horizon", lane_keeping_unlisted, (8, 80, 800)),
}


def sweep(program: Path, name: str, faults: list[str]) -> str:
    heading, make, counts = SWEEPS[name]
    rows = []
    for count in counts:
        print(f"{name}: {count}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "problem.yaml").write_text(json.dumps(make(count)))
            run = run_setcbf(program, Path(folder))
        if any(run[file]["solver_limits"] for file in FILES):
            faults.append(f"{name} at {count}: some steps ended in solver_limit")
        design = run["design"]
        share = design.get("share_of_limits")
        rows.append(
            [
                f"{count:,}",
                f"{design['label']}, {int(design['size']):,}",
                f"{figure(100 * share)}%" if share else "",
                figure(design["cpu_time"] / 1000),
                size(design["peak_bytes"]),
                " / ".join(figure(run[file]["mean_us"]) for file in FILES),
                figure(max(run[file]["worst_us"] for file in FILES)),
                size(design["loaded_bytes"]),
                size(design["workspace_bytes"]),
            ]
        )
    header = [heading, "Set, size", "Share of limits", "Design s", "Design memory"]
    header += ["Mean µs, loop / scattered", "Worst µs", "Loaded", "Workspace"]
    return table(header, rows) + f"\n\nOn {machine()}."
