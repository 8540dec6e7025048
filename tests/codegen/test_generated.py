"""Generated code on this machine: its answers, its safety and its manners."""

import ctypes
import json
from collections.abc import Callable
from pathlib import Path

import cases
import numpy as np
import pytest
from command_line import COMMAND, DATA, EXAMPLES, setcbf
from generated import Generated, run

Generate = Callable[[str, str], Generated]
PLANT = "constraints: {state: {lower: -5, upper: 5}, input: {lower: -1, upper: 1}}\n"


def designed(text: str, folder: Path) -> Path:
    (folder / "problem.yaml").write_text(text)
    setcbf("design", folder / "problem.yaml", "-o", folder / "filter.json")
    return folder / "filter.json"


def assert_self_test_passes(code: Generated) -> None:
    assert "40 of 40" in code.on_host(code.folder / "test" / f"{code.name}_test.c")


def assert_safe(code: Generated, steps: int = 1_000_000) -> None:
    outcome = code.hostile_loop(steps)
    assert outcome["violations"] == 0 and outcome["solver_limits"] == 0, outcome
    assert outcome["least_h"] < 0.05


@pytest.mark.parametrize("precision", ["double", "float"])
@pytest.mark.parametrize("case", cases.NAMES)
def test_case_has_the_right_answers(case: str, precision: str, generated_case: Generate) -> None:
    code = generated_case(case, precision)
    code.check_syntax("clang")
    assert_self_test_passes(code)
    run(
        "gcc",
        "-shared",
        *code.objects(),
        "-lm",
        "-Wl,--no-undefined",
        "-o",
        "safety.so",
        cwd=code.folder,
    )
    step = ctypes.CDLL(str(code.folder / "safety.so"))
    real = ctypes.c_float if precision == "float" else ctypes.c_double
    s = real(json.loads(code.filter_file.read_text())["problem"]["filter"]["s"])
    work = ctypes.create_string_buffer(code.summary["workspace_bytes"] + 8)
    step.safety_init(work)
    for name in ("loop", "scattered"):
        wanted, rows = cases.expected(case, name), cases.requests(case, name).astype(code.real)
        u, h = np.zeros_like(wanted.u, code.real), np.zeros((len(rows), 1), code.real)
        statuses = [
            cases.STATUSES[
                step.safety_step(
                    work, row.ctypes, row[-u.shape[1] :].ctypes, s, u[k].ctypes, h[k].ctypes
                )
            ]
            for k, row in enumerate(rows)
        ]
        error = np.abs(u - wanted.u).max() / cases.INPUT_RANGES[case]
        assert error <= (1e-3 if precision == "float" else 1e-5)
        assert np.abs(h[:, 0] - wanted.h).max() <= (1e-4 if precision == "float" else 1e-6)
        assert precision == "float" or statuses == wanted.statuses


@pytest.mark.parametrize("case", cases.NAMES)
def test_float_passes_the_hostile_loop(case: str, generated_case: Generate) -> None:
    assert_safe(generated_case(case, "float"))


FURTHER_PLANTS = {
    "disturbed": (DATA / "known" / "never_converges.yaml").read_text(),
    "delay_and_rate": "system: {A: [[1, 0.1], [0, 1]], B: [0.005, 0.1], input_delay: 1}\n"
    + PLANT.replace("}}", "}, input_rate: {lower: -0.3, upper: 0.3}}"),
    "rate_that_rounds": "system: {A: [[1, 1], [0, 1]], B: [1, 0.5]}\n"
    + PLANT.replace("}}", "}, input_rate: {lower: -0.7, upper: 0.7}}"),
    "slowly_unstable": "system: {time: continuous, dt: 0.002, A: 1, B: 1}\n" + PLANT,
    "power_and_rho": "system: {A: [[1, 1], [0, 1]], B: [1, 0.5]}\n"
    + PLANT
    + "filter: {alpha: {power: 0.5}, rho: 0.1}",
}


@pytest.mark.parametrize("plant", FURTHER_PLANTS)
def test_float_holds_further_plants(plant: str, tmp_path: Path) -> None:
    code = Generated(COMMAND, designed(FURTHER_PLANTS[plant], tmp_path), tmp_path / "code", "float")
    assert_self_test_passes(code)
    assert_safe(code)


