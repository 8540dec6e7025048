"""Explicit laws through the command, and their generated C."""

import json
from collections.abc import Callable
from pathlib import Path

import cases
import numpy as np
import pytest
from command_line import COMMAND, DATA, setcbf
from generated import Generated

INTEGRATOR = "system: {A: [[1, 1], [0, 1]], B: [1, 0.5]%s}\n"
LIMITS = "constraints: {state: {lower: -5, upper: 5}, input: {lower: -1, upper: 1}%s}\n"
PLANTS = {
    "disturbed": (DATA / "known" / "never_converges.yaml").read_text(),
    "power": INTEGRATOR % "" + LIMITS % "" + "filter: {alpha: {power: 0.5}}",
    "delay": INTEGRATOR % ", input_delay: 1" + LIMITS % "",
    "rate": INTEGRATOR % "" + LIMITS % ", input_rate: {lower: -0.7, upper: 0.7}",
}


@pytest.fixture(scope="module")
def motor_law(case_filter: Callable[[str], Path], tmp_path_factory: pytest.TempPathFactory) -> Path:
    file = tmp_path_factory.mktemp("law") / "law.json"
    setcbf("explicit", case_filter("halfspaces"), "-o", file)
    return file


def assert_right_and_safe(code: Generated, steps: int) -> None:
    assert all(source.suffix == ".c" for source in code.sources)
    code.check_syntax("clang")
    assert "40 of 40" in code.on_host(code.folder / "test" / "safety_test.c")
    outcome = code.hostile_loop(steps)
    assert outcome["violations"] == 0 and outcome["solver_limits"] == 0, outcome
    assert outcome["least_h"] < 0.05


@pytest.mark.parametrize("precision", ["double", "float"])
def test_the_motor_passes_the_hostile_loop(precision: str, motor_law: Path, tmp_path: Path) -> None:
    assert_right_and_safe(Generated(COMMAND, motor_law, tmp_path, precision), 1_000_000)


@pytest.mark.parametrize("plant", PLANTS)
def test_float_holds_further_plants(plant: str, tmp_path: Path) -> None:
    (tmp_path / "problem.yaml").write_text(PLANTS[plant])
    setcbf("design", tmp_path / "problem.yaml", "-o", tmp_path / "online.json")
    setcbf("explicit", tmp_path / "online.json", "-o", tmp_path / "law.json")
    code = Generated(COMMAND, tmp_path / "law.json", tmp_path / "code", "float")
    assert_right_and_safe(code, 200_000)


@pytest.mark.parametrize("name", ["loop", "scattered"])
def test_the_law_gives_the_case_answers(name: str, motor_law: Path) -> None:
    printed = setcbf("filter", motor_law, DATA / "cases" / "halfspaces" / f"{name}.csv").stdout
    rows = [line.split(",") for line in printed.splitlines()[1:]]
    wanted = cases.expected("halfspaces", name)
    inputs = np.array([row[:2] for row in rows], dtype=float)
    assert np.abs(inputs - wanted.u).max() <= 1e-5 * cases.INPUT_RANGES["halfspaces"]
    assert [row[-1] for row in rows] == wanted.statuses


def test_a_damaged_or_oversized_law_is_refused(motor_law: Path, tmp_path: Path) -> None:
    record = json.loads(motor_law.read_text())
    planes = record["explicit_law"]["parts"][1]["tree"]["planes"]
    planes[0] = [-entry for entry in planes[0]]
    (tmp_path / "damaged.json").write_text(json.dumps(record))
    assert "explicit law" in setcbf("verify", tmp_path / "damaged.json", status=1).stderr
    small = tmp_path / "small.json"
    done = setcbf("explicit", motor_law, "-o", small, "--max-bytes", 5000, status=1)
    assert "max_facets" in done.stderr and not small.exists()
