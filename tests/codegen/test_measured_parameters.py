"""Generated code of filters that follow a measured parameter."""

from collections.abc import Callable
from pathlib import Path

import pytest
from command_line import COMMAND, DATA
from generated import Generated, TurningMotor, run


@pytest.fixture(scope="module")
def turning(
    example_filter: Callable[[str], Path], tmp_path_factory: pytest.TempPathFactory
) -> TurningMotor:
    folder = tmp_path_factory.mktemp("turning")
    return TurningMotor(COMMAND, example_filter("pmsm_any_speed"), folder, "float")


def test_the_motor_keeps_its_limits_while_its_speed_sweeps(turning: TurningMotor) -> None:
    assert turning.summary["guarantee"] == "proved"
    outcome = turning.hostile_loop(1_000_000)
    assert outcome["violations"] == 0 and outcome["solver_limits"] == 0, outcome
    assert outcome["peak"] > 0.99 and outcome["least_h"] >= 0, outcome
    assert outcome["speeds"] == [0, 4000] and outcome["reversals"] > 1000


def test_the_motor_fits_a_cortex_m4f(turning: TurningMotor) -> None:
    assert "40 of 40" in turning.on_board(turning.folder / "test" / "safety_test.c")
    counts = turning.count_instructions(20_000)
    assert counts["mean"] < counts["worst"] <= 10_000, counts
    assert counts["flash"] <= 64 * 1024 and counts["globals"] == 0, counts


@pytest.mark.parametrize("precision", ["double", "float"])
@pytest.mark.parametrize("name", ["listed_cells", "implicit_cells", "hardware"])
def test_each_kind_builds_and_tests_itself(name: str, precision: str, tmp_path: Path) -> None:
    code = Generated(COMMAND, DATA / "format-2" / f"{name}.json", tmp_path, precision)
    assert "#define safety_PARAMETERS 1" in (tmp_path / "safety.h").read_text()
    code.check_syntax("clang")
    run("cmake", "-S", ".", "-B", "build", cwd=tmp_path)
    run("cmake", "--build", "build", cwd=tmp_path)
    assert "100% tests passed" in run("ctest", "--test-dir", "build", cwd=tmp_path)
