"""Generated code on an emulated Cortex-M4F."""

from collections.abc import Callable
from pathlib import Path

import cases
import pytest
from command_line import COMMAND, setcbf
from generated import Generated

Generate = Callable[[str, str], Generated]


@pytest.mark.parametrize("case", cases.NAMES)
def test_self_test_passes(case: str, generated_case: Generate) -> None:
    code = generated_case(case, "float")
    assert "40 of 40" in code.on_board(code.folder / "test" / "safety_test.c")


@pytest.mark.parametrize(
    ("case", "most"),
    [("halfspaces", 6_000), ("predictive", 20_000), ("vertices", 45_000), ("zonotope", 100_000)],
)
def test_the_worst_step_in_and_out_of_the_set(
    case: str, most: int, generated_case: Generate
) -> None:
    """The emulator counts instructions, which no load on the machine changes."""
    counts = generated_case(case, "float").count_instructions(20_000)
    assert counts["mean"] < counts["worst"] <= most, counts
    assert counts["solver_limits"] == 0, counts


def test_a_quadcopters_default_set_fits(tmp_path: Path) -> None:
    problem = Path(__file__).parents[2] / "benchmarks/suite/crazyflie.yaml"
    setcbf("design", problem, "-o", tmp_path / "filter.json")
    code = Generated(COMMAND, tmp_path / "filter.json", tmp_path / "code", "float")
    assert "40 of 40" in code.on_board(code.folder / "test" / "safety_test.c")
    counts = code.count_instructions(5_000, loop_only=True)
    assert counts["worst"] <= 2_000_000, counts
    assert counts["workspace"] + counts["stack"] <= 128 * 1024
    assert code.summary["constant_bytes"] <= 128 * 1024


def test_the_motor_fits_its_period_and_flash(generated_case: Generate, tmp_path: Path) -> None:
    online = generated_case("halfspaces", "float")
    setcbf("explicit", online.filter_file, "-o", tmp_path / "law.json")
    law = Generated(COMMAND, tmp_path / "law.json", tmp_path / "law", "float")
    assert "40 of 40" in law.on_board(law.folder / "test" / "safety_test.c")
    counts = [code.count_instructions(20_000) for code in (online, law)]
    assert all(count["globals"] == 0 and count["solver_limits"] == 0 for count in counts), counts
    better = min(counts, key=lambda count: count["worst"])
    assert 100 < better["worst"] <= 3000, counts
    assert better["flash"] <= 128 * 1024
