"""Times setcbf and the peers on the same requests."""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from cases import FILES, Array, Case, Form, Requests
from peers import Peer, Settings
from programs import gauge_program, input_program

# The accuracy that setcbf promises: of h, and of an input as a share of its range.
BARRIER_TOLERANCE = 1e-6
INPUT_TOLERANCE = 1e-5

MOST_PASSES = 25


@dataclass
class Timing:
    """Microseconds for one file, and the worst errors."""

    mean: float
    p99: float
    worst: float
    error_h: float
    error_u: float
    steps: int

    @property
    def accurate(self) -> bool:
        return self.error_h <= BARRIER_TOLERANCE and self.error_u <= INPUT_TOLERANCE


def run_setcbf(program: Path, folder: Path) -> dict[str, Any]:
    """The counters of `design`, `loop` and `scattered`."""
    command = [str(program), "--benchmark_format=json", str(folder)]
    runs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["benchmarks"]
    for run in runs:
        if run.get("error_occurred"):
            raise SystemExit(f"{folder}: {run['error_message']}")
    return dict(zip(("design", *FILES), runs, strict=True))


def timing_of(counters: dict[str, Any], steps: int) -> Timing:
    mean, p99, worst = (counters[name] for name in ("mean_us", "p99_us", "worst_us"))
    return Timing(mean, p99, worst, counters["error_h"], counters["error_u"] / 2, steps)


@dataclass
class Setup:
    """A peer on one form of a case, with settings for the gauge and for the input."""

    peer: Peer
    case: Case
    form: Form
    settings: tuple[Settings, Settings]

    def one_pass(self, requests: Requests, steps: int, seconds: float) -> Array:
        """From fresh solvers. For each step: the two times, and the errors of h and the input."""
        case, form = self.case, self.form
        nearest = input_program(case, form)
        solve_input = self.peer.make(nearest, self.settings[1])
        if form.hidden:
            gauge = gauge_program(form)
            solve_gauge = self.peer.make(gauge, self.settings[0])
            least = np.eye(gauge.size)[0]
        rows = []
        end = time.process_time() + seconds
        for k, state in enumerate(requests.states[:steps]):
            if form.hidden:
                solution, gauge_time = solve_gauge(least, *gauge.bounds(state, 0))
                value = solution[0]
            else:
                # No solver is needed for this product, so it counts as free.
                along = form.F @ state
                value, gauge_time = np.maximum(along / form.upper, along / form.lower).max(), 0
            error_h = abs(1 - value / case.shrink - requests.barriers[k])
            # The right gauge goes on, so that each program answers for its own error only.
            level = case.allowed(case.shrink * (1 - requests.barriers[k]))
            q = np.r_[-case.weights * requests.inputs[k], np.zeros(form.hidden)]
            solution, input_time = solve_input(q, *nearest.bounds(state, level))
            error_u = np.abs(solution[: len(case.weights)] - requests.answers[k]).max() / 2
            rows.append((1e6 * gauge_time, 1e6 * input_time, error_h, error_u))
            if time.process_time() > end:
                break
        return np.nan_to_num(np.array(rows), nan=np.inf, posinf=np.inf)

    def measure(self, requests: Requests, seconds: float) -> Timing:
        """Each step's least time over the passes that fit. A slow peer gets the first steps."""
        end = time.process_time() + seconds
        passes = [self.one_pass(requests, len(requests.states), seconds / 2)]
        while len(passes) < 2 or (len(passes) < MOST_PASSES and time.process_time() < end):
            passes.append(self.one_pass(requests, len(passes[0]), np.inf))
        table = np.array(passes)
        times = table[:, :, :2].min(axis=0).sum(axis=1)
        error_h, error_u = table[:, :, 2:].max(axis=(0, 1))
        p99 = float(np.percentile(times, 99, method="inverted_cdf"))
        return Timing(times.mean(), p99, times.max(), error_h, error_u, len(times))


def best_setup(peer: Peer, case: Case, forms: list[Form], seconds: float) -> Setup:
    """For each program, the quickest settings among the accurate ones, else the most accurate."""
    forms = [form for form in forms if peer.sparse or form.name != "sparse"]
    files = [case.requests(file) for file in FILES]
    tolerances = (BARRIER_TOLERANCE, INPUT_TOLERANCE)
    ranked = []
    for form in forms:
        scores = []
        for choice in peer.choices:
            setup = Setup(peer, case, form, (choice, choice))
            share = seconds / (len(forms) * len(peer.choices) * len(files))
            runs = [setup.one_pass(file, len(file.states), share) for file in files]
            # Trimming the slowest steps of a single pass removes most of the machine's noise.
            times = sum(
                np.sort(run[:, :2], axis=0)[: -(len(run) // 30) or None].mean(0) for run in runs
            )
            errors = np.vstack(runs)[:, 2:].max(axis=0)
            scores.append([(max(errors[i] / tolerances[i], 1), times[i]) for i in (0, 1)])
        first, second = (column.index(min(column)) for column in zip(*scores, strict=True))
        miss = max(scores[first][0][0], scores[second][1][0])
        setup = Setup(peer, case, form, (peer.choices[first], peer.choices[second]))
        ranked.append((miss, scores[first][0][1] + scores[second][1][1], setup))
    return min(ranked, key=lambda entry: entry[:2])[2]