@pytest.mark.parametrize("kind", ["vertices", "zonotope"])
def test_sets_without_listed_facets_run_in_both_precisions(kind: str, tmp_path: Path) -> None:
    file = designed((DATA / "unlisted" / f"{kind}.yaml").read_text(), tmp_path)
    for precision in ("double", "float"):
        code = Generated(COMMAND, file, tmp_path / precision, precision)
        assert "Oracle" in (code.folder / "safety.cpp").read_text()
        assert_self_test_passes(code)
    code.check_syntax("clang")
    assert_safe(code, 200_000)


@pytest.mark.parametrize("precision", ["double", "float"])
def test_the_estimator_is_plain_c_and_tests_itself(precision: str, tmp_path: Path) -> None:
    text = FURTHER_PLANTS["delay_and_rate"] + "\nmeasurement_error: {lower: -0.002, upper: 0.002}"
    code = Generated(COMMAND, designed(text, tmp_path), tmp_path / "code", precision)
    code.check_syntax("clang")
    assert_self_test_passes(code)
    assert "measurement_error" in (code.folder / "safety.h").read_text()
    run("cmake", "-S", ".", "-B", "build", cwd=code.folder)
    run("cmake", "--build", "build", cwd=code.folder)
    assert "100% tests passed" in run("ctest", "--test-dir", "build", cwd=code.folder)


def test_float_is_refused_with_the_cause(tmp_path: Path) -> None:
    file = designed(
        "system: {A: 0.9, B: 1, offset: [1e6], states: [pressure]}\n"
        "constraints: {state: {lower: 9999999, upper: 10000001}, input: {lower: -1, upper: 1}}",
        tmp_path,
    )
    done = setcbf(
        "codegen", file, "-o", tmp_path / "code", "--name", "p", "--precision", "float", status=1
    )
    assert "pressure rests at 1e+07" in done.stderr
    assert not (tmp_path / "code").exists()
    setcbf("codegen", file, "-o", tmp_path / "code", "--name", "p")


def test_two_filters_link_into_the_interrupt_example(
    generated_case: Generate, motor: Path, tmp_path: Path
) -> None:
    code = Generated(COMMAND, motor, tmp_path, "float", name="motor")
    other = generated_case("halfspaces", "double")
    main = EXAMPLES / "current_loop.c"
    run(
        "gcc",
        "-std=c99",
        "-Wall",
        "-Werror",
        "-I.",
        main,
        *code.objects(),
        *other.objects(),
        "-lm",
        cwd=tmp_path,
    )
    assert "within 240 A" in run(tmp_path / "a.out", cwd=tmp_path)


def test_names_stay_text_and_cmake_builds_it(tmp_path: Path) -> None:
    names = json.dumps(["*/ #error x /*", "a??/\n#error \\", "@NAME@ {0} ü"])
    system = f"A: {(np.eye(3) / 2).tolist()}, B: [1, 1, 1], states: {names}"
    text = f'name: "*/*/"\nsystem: {{{system}}}\n'
    code = Generated(COMMAND, designed(text + PLANT, tmp_path), tmp_path / "code", "double")
    code.check_syntax("gcc")
    run("cmake", "-S", ".", "-B", "build", "-DCMAKE_BUILD_TYPE=Debug", cwd=code.folder)
    run("cmake", "--build", "build", cwd=code.folder)
    assert "100% tests passed" in run("ctest", "--test-dir", "build", cwd=code.folder)


def test_output_is_repeatable_and_spares_other_files(motor: Path, tmp_path: Path) -> None:
    def contents(folder: Path) -> dict[str, bytes]:
        setcbf("codegen", motor, "-o", folder, "--name", "motor")
        return {file.name: file.read_bytes() for file in folder.rglob("*") if file.is_file()}

    assert contents(tmp_path / "a") == contents(tmp_path / "b") == contents(tmp_path / "a")
    (tmp_path / "a" / "CMakeLists.txt").write_text("mine")
    assert contents(tmp_path / "a")["CMakeLists.txt"] == b"mine"
    (tmp_path / "a" / "motor.h").write_text("mine")
    assert (
        "motor.h"
        in setcbf("codegen", motor, "-o", tmp_path / "a", "--name", "motor", status=2).stderr
    )
    for name in ("9lives", "a-b", "../a", "math"):
        assert (
            name in setcbf("codegen", motor, "-o", tmp_path / "c", "--name", name, status=2).stderr
        )
