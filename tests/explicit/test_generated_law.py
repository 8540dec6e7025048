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


def law_of(problem: str, folder: Path) -> Path:
    (folder / "problem.yaml").write_text(problem)
    setcbf("design", folder / "problem.yaml", "-o", folder / "online.json")
    setcbf("explicit", folder / "online.json", "-o", folder / "law.json")
    return folder / "law.json"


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
    code = Generated(COMMAND, law_of(PLANTS[plant], tmp_path), tmp_path / "code", "float")
    assert_right_and_safe(code, 200_000)


SPOIL = """
  static unsigned dice = 1;
  for (int j = 0; j < PIECEWISE_LAW_INPUTS; ++j) {
    dice = dice * 1664525U + 1013904223U;
    if (dice >> 30U != 0) continue;
    work->input[j] += ldexpf(dice >> 8U & 1U ? 1 : -1, -(int)(dice >> 12U & 15U));
  }
"""


@pytest.mark.parametrize("precision", ["double", "float"])
@pytest.mark.parametrize("plant", ["motor", "disturbed", "rate"])
def test_a_spoilt_answer_is_replaced(
    plant: str, precision: str, motor_law: Path, tmp_path: Path
) -> None:
    law = motor_law if plant == "motor" else law_of(PLANTS[plant], tmp_path)
    code = Generated(COMMAND, law, tmp_path / "code", precision)
    source, answered = code.sources[0].read_text(), "  int changed = law_give_input("
    assert source.count(answered) == 1
    code.sources[0].write_text(source.replace(answered, SPOIL + answered))
    outcome = code.hostile_loop(100_000)
    assert outcome["violations"] == 0 and outcome["least_h"] >= 0, outcome
    assert outcome["solver_limits"] > 1000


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
