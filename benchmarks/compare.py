"""setcbf beside general solvers from Python, on the four cases as their sets are given."""

import sys
import tempfile
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from page import figure, machine, table
from peers import PEERS, silenced
from timing import Timing, best_setup, run_setcbf, timing_of
from workloads import CASES, FILES, NAMES, Case, copy_case


@dataclass
class Entry:
    solver: str
    form: str
    timings: list[Timing]  # one for each file

    def ratios(self, ours: "Entry") -> list[float]:
        """Of the mean on each file, and of the worst step of all."""
        means = [a.mean / b.mean for a, b in zip(self.timings, ours.timings, strict=True)]
        return [*means, max(t.worst for t in self.timings) / max(t.worst for t in ours.timings)]

    def row(self, ours: "Entry") -> list[str]:
        return [
            self.solver,
            self.form,
            *(" / ".join(map(figure, (t.mean, t.p99, t.worst))) for t in self.timings),
            " / ".join(map(figure, self.ratios(ours))),
            f"{max(t.error_h for t in self.timings):.0e}",
            f"{max(t.error_u for t in self.timings):.0e}",
            str(sum(t.steps for t in self.timings)),
        ]


def measure_peers(case: Case, peers: list[str], seconds: float) -> list[Entry]:
    entries = []
    for name in peers:
        print(f"{case.name}: {PEERS[name].label}", file=sys.stderr)
        setup = best_setup(PEERS[name], case, case.forms(), seconds)
        timings = [setup.measure(case.requests(file), seconds) for file in FILES]
        entries.append(Entry(PEERS[name].label, setup.form.name, timings))
    return entries


def compare(program: Path, peers: list[str], seconds: float, faults: list[str]) -> str:
    """Wrong answers are added to `faults`."""
    details = []
    for name in NAMES:
        case = Case(name)
        with tempfile.TemporaryDirectory() as scratch:
            copy_case(CASES / name, Path(scratch) / name, listed=not case.forms()[0].hidden)
            run = run_setcbf(program, Path(scratch) / name)
        timings = [timing_of(run[file], len(case.requests(file).states)) for file in FILES]
        ours = Entry("setcbf", run["design"]["label"], timings)
        if not all(t.accurate for t in timings) or any(run[f]["wrong_statuses"] for f in FILES):
            faults.append(f"{name}: setcbf's answers differ from the expected ones")
        with silenced():
            entries = measure_peers(case, peers, seconds)
        header = ["Solver", "Form", "`loop`", "`scattered`", "Ratios", "Error of h", "Error of u"]
        rows = [entry.row(ours) for entry in (ours, *entries)]
        details.append(f"### {name}\n\n" + table([*header, "Steps"], rows))
    versions = ", ".join(f"{name} {version(name)}" for name in peers)
    return "\n\n".join([*details, f"On {machine()}; kernels: {run['loop']['label']}; {versions}."])
