"""Ripple, limits between the samples and measurement errors, as the commands show them."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from command_line import setcbf, setcbf_json

MASS = """\
system: {time: continuous, dt: 0.2, A: [[0, 1], [0, 0]], B: [0, 1]}
constraints:
  state: {lower: -1, upper: 1}
  input: {lower: -2, upper: 2}
"""
ERRORS = "measurement_error: {lower: -0.002, upper: 0.002}\n"
BETWEEN = "  between_samples: true\n"


def designed(text: str, folder: Path) -> Any:
    (folder / "plant.yaml").write_text(text)
    return setcbf_json("design", folder / "plant.yaml", "-o", folder / "filter.json")


def filtered_samples(folder: Path, *options: object) -> tuple[Any, dict[str, Any]]:
    result = setcbf_json("simulate", folder / "filter.json", "-o", folder / "run.csv", *options)
    with (folder / "run.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["s"]]
    names = [name for name in rows[0] if name != "status"]
    return result, {name: np.array([float(row[name]) for row in rows]) for name in names}


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (MASS.replace("time: continuous, ", "") + BETWEEN, 5, ["between_samples", "discrete"]),
        (MASS + "  between_samples: often\n", 5, ["between_samples", "often"]),
        (MASS + "measurement_error: {lower: -0.1}\n", 5, ["measurement_error", "finite"]),
        (MASS + "measurement_error: {lower: 1, upper: -1}\n", 5, ["measurement_error"]),
        (MASS + "measurement_error: {lower: [0, 0, 0], upper: 1}\n", 5, ["error.lower", "3"]),
        (MASS + ERRORS + "filter: {robust: false}\n", 6, ["filter.robust", "measurement_error"]),
        (MASS + "safe_set: {contraction: calm}\n", 5, ["contraction", "calm", "auto"]),
        (MASS + "simulation: {measurement_error: random}\n", 5, ["simulation.measurement_error"]),
        (MASS + "simulation: {disturbance: random}\n", 5, ["simulation.disturbance"]),
    ],
)
def test_bad_keys_are_located(text: str, line: int, words: list[str], tmp_path: Path) -> None:
    (tmp_path / "plant.yaml").write_text(text)
    message = setcbf("run", tmp_path / "plant.yaml", "-o", tmp_path / "out", status=2).stderr
    for word in [f"plant.yaml:{line}:", *words]:
        assert word in message


def test_a_filter_that_chatters_says_so_and_its_cure_works(tmp_path: Path) -> None:
    summary = designed(MASS + "safe_set: {method: maximal}", tmp_path)
    assert "chatter" in summary["notes"][0] and "contraction: auto" in summary["notes"][0]
    result, samples = filtered_samples(tmp_path, "--u-des", 1.7, "--s", 1)
    assert result["filtered"][0]["ripple"] == pytest.approx(np.ptp(samples["u1"][150:]) / 2)
    assert result["filtered"][0]["ripple"] > 0.05

    for keys in ["safe_set: {method: maximal, contraction: auto}", ""]:
        summary = designed(MASS + keys, tmp_path)
        assert summary["ripple"]["exact"] <= 0.005 and "For a calm input" in str(summary["notes"])
        assert setcbf_json("verify", tmp_path / "filter.json")["ripple"] == summary["ripple"]
        _, samples = filtered_samples(tmp_path, "--u-des", 1.7, "--s", 1, "--steps", 2000)
        assert np.ptp(samples["u1"][1500:]) <= 0.01
        assert samples["x1"][-1] >= 0.999 * summary["contraction"]


def test_the_samples_have_the_extremes_of_the_parabola(tmp_path: Path) -> None:
    designed(MASS + BETWEEN, tmp_path)
    result, samples = filtered_samples(tmp_path, "--u-des", "adversarial", "--steps", 2000)
    t = np.linspace(0, 0.2, 65)[:, None]
    course = samples["x1"] + samples["x2"] * t + samples["u1"] * t**2 / 2
    np.testing.assert_allclose(samples["x1_max"], course.max(axis=0), atol=1e-12)
    np.testing.assert_allclose(samples["x1_min"], course.min(axis=0), atol=1e-12)
    assert result["between_samples"] and 0.98 <= np.abs(course).max() <= 1


def test_an_overshoot_between_two_good_samples_is_a_violation(tmp_path: Path) -> None:
    designed(MASS + BETWEEN, tmp_path)
    result = setcbf_json(
        *("simulate", tmp_path / "filter.json", "--x0", "0.995,0.2", "--u-des", -2, "--steps", 1),
        status=1,
    )
    run = result["unfiltered"]
    assert run["state_violations"] == 1 and "between samples" in run["first_violation"]["limit"]
    assert run["least_margin"] == pytest.approx(-0.005)


@pytest.mark.parametrize("kind", ["random", "worst_case"])
def test_simulated_errors_reach_the_controller_and_break_no_limit(
    kind: str, tmp_path: Path
) -> None:
    designed(MASS + ERRORS, tmp_path)
    options = ["--measurement-error", kind, "--steps", 2000, "--s", 1]
    result, samples = filtered_samples(tmp_path, *options, "--gain", "1 0", "--reference", "3,0")
    errors = np.abs(3 - samples["u1_des"] - samples["x1"])
    assert 0.0019 <= errors.max() <= 0.002 + 1e-12
    assert (errors.min() > 0.0019) == (kind == "worst_case")
    assert result["limits_kept"] and result["measurement_error"] == kind
    assert samples["x1"].max() >= 0.97 and result["filtered"][0]["statuses"]["best_effort"] == 0


def test_a_log_is_consecutive_and_its_jump_is_reported(tmp_path: Path) -> None:
    summary = designed(MASS + ERRORS, tmp_path)
    assert min(summary["estimate_error"]) >= 0.002
    log = "x1,x2,u1\n0,0.1,0\n0.021,0.1,0\n0.3,0.1,0\n0.32,0.1,0\n"
    answers = setcbf("filter", tmp_path / "filter.json", stdin=log).stdout.split()[1:]
    assert [row.split(",")[-1] for row in answers] == ["passed", "passed", "best_effort", "passed"]


def test_a_given_set_must_leave_room_for_the_errors(tmp_path: Path) -> None:
    given = "safe_set: {vertices: [[0.9999, -0.5], [0, 0.5], [-0.9999, 0.5], [0, -0.5]]}"
    (tmp_path / "plant.yaml").write_text(MASS + ERRORS + given)
    done = setcbf("design", tmp_path / "plant.yaml", "-o", tmp_path / "filter.json", status=1)
    assert "bound on x1, once that is drawn in" in done.stderr


def test_a_file_with_larger_errors_than_it_was_designed_for_is_refused(tmp_path: Path) -> None:
    designed(MASS + ERRORS, tmp_path)
    stored = json.loads((tmp_path / "filter.json").read_text())
    stored["problem"]["measurement_error"]["upper"] = [0.004]
    (tmp_path / "filter.json").write_text(json.dumps(stored))
    assert "does not prove" in setcbf("verify", tmp_path / "filter.json", status=1).stderr
