"""Times setcbf and the peers on the same requests."""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from peers import Peer, Settings
from programs import Program, gauge_program, input_program
from workloads import FILES, Array, Case, Form, Requests

# The accuracy that setcbf promises: of h, and of an input as a share of its range.
BARRIER_TOLERANCE = 1e-6
INPUT_TOLERANCE = 1e-5

MOST_PASSES = 25

Vectors = tuple[Array, Array, Array]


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

    def solve_all(
        self, program: Program, settings: Settings, steps: list[Vectors], seconds: float
    ) -> tuple[Array, Array]:
        """Solutions and microseconds, from a fresh solver. A tight loop spares its caches."""
        solve = self.peer.make(program, settings)
        results = []
        end = time.process_time() + seconds
        for first in range(0, len(steps), 10):
            results += [solve(*step) for step in steps[first : first + 10]]
            if time.process_time() > end:
                break
        return np.array([x for x, _ in results]), 1e6 * np.array([taken for _, taken in results])

    def gauges(self, states: Array, seconds: float) -> tuple[Array, Array]:
        form = self.form
        if not form.hidden:
            # No solver is needed for this product, so it counts as free.
            along = states @ form.F.T
            values = np.maximum(along / form.upper, along / form.lower).max(axis=1)
            return values, np.zeros(len(states))
        program = gauge_program(form)
        least = np.eye(program.size)[0]
        steps = [(least, *program.bounds(state, 0)) for state in states]
        solutions, times = self.solve_all(program, self.settings[0], steps, seconds)
        return solutions[:, 0], times

    def one_pass(self, requests: Requests, count: int, seconds: float) -> Array:
        """For each step: the two times, and the errors of h and of the input."""
        case = self.case
        values, gauge_times = self.gauges(requests.states[:count], seconds / 2)
        program = input_program(case, self.form)
        steps = []
        for k in range(len(values)):
            # The right gauge goes on, so that each program answers for its own error only.
            level = case.allowed(case.shrink * (1 - requests.barriers[k]))
            q = np.r_[-case.weights * requests.inputs[k], np.zeros(self.form.hidden)]
            steps.append((q, *program.bounds(requests.states[k], level)))
        solutions, times = self.solve_all(program, self.settings[1], steps, seconds / 2)
        done = len(times)
        error_h = np.abs(1 - values[:done] / case.shrink - requests.barriers[:done])
        error_u = np.abs(solutions[:, : len(case.weights)] - requests.answers[:done]).max(axis=1)
        table = np.column_stack([gauge_times[:done], times, error_h, error_u / 2])
        return np.nan_to_num(table, nan=np.inf, posinf=np.inf)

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
            kept = [np.sort(run[:, :2], axis=0)[: len(run) - len(run) // 30] for run in runs]
            times = np.sum([part.mean(axis=0) for part in kept], axis=0)
            errors = np.vstack(runs)[:, 2:].max(axis=0)
            scores.append([(max(errors[i] / tolerances[i], 1), times[i]) for i in (0, 1)])
        first, second = (column.index(min(column)) for column in zip(*scores, strict=True))
        miss = max(scores[first][0][0], scores[second][1][0])
        setup = Setup(peer, case, form, (peer.choices[first], peer.choices[second]))
        ranked.append((miss, scores[first][0][1] + scores[second][1][1], setup))
    return min(ranked, key=lambda entry: entry[:2])[2]
