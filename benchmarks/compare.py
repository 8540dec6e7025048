"""setcbf beside general solvers on the four cases."""

import sys
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from page import figure, machine, table
from peers import PEERS, silenced
from timing import Timing, best_setup, run_setcbf, timing_of
from workloads import CASES, FILES, NAMES, Case

# The least ratios of DAQP's step to ours: of the mean on each file, and of the worst.
TARGETS = {"halfspaces": (2, 1), "vertices": (2, 1), "zonotope": (5, 3), "predictive": (10, 3)}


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
    trials = [(name, case.forms()) for name in peers]
    if case.name == "zonotope" and "daqp" in peers:
        trials.insert(peers.index("daqp") + 1, ("daqp", [case.zonotope_facets()]))
    entries = []
    for name, forms in trials:
        print(f"{case.name}: {PEERS[name].label}", file=sys.stderr)
        # DAQP is the one to beat, so it gets the time for many passes over every step.
        allowed = seconds * (4 if name == "daqp" else 1)
        setup = best_setup(PEERS[name], case, forms, allowed)
        timings = [setup.measure(case.requests(file), allowed) for file in FILES]
        entries.append(Entry(PEERS[name].label, setup.form.name, timings))
    return entries


def compare(program: Path, peers: list[str], seconds: float, faults: list[str]) -> dict[str, str]:
    """The sections of the page. Wrong answers and missed targets are added to `faults`."""
    headline, details, bounds = [], [], []
    for name in NAMES:
        case = Case(name)
        run = run_setcbf(program, CASES / name)
        timings = [timing_of(run[file], len(case.requests(file).states)) for file in FILES]
        ours = Entry("setcbf", run["design"]["label"], timings)
        if not all(t.accurate for t in timings) or any(run[f]["wrong_statuses"] for f in FILES):
            faults.append(f"{name}: setcbf's answers differ from the expected ones")
        with silenced():
            entries = measure_peers(case, peers, seconds)
        header = ["Solver", "Form", "`loop`", "`scattered`", "Ratios", "Error of h", "Error of u"]
        rows = [entry.row(ours) for entry in (ours, *entries)]
        details.append(f"### {name}\n\n" + table([*header, "Steps"], rows))
        bounds.append(
            [
                name,
                int(max(run[file]["iterations_seen"] for file in FILES)),
                int(run["loop"]["iteration_bound"]),
                figure(max(run[file]["bound_us"] for file in FILES)),
            ]
        )
        if "daqp" not in peers:
            continue
        ratios = entries[peers.index("daqp")].ratios(ours)
        means = " / ".join(figure(t.mean) for t in timings)
        worst = figure(max(t.worst for t in timings))
        headline.append([name, means, worst, *map(figure, ratios)])
        if min(ratios[:2]) < TARGETS[name][0] or ratios[2] < TARGETS[name][1]:
            faults.append(f"{name}: the ratios to DAQP must be {TARGETS[name]} (mean, worst)")

    def stamp(names: list[str]) -> str:
        versions = ", ".join(f"{name} {version(name)}" for name in names)
        return f"\n\nOn {machine()}; kernels: {run['loop']['label']}; {versions}."

    sections = {
        "bound": table(["Case", "Most iterations seen", "Bound", "µs at the bound"], bounds),
        "peers": "\n\n".join(details) + stamp(peers),
    }
    if headline:
        header = ["Case", "Mean µs, `loop` / `scattered`", "Worst µs"]
        header += [f"DAQP / setcbf, {what}" for what in ("`loop`", "`scattered`", "worst")]
        sections["headline"] = table(header, headline) + stamp(["daqp"])
    return sections
