"""Whole studies through the command."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from command_line import COMMAND, DATA, setcbf, setcbf_json
from plant_header import exponential


@pytest.mark.parametrize("s", [0.05, 0.1])
def test_the_barrier_falls_by_at_most_s(s: float, example_filter: Callable[[str], Path]) -> None:
    """Lane keeping, with the car simulated here and one process answering row by row."""
    file = example_filter("lane_keeping")
    system = json.loads(file.read_text())["problem"]["system"]
    joint = np.vstack([np.hstack([system["A"], system["B"]]), np.zeros(7)])
    step = exponential(joint * system["dt"])[:6]
    x, free, barriers, offsets = np.zeros(6), np.zeros(6), [], []
    command = [str(COMMAND), "filter", str(file), "--s", str(s)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdin and process.stdout
        print(*system["states"], *system["inputs"], sep=",", file=process.stdin)
        for k in range(200):
            print(*x.tolist(), 0.1, sep=",", file=process.stdin, flush=True)
            if k == 0:
                process.stdout.readline()
            u, h, _, status = process.stdout.readline().strip().split(",")
            assert status in ("passed", "modified")
            x, free = step @ [*x, float(u)], step @ [*free, 0.1]
            barriers.append(float(h))
            offsets.append(abs(x[3]))
    assert abs(free[3]) > 0.3 >= max(offsets) > 0.2
    assert np.all(np.array(barriers[1:]) >= (1 - s) * np.array(barriers[:-1]) - 1e-12)


def test_a_cart_pole_whose_solves_are_hard_keeps_its_limits(tmp_path: Path) -> None:
    setcbf("design", DATA / "faults" / "hard_solves.yaml", "-o", tmp_path / "cart.json")
    options = ["--u-des", "random", "--s", 1, "--seed", 4, "--steps", 2000]
    result = setcbf_json("simulate", tmp_path / "cart.json", *options)
    assert result["limits_kept"] and result["filtered"][0]["least_h"] >= 0
